using Cohsim.Engine;
using Cohsim.Guest;

namespace Cohsim.Machines;

/// <summary>How a program or a run ended, from the best way to the worst.</summary>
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

    /// <summary>How each program fared, in the order of their cores.</summary>
    public IReadOnlyList<ProgramResult> Programs { get; init; } = [];

    /// <summary>False if one program had all the cores. If true, each has its own statistics in <c>programs[i]</c>.</summary>
    public bool IsDivided => Stats.Has("programs");
}

/// <param name="Program">What was run.</param>
/// <param name="FirstCore">The machine's number of the core that the program knows as 0.</param>
/// <param name="Cores">How many it had.</param>
/// <param name="Outcome">How it ended, or how the run did if that came first.</param>
/// <param name="ExitStatus">As a run's.</param>
/// <param name="Problem">Why it did not simply exit.</param>
/// <param name="RegionOfInterest">Whether its statistics cover a region that it marked, and not its whole life.</param>
public sealed record ProgramResult(
    GuestProgram Program, int FirstCore, int Cores, RunOutcome Outcome, int ExitStatus, string? Problem, bool RegionOfInterest)
{
    /// <summary>Of its whole life, marked or not.</summary>
    public long TotalInstructions { get; init; }

    /// <summary>The cycle in which it ended.</summary>
    public long TotalCycles { get; init; }

    /// <summary>Whether it was still running when the run ended.</summary>
    internal bool WasStopped { get; init; }
}
