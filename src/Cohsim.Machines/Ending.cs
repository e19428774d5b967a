namespace Cohsim.Machines;

/// <summary>When and how a program or a run ends.</summary>
internal readonly record struct Ending(long Time, RunOutcome Outcome, int Status, string? Problem)
{
    public static Ending Failure(long time, string problem) => new(time, RunOutcome.Failed, Status: 70, problem);

    public static Ending Interruption(long time) => new(time, RunOutcome.Interrupted, Status: 130, "the run was interrupted");
}
