using Cohsim.Engine;

namespace Cohsim.Verification.Stress;

internal enum StressVerdict
{
    Passed,

    /// <summary>A wrong value, a lost update or a missing rule.</summary>
    Violated,

    /// <summary>An access waits, and no message is in flight.</summary>
    Deadlock,

    /// <summary>Messages flow, and no access ends.</summary>
    Livelock,

    /// <summary>One core's operation does not end, while those of others do.</summary>
    Starvation,

    Interrupted,
}

/// <param name="Settings">The machine as it was run.</param>
/// <param name="Verdict">What was found.</param>
/// <param name="Problem">Unless it passed, the fault and its line's history.</param>
/// <param name="Stats">The operations, and the memory system's statistics.</param>
/// <param name="HostSeconds">How long the host took.</param>
internal sealed record StressResult(Settings Settings, StressVerdict Verdict, string? Problem, StatGroup Stats, double HostSeconds);
