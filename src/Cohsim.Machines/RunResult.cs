using Cohsim.Engine;

namespace Cohsim.Machines;

public enum RunOutcome
{
    /// <summary>The guest exited.</summary>
    Exited,

    /// <summary>A signal killed the guest.</summary>
    Faulted,

    /// <summary>The run was cancelled.</summary>
    Interrupted,

    /// <summary>The simulation could not finish: a hang, a protocol error or a limit reached.</summary>
    Failed,
}

/// <param name="Settings">What the machine was built from.</param>
/// <param name="Outcome">How the run ended.</param>
/// <param name="ExitStatus">The guest's; 128 + the signal if it faulted; 130 if interrupted; 70 if failed.</param>
/// <param name="Problem">Why the guest did not simply exit.</param>
/// <param name="RegionOfInterest">Whether the statistics cover a marked region, and not the whole run.</param>
/// <param name="Stats">The statistics.</param>
/// <param name="HostSeconds">How long the host took.</param>
public sealed record RunResult(
    Settings Settings, RunOutcome Outcome, int ExitStatus, string? Problem, bool RegionOfInterest, StatGroup Stats,
    double HostSeconds)
{
    /// <summary>Of the whole run, marked or not.</summary>
    public long TotalInstructions { get; init; }

    /// <summary>Of the whole run, marked or not.</summary>
    public long TotalCycles { get; init; }

    /// <summary>What the user should know, such as an unknown system call or a setting without effect.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];
}
