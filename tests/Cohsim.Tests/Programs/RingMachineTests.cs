using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Programs;

public sealed class RingMachineTests
{
    [Theory]
    [InlineData("cores=9")]
    [InlineData("cores=6 rings.shape=1x2x3 rings.global_speed=2 rings.switching=cells protocol=dir-fifo")]
    [InlineData("cores=6 rings.shape=2x3 rings.switching=dropping-cells rings.iri_buffer=1CL rings.timeout=200")]
    [InlineData("cores=4 network.topology=ring network.clock=130MHz consistency=weak")]
    public void The_preset_runs_a_program_checked_and_as_in_lock_step(string changes)
    {
        string preset = string.Join(' ', Presets.Assignments("hierarchical-rings")
            .Where(line => line.Key != MachineFile.SummaryKey).Select(line => $"{line.Key}={line.Value}"));
        RunResult result = LockstepTests.AssertExact(Guests.Workload("fft -n 64"), $"{preset} {changes}").Result;
        Assert.Equal((RunOutcome.Exited, 0), (result.Outcome, result.ExitStatus));
        if (changes.Contains("dropping", StringComparison.Ordinal)) Assert.NotEqual(0, result.Stats.Count("network.lost"));
    }

    [Fact]
    public void A_program_marks_nothing_urgent_so_what_needs_that_gets_a_notice()
    {
        var run = Invocation.Of(
            "run", "-m", "hierarchical-rings", "-s", "cores=4", "-s", "network.topology=mesh", "-s", "switch.priorities=true",
            "-s", "switch.dynamic_channels=2", "-s", "switch.inheritance=false", "fft", "--", "-n", "64");
        Assert.Equal(0, run.Status);
        Assert.Matches("switch.dynamic_channels.* has no effect", run.Error);
        Assert.Matches("switch.inheritance.* has no effect", run.Error);
        Assert.DoesNotContain("switch.priorities", run.Error, StringComparison.Ordinal);
    }
}
