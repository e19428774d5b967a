using Cohsim.Engine;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

internal enum Verdict
{
    Verified,
    Violated,
    Incomplete,
}

/// <summary>All but <see cref="Seconds"/> follows from the protocol and the request.</summary>
internal sealed record CheckResult(BoundProtocol Protocol, CheckRequest Request, RuleTable Rules)
{
    public Verdict Verdict { get; init; }

    public MessageOrder Order => Request.Order ?? Protocol.Traits.Order;

    /// <summary>Zero unless the protocol has two levels.</summary>
    public int Clusters => Request.Shape.ClustersUnder(Protocol);

    public long States { get; init; }

    public long Transitions { get; init; }

    public int Depth { get; init; }

    /// <summary>The states of the search for starvation; null if there was none.</summary>
    public long? StarvationStates { get; init; }

    /// <summary>Whether the search took caches to be interchangeable.</summary>
    public bool CachesAreSymmetric { get; init; }

    /// <summary>Whether one line was searched for all, as they are independent. The counts are then that line's.</summary>
    public bool LinesApart { get; init; }

    public Counterexample? Counterexample { get; init; }

    /// <summary>What is wrong, or why the search is incomplete.</summary>
    public string? Problem { get; init; }

    public IReadOnlyList<string> Notices { get; init; } = [];

    public double Seconds { get; init; }
}

/// <summary>A run from the start to a violation.</summary>
/// <param name="Violation">What is wrong at its end.</param>
/// <param name="Events">What happened. A step of the bus has several events, and any other has one.</param>
/// <param name="Ending">The states and messages at the end, in words.</param>
internal sealed record Counterexample(Violation Violation, IReadOnlyList<TraceEvent> Events, IReadOnlyList<string> Ending)
{
    /// <summary>The step from which the rest can repeat forever.</summary>
    public int? LoopsFrom { get; init; }

    public int Steps => Events.Count == 0 ? 0 : Events[^1].Step;
}

/// <summary>Something that happens at one node, a cache, a bridge or <see cref="AbstractMemory.Home"/>.</summary>
/// <param name="Step">Counted from 1.</param>
/// <param name="Node">Where.</param>
/// <param name="Address">To which line.</param>
/// <param name="Name">The kind of message, or read, write, evict or recall.</param>
internal sealed record TraceEvent(int Step, int Node, int Address, string Name)
{
    /// <summary>The message's sender, or null if there is no message.</summary>
    public int? Sender { get; init; }

    /// <summary>Whether the message has not just travelled: it had been stalled here, or is the bus's own.</summary>
    public bool IsLocal { get; init; }

    public required string Before { get; init; }

    public required string After { get; init; }

    /// <summary>The name of the new state, without its other fields.</summary>
    public required string State { get; init; }

    public required IReadOnlyList<string> Actions { get; init; }
}
