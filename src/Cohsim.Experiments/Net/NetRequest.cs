using Cohsim.Machines;

namespace Cohsim.Experiments.Net;

/// <summary>What to put through a network that runs alone. By default it is the synthetic traffic of the settings.</summary>
internal sealed record NetRequest
{
    /// <summary>A file of packets, or <c>-</c> for <see cref="NetOptions.Input"/>.</summary>
    public string? Trace { get; init; }

    /// <summary>A BookSim 2 configuration, which takes the place of the machine and of its traffic.</summary>
    public string? BookSim { get; init; }

    /// <summary>Null for one run. Otherwise the rates of a curve, or none to have them chosen.</summary>
    public IReadOnlyList<double>? Curve { get; init; }

    /// <summary>The numbers of the packets whose hops are printed.</summary>
    public IReadOnlyList<long> Followed { get; init; } = [];
}

/// <summary>How such a run is watched and stopped. None of this changes what is simulated.</summary>
internal sealed record NetOptions
{
    /// <summary>Ends the run early, with the statistics so far.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Hears each of <see cref="RunResult.Notices"/> as it arises.</summary>
    public Action<string>? Notice { get; init; }

    /// <summary>Told the cycles and the packets so far, many times a second, by one thread at a time.</summary>
    public Action<long, long>? Progress { get; init; }

    /// <summary>Gets the lines about packets that are followed.</summary>
    public Action<string> Print { get; init; } = _ => { };

    public Stream Input { get; init; } = Stream.Null;

    /// <summary>How many points of a curve run at once.</summary>
    public int Jobs { get; init; } = 1;
}

/// <param name="Run">The outcome is <see cref="RunOutcome.Exited"/> if it ran to its end.</param>
/// <param name="TraceFormat">Null unless a trace was replayed.</param>
internal sealed record NetResult(RunResult Run, string? TraceFormat = null);
