using Cohsim.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Programs;

/// <summary>Every program of <c>tests/programs</c> must do what it does under QEMU, and the same in lock step.</summary>
[Trait("Needs", "Tools")]
public sealed class QemuComparisonTests
{
    public static TheoryData<string> Sources =>
        [.. Directory.GetFiles(Path.Combine(Guests.Repository, "tests", "programs"), "*.c*").Select(path =>
            Path.GetFileName(path)).Order()];

    [ToolTheory]
    [MemberData(nameof(Sources))]
    public void A_program_prints_what_it_prints_under_QEMU(string source)
    {
        (int, string) expected = Guests.RunInQemu(Guests.Compile(source));
        Assert.Equal(expected, Outcome(LockstepTests.AssertExact(Guests.Load(source), "cores=4")));
        Assert.Equal(expected,
            Outcome(Guests.Run(Guests.Load(source), "cores=1 l1d.size=1KB l1i.size=1KB l2.size=1KB run.check=true")));
        Assert.Equal(expected,
            Outcome(Guests.Run(Guests.Load(source), $"{Guests.MachineFor("snoop-dragon")} cores=4 run.check=true")));
        Assert.Equal(
            Guests.RunInQemu(Guests.Compile(source, dynamic: true)),
            Outcome(Guests.Run(Guests.Load(source, dynamic: true), "protocol=dir-moesi network.jitter=20 run.check=true")));
    }

    [ToolTheory]
    [InlineData("cores-spins.c")]
    [InlineData("cores-crossing.c")]
    [InlineData("cores-changing-code.c")]
    public void What_tries_the_cores_is_right_and_exact_on_random_machines(string source)
    {
        (int, string) expected = Guests.RunInQemu(Guests.Compile(source));
        int machines = int.Parse(Environment.GetEnvironmentVariable("COHSIM_TEST_MACHINES") ?? "150") / 10;
        for (int seed = 0; seed < machines; seed++)
            Assert.Equal(expected, Outcome(LockstepTests.AssertExact(Guests.Load(source), LockstepTests.RandomMachine(seed))));
    }

    internal static (int Status, string Output) Outcome(GuestRun run)
    {
        Assert.True(run.Result.Outcome != RunOutcome.Failed, run.Result.Problem);
        return (run.Result.ExitStatus, run.Output);
    }
}
