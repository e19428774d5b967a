using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Cores;
using Cohsim.Protocols;
using Cohsim.Protocols.Directories;
using Cohsim.Tests.Checking;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Support;
using Cohsim.Verification.Stress;

namespace Cohsim.Tests.Stress;

public sealed class StressTests
{
    public static TheoryData<string> Protocols => [.. Catalogue.Protocols.Select(protocol => protocol.Name)];

    [Theory]
    [MemberData(nameof(Protocols))]
    public void A_protocol_passes_under_every_consistency_model(string protocol)
    {
        foreach (Consistency model in Enum.GetValues<Consistency>())
        {
            // Among 16 cores a line is taken away long before a cache of the usual size would evict it.
            foreach ((int cores, int ways) in ((int, int)[])[(2, 2), (16, 1)])
            {
                StressResult result = Run($"{Guests.MachineFor(protocol)} cores={cores} l1d.ways={ways} consistency={model}");
                Assert.True(result.Verdict == StressVerdict.Passed, $"{model}, {cores} cores: {result.Problem}");
                Assert.Equal(10_000, result.Stats.Count("operations"));
                Assert.InRange(result.Stats.Count("checkedValues"), 5000, long.MaxValue);
                Assert.InRange(result.Stats.Count("l1d.writebacks"), 1, long.MaxValue);
            }
        }
    }

    [Fact]
    public void The_seed_repeats_a_run_and_another_seed_does_not()
    {
        Assert.Equal(Run("seed=5").Stats.Values(), Run("seed=5").Stats.Values());
        Assert.NotEqual(Run("seed=5").Stats.Values(), Run("seed=6").Stats.Values());
    }

    [Fact]
    public void The_caches_are_tiny_unless_somebody_has_sized_them()
    {
        Settings settings = StressMachine.From(Guests.SettingsOf("line=32B l1i.size=32KB l2.ways=3"));
        Assert.Equal(["128B", "32KB", "4", "96B"],
            ((string[])["l1d.size", "l1i.size", "l1i.ways", "l2.size"]).Select(key => settings.Text(settings.Find(key)!)));
        Assert.InRange(Run("").Stats.Count("home.recalls"), 100, long.MaxValue);
    }

    [Theory]
    [InlineData(Sabotage.KeepCopyWhenInvalidated, "Violated", "stale load")]
    [InlineData(Sabotage.LackRuleForInvalidation, "Violated", "no rule for Inv")]
    [InlineData(Sabotage.NeverAcknowledge, "Deadlock", "no message is in flight")]
    public void A_broken_protocol_is_told_with_its_lines_history(Sabotage sabotage, string verdict, string fault)
    {
        StressResult result = Run("cores=4", Sabotaged.Mesi(sabotage));
        Assert.Equal(verdict, $"{result.Verdict}");
        Assert.Contains(fault, result.Problem, StringComparison.Ordinal);
        Assert.Matches(@"cycle \d+: cache \d -> home \d", result.Problem);
    }

    [Theory]
    [InlineData(1, "Starvation", "core 0's")]
    [InlineData(3, "Livelock", "no operation has ended")]
    public void A_request_that_is_turned_away_for_ever_is_no_deadlock(int victims, string verdict, string fault)
    {
        Fault refusal = new("home", "*", "GetS", Slip.Refuse) { Only = request => request.Sender.Index < victims };
        StressResult result = Run("cores=3", new FaultyProtocol(DirectoryProtocol.Msi, refusal), operations: 1_000_000);
        Assert.Equal(verdict, $"{result.Verdict}");
        Assert.Contains(fault, result.Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("network.jitter=200000")]
    [InlineData("network.topology=fixed network.latency=50000")]
    public void A_slow_miss_beside_a_core_that_hits_is_no_starvation(string network)
    {
        StressResult result = Run($"cores=2 {network}", operations: 200_000, lines: 1);
        Assert.True(result.Verdict == StressVerdict.Passed, result.Problem);
        Assert.InRange(result.Stats.Count("longestWait"), 4001, long.MaxValue);
    }

    [Fact]
    public void A_long_hold_on_a_fast_bus_is_no_livelock()
    {
        StressResult result = Run(
            $"{Guests.MachineFor("snoop-dragon")} cores=2 consistency=release cache.reservation_hold=10000 clock=100MHz "
            + "network.clock=4GHz",
            lines: 2);
        Assert.True(result.Verdict == StressVerdict.Passed, result.Problem);
        Assert.InRange(result.Stats.Count("cycles"), 10_000, long.MaxValue);
    }

    [Fact]
    public void A_core_that_nothing_wakes_is_a_deadlock()
    {
        StressRun run = new(new(StressMachine.From(Guests.SettingsOf("cores=2"))), operations: 100, lines: 8);
        run.System.Caches[0].Client = new DeafClient();
        StressResult result = run.Run();
        Assert.Equal(StressVerdict.Deadlock, result.Verdict);
        Assert.Contains("core 0's", result.Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void A_hit_takes_the_time_that_is_set() =>
        Assert.InRange(Run("cores=1 l1d.latency=500", operations: 1000, lines: 1).Stats.Count("cycles"), 400_000, 700_000);

    private static StressResult Run(string text, Protocol? protocol = null, long operations = 10_000, int lines = 8)
    {
        Settings settings = StressMachine.From(Guests.SettingsOf(text));
        return new StressRun(
            protocol is null ? new(settings) : new(settings) { Protocol = protocol }, operations, lines).Run();
    }

    private sealed class DeafClient : ICacheClient
    {
        public void Completed(Access access, long cycle)
        {
        }

        public void Disturbed()
        {
        }

        public void DataSlotChanged(int slot)
        {
        }

        public void CodeSlotChanged(int slot)
        {
        }
    }
}
