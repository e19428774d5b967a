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
