using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Litmus;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Support;
using Cohsim.Verification.Model;
using Cohsim.Verification.Stress;

namespace Cohsim.Tests.Checking;

/// <summary>The variants whose stores are not atomic, and the weaker checks that they are held to.</summary>
public sealed class NonAtomicStoreTests
{
    private const string OnePhase = "update.phases=1", Eager = "origin.eager_replies=true";

    public static TheoryData<string, string> Variants =>
        new() { { "dir-update", OnePhase }, { "dir-competitive", OnePhase }, { "dir-origin", Eager } };

    [Theory]
    [MemberData(nameof(Variants))]
    public void They_pass_the_weaker_checks_on_random_machines(string protocol, string variant)
    {
        for (int seed = 0; seed < 15; seed++)
        {
            Random random = new(seed);
            string machine = $"{RandomAccessTests.RandomMachine(protocol, random)} {variant}";
            AccessRig rig = new(machine, frames: 4);
            Exception? failure = Record.Exception(() => RandomAccessTests.Fight(rig, random, accesses: 3000));
            Assert.True(failure is null, $"{machine}: {failure} {rig.System.Deadlock()}");
        }
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void They_fail_the_usual_checks(string protocol, string variant)
    {
        FaultyProtocol undeclared = new(Checks.Named(protocol), Fault.None) { HidesNonAtomicStores = true };
        Assert.Equal(
            variant == Eager ? ViolationKind.SingleWriter : ViolationKind.StaleValue,
            Checks.Run(undeclared, Checks.TwoCaches, variant).Counterexample?.Violation.Kind);
        Assert.Contains("stale load", Stress(undeclared, variant).Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("dir-update", OnePhase, "cache", "S", "Update", "but the line's value is", "no message is on its way")]
    [InlineData("dir-update", OnePhase, "cache", "SW_G", "Update", "writes to a copy", "writes to a copy")]
    [InlineData("dir-origin", Eager, "home", "BusyShared", "Revision", "goes back", "has gone back")]
    public void Lost_data_fails_each_of_the_weaker_checks(
        string protocol, string variant, string node, string state, string message, string checker, string machine)
    {
        FaultyProtocol faulty = new(Checks.Named(protocol), new(node, state, message, Slip.DropData));
        Assert.Contains(checker, Checks.Run(faulty, Checks.TwoCaches, variant).Problem, StringComparison.Ordinal);

        AccessRig rig = new($"cores=4 {variant}", frames: 1, faulty);
        Assert.Contains(machine, Assert.Throws<SimulationException>(Drive).Message, StringComparison.Ordinal);

        void Drive()
        {
            rig.Write(0, 0);
            rig.Read(1, 0);
            rig.Read(2, 0);
            if (state == "SW_G") rig.Time(Guest.Execution.MemoryOperation.Store, (0, 8), (1, 16));
            rig.Write(0, 24);
            rig.Read(1, 0);
        }
    }

    [Fact]
    public void Results_say_so_and_litmus_refuses()
    {
        using Folder folder = new();
        string[] variant = ["-s", "protocol=dir-update", "-s", OnePhase, "--json", "-"];
        string[][] commands =
        [
            ["run", "fft", "-s", "run.max_cycles=10"],
            ["replay", folder.Write("one.trace", "0 w 0\n")],
            ["stress", "--operations", "100"],
        ];
        Assert.All(commands, command =>
            Assert.Contains("stores are not atomic", Invocation.Of([.. command, .. variant]).Output, StringComparison.Ordinal));
        Assert.Contains(
            "\"atomicStores\": false",
            Invocation.Of(["check", "dir-update", "--caches", "1", .. variant[2..]]).Output,
            StringComparison.Ordinal);

        var litmus = Invocation.Of(["litmus", folder.Write("sb.litmus", Samples.StoreBuffering), .. variant]);
        Assert.Equal(64, litmus.Status);
        Assert.Contains("stores are not atomic", litmus.Error, StringComparison.Ordinal);
    }

    private static StressResult Stress(Protocol protocol, string variant) => new StressRun(
        new(StressMachine.From(Guests.SettingsOf(variant))) { Protocol = protocol }, operations: 50_000, lines: 2).Run();
}
