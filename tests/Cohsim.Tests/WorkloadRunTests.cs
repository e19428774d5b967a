using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests;

/// <summary>Every workload and variant in <c>workloads/small-runs.txt</c>, on the simulator alone.</summary>
public class WorkloadRunTests
{
    private static readonly string[] Commands =
    [
        .. File.ReadLines(Path.Combine(Guests.Repository, "workloads", "small-runs.txt")).Where(line => !line.StartsWith('#')),
    ];

    public static TheoryData<string> SmallRuns => [.. Commands];

    [Fact]
    public void Every_workload_has_a_small_run() => Assert.Equal(
        Workloads.All.Select(workload => workload.Name).Order(),
        Commands.Select(command => command.Split(' ')[0]).Distinct().Order());

    [LongTheory]
    [MemberData(nameof(SmallRuns))]
    public void It_passes_the_check_under_every_protocol_with_tiny_caches(string command)
    {
        GuestProgram program = Guests.Workload(command);
        string expected = Guests.Run(program, "cores=4").Output;
        Assert.All(Catalogue.Protocols, protocol =>
        {
            GuestRun run = Guests.Run(program, $"{Guests.MachineFor(protocol.Name)} cores=4 {Guests.TinyCaches} run.check=true");
            Assert.True((0, expected) == (run.Result.ExitStatus, run.Output), $"{protocol.Name}: {run.Result.Problem}");
        });
    }

    [Theory]
    [MemberData(nameof(SmallRuns))]
    public void It_equals_lock_step_and_passes_the_check(string command)
    {
        GuestProgram program = Guests.Workload($"{command} --sync spin");
        GuestRun fast = Guests.Run(program, "cores=3 consistency=weak");
        GuestRun stepped = Guests.Run(program, "cores=3 consistency=weak run.lockstep=true run.check=true");
        Assert.Equal((null, 0, fast.Output), (stepped.Result.Problem, stepped.Result.ExitStatus, stepped.Output));
        Assert.StartsWith($"{program.Name}: ", fast.Output, StringComparison.Ordinal);
        Assert.True(fast.Result is { RegionOfInterest: true, Notices: [] });
        SameStatistics.Assert(fast.Result, stepped.Result, command);
    }
}
