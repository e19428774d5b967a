using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Protocols;
using Cohsim.Protocols.Chains;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;
using static Cohsim.Tests.Machines.HopCounting;

namespace Cohsim.Tests.Machines;

public sealed class ChainTests
{
    // Memory is two hops and five hops' time from the home, so that a miss to it takes nine.
    private const string SlowMemory = "home.in_memory=false memory.latency=5000";

    private const string Ccc = "protocol=ccc", Perfect = "protocol=ccc ideal.relays=true";
    private const string Ordered = "protocol=ordered-probes network.order=total";
    private const string Blocking = "protocol=dir-blocking blocking.migratory=false";

    // Both have their home on tile 0, whose core makes no access.
    private const ulong A = 0, B = 8 * 64;

    [Theory]
    [InlineData(Ccc, MemoryOperation.Load, "2 3 4 5")]
    [InlineData(Ccc, MemoryOperation.Store, "2 3 4 5")]
    [InlineData(Perfect, MemoryOperation.Load, "2 3 3 3")]
    [InlineData(Perfect, MemoryOperation.Store, "2 3 4 5")]
    [InlineData(Ordered, MemoryOperation.Load, "2 3 3 3")]
    [InlineData(Ordered + " probes.last_accessor=true", MemoryOperation.Load, "2 3 4 5")]
    [InlineData(Blocking, MemoryOperation.Load, "2 5 8 11")]
    internal void Misses_that_meet_take_so_many_hops(string protocol, MemoryOperation operation, string hops) =>
        Assert.Equal(hops, string.Join(' ', Rig(protocol).Time(operation, (1, A), (2, A), (3, A), (4, A)).Select(Hops)));

    [Theory]
    [InlineData(Ccc, 0, 0, 1)]
    [InlineData(Blocking, 2, 2 + 5, 0)]
    public void Requests_wait_at_a_blocking_home_and_probes_in_a_chain(string protocol, int requests, int hops, int probes)
    {
        AccessRig rig = Rig(protocol);
        rig.Time(MemoryOperation.Load, (1, A), (2, A), (3, A));
        StatGroup waits = rig.Stats().Group("waits");
        Assert.Equal((requests, hops), (waits.Count("requests.messages"), Hops(waits.Count("requests.time"))));

        // The first probe leaves the home just after the data, and finds the first reader done.
        Assert.Equal(probes, waits.Count("interventions.messages"));

        // The run ends with the last unblock, and the rig then rests for a hop's time.
        Assert.Equal(requests == 0 ? 0 : 5 / 10.0, waits.Value("requests.share"), 0.01);
    }

    [Fact]
    public void The_last_accessor_upgrades_without_data_and_any_other_sharer_gets_it_by_a_probe()
    {
        AccessRig rig = Rig(Ccc);
        Assert.Equal([2, 3, 3], new[] { rig.Read(1, A), rig.Read(2, A), rig.Write(2, A) }.Select(Hops));
        Assert.Equal((2, 0, 1), (Sent(rig, "Data"), Sent(rig, "PrbRfo"), Sent(rig, "Inv")));
        Assert.Equal([3, 3], new[] { rig.Read(3, A), rig.Write(2, A) }.Select(Hops));
        Assert.Equal((4, 1, 1), (Sent(rig, "Data"), Sent(rig, "PrbRfo"), Sent(rig, "Inv")));
    }

    [Theory]
    [InlineData(Ccc, 0)]
    [InlineData(Ordered, 1)]
    public void The_duty_to_write_back_moves_with_the_last_accessor_and_stays_with_an_owner(string protocol, int byWriter)
    {
        AccessRig rig = Rig($"{protocol} l1d.size=64B l1d.ways=1");
        rig.Write(1, A);
        rig.Read(2, A);
        rig.Read(1, B);
        Assert.Equal(byWriter, rig.Stats().Count("memory.writes"));
        rig.Read(2, B);
        Assert.Equal((1, 2), (rig.Stats().Count("memory.writes"), Sent(rig, "VictimAck")));
    }

    [Fact]
    public void A_full_directory_takes_a_line_back_from_all_its_holders()
    {
        AccessRig rig = Rig($"{Ccc} directory.entries=1 directory.ways=1");
        rig.Do(1, MemoryOperation.Store, A, operand: 42);
        rig.Read(2, A);
        Assert.Equal(4, Hops(rig.Read(3, B)));
        Assert.Equal((1, 1, 1), (Sent(rig, "BackInv"), Sent(rig, "Inv"), rig.Stats().Count("memory.writes")));
        Assert.Equal(42UL, rig.Do(4, MemoryOperation.Load, A));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 2)]
    public void A_miss_to_memory_holds_up_no_request(bool works, int waiting)
    {
        Protocol ccc = ChainedProtocol.Ccc;
        Redeclared protocol = new(ccc, works ? ccc.Traits : ccc.Traits with { HomeWorksWhileReading = false });
        AccessRig rig = new($"{SlowHops} {SlowMemory}", protocol: protocol);
        Assert.Equal([9, 10, 11], rig.Time(MemoryOperation.Load, (1, A), (2, A), (3, A)).Select(Hops));
        Assert.Equal(waiting, rig.Stats().Count("waits.requests.messages"));
    }

    [Theory]
    [InlineData(Ccc, 3, 1)]
    [InlineData(Ordered, 10, 2)]
    public void A_probe_that_awaits_a_fill_holds_up_other_lines_only_under_total_order(string protocol, int hops, int stalled)
    {
        AccessRig rig = Rig($"{protocol} {SlowMemory}");
        rig.Write(1, B);
        Assert.Equal([9, 10, hops], rig.Time(MemoryOperation.Load, (1, A), (2, A), (3, B)).Select(Hops));
        Assert.Equal(stalled, rig.Stats().Count("waits.interventions.messages"));
    }

    [Fact]
    public void A_relayed_line_takes_the_time_from_the_head_of_its_chain()
    {
        // The line goes round a ring from cache 7 to 2 to 4. That is three links and two; from 7 to 4 is three.
        const string Ring = "network.topology=ring network.link_latency=1000 home.in_memory=false memory.latency=20000";
        Assert.Equal([3, 5], AfterHead(Ccc));
        Assert.Equal([3, 3], AfterHead(Perfect));

        static long[] AfterHead(string protocol)
        {
            long[] cycles = Rig($"{protocol} {Ring}").Time(MemoryOperation.Load, (7, A), (2, A), (4, A));
            return [Hops(cycles[1] - cycles[0]), Hops(cycles[2] - cycles[0])];
        }
    }

    [Fact]
    public void Relays_keep_the_data_right_in_races()
    {
        long relays = 0;
        for (int seed = 0; seed < 6; seed++)
        {
            Random random = new(seed);
            string machine = RandomAccessTests.RandomMachine("ccc", random);
            AccessRig rig = new($"{machine} {Perfect} cores=9 network.topology=mesh", frames: 4);
            RandomAccessTests.Fight(rig, random, accesses: 3000);
            relays += rig.Stats().Count("ideal.relays");
        }

        Assert.True(relays > 0);
    }

    [Theory]
    [InlineData("ccc", false)]
    [InlineData("dir-update", true)]
    public void A_run_without_a_relay_says_so(string protocol, bool says) => Assert.Equal(
        says,
        Guests.Run(Guests.Workload("radix -n 256 -S spin"), $"protocol={protocol} ideal.relays=true")
            .Result.Notices.Any(notice => notice.StartsWith("ideal.relays had no effect", StringComparison.Ordinal)));

    [Fact]
    public void Relays_are_refused_where_they_cannot_be_timed() => Assert.Contains(
        "only on the packet model", Assert.Throws<InputException>(() => new AccessRig($"{Perfect} network.model=flit")).Message);

    [Theory]
    [InlineData(Perfect)]
    [InlineData(Ordered + " consistency=release")]
    public void A_barrier_is_exact_however_it_is_stepped(string machine) =>
        LockstepTests.AssertExact(Guests.Workload("barriers -n 20 -c 8"), $"cores=5 {machine}");

    private static AccessRig Rig(string settings) => new($"{SlowHops} {settings}");

    private static long Sent(AccessRig rig, string kind) => rig.Traffic(kind).Messages;
}
