using Cohsim.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Programs;

[Trait("Needs", "Tools")]
public sealed class SpinTests
{
    private const string Waiting = "cohsim-only/cores-waiting.c";

    [ToolFact]
    public void An_hour_of_spinning_is_added_by_arithmetic_and_counts_as_synchronization()
    {
        const long Hour = 3600 * 2_000_000_000L;
        RunResult result = Guests.Run(Guests.Load(Waiting) with { Arguments = ["3600"] }, "cores=2").Result;
        Assert.Equal(RunOutcome.Exited, result.Outcome);
        Assert.InRange(result.Stats.Count("cores[1].instructions"), Hour - 100_000, Hour + 100_000);
        Assert.InRange(result.Stats.Count("cores[1].time.syncStall"), Hour - 100_000, Hour + 100_000);
        Assert.InRange(result.Stats.Count("cores[1].time.busy"), 1, 5000);
    }

    [ToolFact]
    public void A_counted_spin_is_added_by_arithmetic_too()
    {
        // Progress is reported after a fixed number of events, and a stepped core has one every few cycles.
        static (RunResult Result, int Reports) Run(string settings)
        {
            int reports = 0;
            return (Guests.Run(Guests.Load("cohsim-only/cores-team.c"), $"cores=8 {settings}",
                new() { Progress = _ => reports++ }).Result, reports);
        }

        (RunResult fast, int fastReports) = Run("");
        (RunResult stepped, int steppedReports) = Run("run.lockstep=true");
        SameStatistics.Assert(stepped, fast, "counted spin");
        Assert.True(fast.Stats.Count("time.syncStall") > 5 * fast.Stats.Count("time.busy"));
        Assert.InRange(fastReports, 0, steppedReports / 100);
    }

    [ToolTheory]
    [InlineData("l1d.latency=1000 os.time_slice=500")]
    [InlineData("os.quantum=1 os.time_slice=1")]
    public void Preemption_lets_a_load_reserved_reach_its_store(string settings) =>
        Assert.Equal(RunOutcome.Exited,
            Guests.Run(Guests.Workload("fft -n 4 -p 3"), $"cores=1 run.max_cycles=200M {settings}").Result.Outcome);

    [ToolTheory]
    [InlineData("")]
    [InlineData("run.lockstep=true")]
    [InlineData("run.check=true")]
    public void A_spin_that_nothing_can_end_is_a_hang(string settings)
    {
        RunResult result = Guests.Run(Guests.Load(Waiting), settings).Result;
        Assert.Equal((RunOutcome.Failed, 70), (result.Outcome, result.ExitStatus));
        Assert.Matches(@"core 1 spins at wait_for_go\S*, waiting for go to change", result.Problem);
    }
}
