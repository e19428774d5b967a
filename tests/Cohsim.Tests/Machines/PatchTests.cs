using Cohsim.Engine;
using Cohsim.Experiments.Trials;
using Cohsim.Guest.Execution;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

public sealed class PatchTests
{
    // Every hop takes as long, and so much longer than all else that a miss's time gives their number.
    private const string Machine = "cores=8 l2.size=0 home.in_memory=true network.topology=fixed network.latency=1000";

    private const string Timeouts = $"{Machine} protocol=patch-timeout";

    public static TheoryData<string> Protocols => ["patch-timeout", "patch-notify", "patch-split", "patch-chain"];

    [Theory]
    [InlineData("network.model=flit", true)]
    [InlineData("network.topology=bus", true)]
    [InlineData("network.topology=bus network.stale_after=50ns", true)]
    [InlineData("network.topology=fixed network.stale_after=0", false)]
    [InlineData("network.model=flit protocol=dir-blocking", false)]
    [InlineData("network.topology=torus", false)]
    public void A_network_that_cannot_drop_direct_requests_says_so(string settings, bool says)
    {
        Invocation stress = Stress(100, $"protocol=patch-timeout {settings}");
        Assert.Equal((0, says), (stress.Status, stress.Output.Contains("drops none", StringComparison.Ordinal)));
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void Sharing_takes_three_hops_through_the_home_and_two_with_direct_requests(string protocol)
    {
        long[] HopsWith(string policy)
        {
            AccessRig rig = new($"{Machine} protocol={protocol} predictor.policy={policy} patch.timeout=5000");
            return [.. new[] { rig.Read(1, 0), rig.Read(2, 0), rig.Read(3, 0), rig.Write(4, 0) }.Select(Hops)];
        }

        Assert.Equal([2, 3, 3, 3], HopsWith("none"));
        Assert.Equal([2, 2, 2, 2], HopsWith("all"));
    }

    [Fact]
    public void A_cache_asks_the_owner_that_it_has_seen_take_the_line()
    {
        AccessRig rig = new($"{Timeouts} patch.timeout=5000 predictor.policy=owner");
        Assert.Equal([2, 3, 2, 2], new[] { rig.Write(1, 0), rig.Write(2, 0), rig.Write(1, 0), rig.Write(2, 0) }.Select(Hops));
        Assert.Equal(2, rig.Stats().Count("protocol.earlyMisses"));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 3)]
    public void A_written_line_migrates_to_its_reader(bool migratory, int hopsToWrite)
    {
        AccessRig rig = new($"{Timeouts} predictor.policy=none patch.migratory={migratory}");
        rig.Write(1, 0);
        Assert.Equal((3, hopsToWrite), (Hops(rig.Read(2, 0)), Hops(rig.Write(2, 0))));
    }

    // The first writer has the line after two hops, and the second's direct request comes a hop or so later.
    [Theory]
    [InlineData(0, 2)]
    [InlineData(2000, 3)]
    public void A_cache_ignores_direct_requests_for_a_while_after_its_miss(int cycles, int hops)
    {
        AccessRig rig = new($"{Timeouts} patch.timeout=5000 predictor.policy=all patch.use_timeout={cycles}");
        Assert.Equal(hops, Hops(SecondWriteTime(rig)));
    }

    // The data comes after two hops and the activation after three, so a timer between them takes the tokens away again.
    [Theory]
    [InlineData("patch.timeout=2500", 1)]
    [InlineData("patch.timeout=3500", 0)]
    [InlineData("patch.timeout=2500 patch.timer_step=1000000", 0)]
    public void Tokens_go_home_if_the_activation_comes_too_late(string timer, int denials)
    {
        AccessRig rig = new($"{Timeouts} predictor.policy=all {timer}");
        rig.Write(1, 0);
        Assert.Equal((2, denials), (Hops(rig.Write(2, 0)), rig.Stats().Count("protocol.denials")));
    }

    // Through the home each further writer takes a deactivation, a forward and the data. A chain passes the data alone.
    [Theory]
    [InlineData("protocol=patch-notify", new long[] { 2, 5, 8, 11 })]
    [InlineData("protocol=patch-chain", new long[] { 2, 3, 4, 5 })]
    [InlineData("protocol=patch-chain patch.chain_length=2", new long[] { 2, 3, 6, 7 })]
    [InlineData("protocol=patch-chain patch.home_buffer=0", new long[] { 2, 5, 8, 11 })]
    [InlineData("protocol=patch-split", new long[] { 2, 5, 8, 11 })]
    [InlineData("protocol=patch-split patch.split_chains=true", new long[] { 2, 3, 4, 5 })]
    public void Racing_writers_follow_one_another(string protocol, long[] hops) => Assert.Equal(
        hops,
        new AccessRig($"{Machine} {protocol}").Time(MemoryOperation.Store, (1, 0), (2, 0), (3, 0), (4, 0)).Select(Hops).Order());

    // Of the six caches that the bit covers beside the owner and the writer, one has a copy.
    [Theory]
    [InlineData("dir-blocking", "InvAck", 6)]
    [InlineData("patch-timeout", "Ack", 1)]
    public void With_one_bit_for_all_sharers_only_token_holders_answer(string protocol, string answer, int answers)
    {
        AccessRig rig = new($"{Machine} protocol={protocol} predictor.policy=none directory.sharers=coarse directory.group=8");
        Assert.Equal(3, Hops(new[] { rig.Read(1, 0), rig.Read(2, 0), rig.Write(3, 0) }[^1]));
        Assert.Equal(answers, Messages(rig.Stats(), answer));
    }

    [Fact]
    public void Even_a_clean_shared_copy_goes_home_when_it_is_evicted()
    {
        AccessRig rig = new($"{Timeouts} l1d.size=64B l1d.ways=1");
        Assert.Equal(2, Hops(new[] { rig.Read(1, 0), rig.Read(2, 0), rig.Read(1, 192) }[^1]));
        Assert.Equal((1, 8), (Messages(rig.Stats(), "Put"), Kind(rig.Stats(), "Put").Count("bytes")));
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void Broadcasts_stay_right_in_races(string protocol)
    {
        long denials = 0;
        for (int seed = 0; seed < 6; seed++)
        {
            Random random = new(seed);
            string machine = RandomAccessTests.RandomMachine(protocol, random);
            AccessRig rig = new($"{machine} predictor.policy=all patch.use_timeout={seed % 2 * 30}", frames: 4);
            RandomAccessTests.Fight(rig, random, accesses: 1000);
            denials += rig.Stats().Count("protocol.denials");
        }

        Assert.True(denials > 0);
    }

    [Theory]
    [InlineData("patch-split patch.split_chains=true patch.home_buffer=0", false)]
    [InlineData("patch-split patch.split_chains=true patch.home_buffer=2", false)]
    [InlineData("patch-split patch.split_chains=true", false)]
    [InlineData("patch-notify patch.home_buffer=8", false)]
    [InlineData("patch-notify patch.home_buffer=1", true)]
    [InlineData("patch-chain patch.home_buffer=1", true)]
    public void Only_split_requests_need_no_room_for_every_race(string protocol, bool deadlocks)
    {
        Invocation stress = Stress(20_000, $"cores=8 predictor.policy=all protocol={protocol}");
        Assert.Equal((deadlocks, deadlocks), (stress.Status != 0, stress.Output.Contains("deadlock", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("none", true)]
    [InlineData("owner", false)]
    public void The_use_timeout_has_no_effect_without_direct_requests(string policy, bool says)
    {
        AccessRig rig = new(Guests.SettingsOf($"protocol=patch-timeout predictor.policy={policy} patch.use_timeout=9").Tracked());
        Assert.Equal(says, rig.System.Machine.Values.Unread().Any());
    }

    [Theory]
    [InlineData("")]
    [InlineData("cache.occupancy=7 network.stale_after=10")]
    public void Broadcasts_are_exact_however_a_program_is_stepped(string settings) => LockstepTests.AssertExact(
        Guests.Workload("radix -n 256 -S spin"), $"cores=4 protocol=patch-chain predictor.policy=all {settings}");

    [Fact]
    public void The_microbenchmark_counts_its_timed_accesses_and_narrow_links_drop_direct_requests()
    {
        static StatGroup Table(params string[] changes) => Trial.Named("random-table").Run(
            MachineFile.Load("patch", ["cores=16", "network.link_width=1B", .. changes]).Settings, ["256", "10", "50"], default);

        (StatGroup droppable, StatGroup sure) = (Table(), Table("network.stale_after=0"));
        Assert.Equal(16 * 50, droppable.Count("accesses"));
        Assert.Equal(droppable.Count("requests"), Messages(droppable, "GetS") + Messages(droppable, "GetM"));
        Assert.True(droppable.Count("network.drops") > 0);
        Assert.Equal(sure.Count("network.messages"), sure.Count("network.deliveries"));
    }

    private static Invocation Stress(int operations, string settings) =>
        Invocation.Of(["stress", "--operations", $"{operations}", .. settings.Split(' ').SelectMany(one => new[] { "-s", one })]);

    private static long SecondWriteTime(AccessRig rig)
    {
        int[] turns = new int[3];
        long start = 0, end = 0;

        // Cache 2 bides its time with a read of another line, which takes two hops.
        rig.Pause = () => 100;
        rig.Next = (core, access) =>
        {
            int turn = turns[core]++;
            if (core == 2) (start, end) = (end, rig.System.Clock.CycleAt(rig.System.Events.Now));
            if (core == 2 && turn == 0) access.Set(MemoryOperation.Load, 192, 8);
            else access.Set(MemoryOperation.Store, 0, 8);
            return turn < core;
        };
        rig.Run([1, 2]);
        return end - start;
    }

    private static StatGroup Kind(StatGroup stats, string name) =>
        stats.Items("network.kinds").Single(kind => kind.Label == name);

    private static long Messages(StatGroup stats, string kind) => Kind(stats, kind).Count("messages");

    private static long Hops(long cycles) => cycles / 1000;
}
