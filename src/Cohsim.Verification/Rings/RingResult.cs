using Cohsim.Networks.Aap;
using Cohsim.Verification.Checking;

namespace Cohsim.Verification.Rings;

internal enum RingFault
{
    /// <summary>A command reaches its port before an earlier one from the same port.</summary>
    Order,

    /// <summary>Messages are under way, and a whole lap moves none of them, though the ports do what they can.</summary>
    Deadlock,

    /// <summary>Messages move, but never all arrive, though the ports begin nothing and do what they can.</summary>
    NoProgress,

    /// <summary>A message waits for as long as the ports go on with other work. The paper does not rule that out.</summary>
    Starvation,
}

/// <summary>One cycle of one node, in which something happened.</summary>
internal sealed record RingEvent(int Step, int Cycle, int Node, IReadOnlyList<string> Actions);

/// <summary>A run from empty rings to a fault.</summary>
/// <param name="Fault">Its kind.</param>
/// <param name="Problem">The fault in a sentence.</param>
/// <param name="Events">What happened.</param>
/// <param name="Ending">The last state in words.</param>
/// <param name="LoopsFrom">The step from which the rest can repeat forever.</param>
internal sealed record RingTrace(
    RingFault Fault, string Problem, IReadOnlyList<RingEvent> Events, IReadOnlyList<string> Ending, int? LoopsFrom);

/// <summary>All but <see cref="Seconds"/> follows from the shape and the request.</summary>
internal sealed record RingResult(AapShape Shape, RingRequest Request)
{
    public Verdict Verdict { get; init; }

    public long States { get; init; }

    public long Transitions { get; init; }

    public int Depth { get; init; }

    public RingTrace? Counterexample { get; init; }

    /// <summary>Whether a message can starve; null if that was not searched for. It has no part in the verdict.</summary>
    public bool? CanStarve { get; init; }

    public RingTrace? Starvation { get; init; }

    /// <summary>What is wrong, or why the search is incomplete.</summary>
    public string? Problem { get; init; }

    public IReadOnlyList<string> Notices { get; init; } = [];

    public double Seconds { get; init; }
}
