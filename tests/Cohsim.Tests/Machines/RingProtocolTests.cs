using Cohsim.Engine;
using Cohsim.Experiments.Models;
using Cohsim.Guest.Execution;
using Cohsim.Machines;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

/// <summary>The protocols of Barroso and Dubois on their slotted ring.</summary>
public sealed class RingProtocolTests
{
    // A lap takes so much longer than all else that a miss's time gives their number. Line 0 has its home at node 0.
    private const int Lap = 8000;
    private const string Long = $"{Guests.SlottedRing} cores=8 slots.stages=8000 l2.size=0 home.in_memory=true";

    [Fact]
    public void A_snooping_miss_takes_one_lap_wherever_the_owner_is()
    {
        for (int owner = 0; owner < 8; owner++)
        {
            AccessRig rig = new($"{Long} protocol=ring-snoop");
            int other = (owner + 1 + (owner % 7)) % 8;
            long[] times = [rig.Write(owner, 0), rig.Read(other, 0), rig.Write(other, 0), rig.Write(owner, 0)];
            Assert.All(times, time => Assert.Equal(1, time / Lap));
            StatGroup laps = rig.Stats().Group("laps");
            Assert.Equal((1, 2, 1), (laps.Count("clean"), laps.Count("dirty"), laps.Value("ofUpgrades")));
        }
    }

    // Node 4 asks. Node 2 lies between the home and it, and node 6 between it and the home.
    [Theory]
    [InlineData("ring-directory", 2, false, false, 1, "clean")]
    [InlineData("ring-directory", 2, true, false, 1, "dirty")]
    [InlineData("ring-directory", 2, true, true, 1, "dirty")]
    [InlineData("ring-directory", 6, true, false, 2, "longer")]
    [InlineData("ring-directory", 6, true, true, 2, "longer")]
    [InlineData("ring-directory", 2, false, true, 2, "longer")]
    [InlineData("dir-fifo", 2, true, false, 2, "longer")]
    [InlineData("dir-msi", 2, false, true, 1, "clean")]
    public void A_directorys_miss_takes_the_laps_that_it_counts(
        string protocol, int holder, bool dirty, bool write, int laps, string kind)
    {
        AccessRig rig = new($"{Long} protocol={protocol}");
        _ = dirty ? rig.Write(holder, 0) : rig.Read(holder, 0);
        StatGroup before = rig.Stats();
        Assert.Equal(laps, (write ? rig.Write(4, 0) : rig.Read(4, 0)) / Lap);
        StatGroup stats = rig.Stats();
        stats.Accumulate(before, -1);
        Assert.Equal((1, laps), (stats.Count($"laps.{kind}"), stats.Value("laps.ofMisses")));
    }

    [Fact]
    public void One_probe_invalidates_all_sharers_and_a_lone_sharer_needs_none()
    {
        AccessRig rig = new($"{Long} protocol=ring-directory");
        Assert.Equal([0, 0, 1, 1], new[] { rig.Read(0, 0), rig.Write(0, 0), rig.Read(3, 512), rig.Write(3, 512) }.Select(Laps));
        for (int reader = 0; reader < 8; reader++) rig.Read(reader, 0);
        Assert.Equal(2, Laps(rig.Write(5, 0)));
        StatGroup stats = rig.Stats();
        Assert.Equal(1, stats.Items("network.kinds").Single(kind => kind.Label == "Inv").Count("messages"));
        Assert.Equal(7, stats.Items("cores").Sum(core => core.Count("l1d.invalidationsReceived")));
    }

    // In ring cycles, with 80 stages in 8 frames of 10: a cycle in the cache, the waits for slots, the lap, the tails of a
    // probe and a block, and 140 ns at the owner. An upgrade waits for no data, but for the next slot with the answer.
    [Theory]
    [InlineData(true, 10)]
    [InlineData(false, 0)]
    public void The_presets_times_add_up(bool lateAck, int ackTime)
    {
        string[] changes = ["cores=8", "clock=500MHz", "slots.stages=80", $"slots.late_ack={lateAck}"];
        AccessRig rig = new(MachineFile.Load("slotted-ring", changes).Settings);
        long waited = 0;
        Assert.Equal(1 + 80 + 1 + 70 + 5, WithoutWaits(rig.Read(3, 0)));
        Assert.Equal(1 + 80 + 1 + ackTime, WithoutWaits(rig.Write(3, 0)));
        Assert.Equal(1 + 80 + 1 + 70 + 5, WithoutWaits(rig.Write(6, 0)));

        long WithoutWaits(long time)
        {
            StatGroup ring = rig.Stats().Group("network").Group("ring");
            long before = waited;
            waited = (long)Math.Round(((string[])["probes", "blocks"])
                .Sum(kind => ring.Value($"{kind}.wait") * ring.Count($"{kind}.packets")));
            return time - (waited - before);
        }
    }

    [Fact]
    public void Of_two_upgrades_that_cross_one_fetches_the_line_and_the_other_comes_again()
    {
        AccessRig rig = new($"{Long} protocol=ring-snoop");
        rig.Time(MemoryOperation.Load, (2, 0), (6, 0));
        rig.Time(MemoryOperation.Store, (2, 0), (6, 8));
        StatGroup stats = rig.Stats();
        Assert.Equal(1, stats.Items("network.kinds").Single(kind => kind.Label == "Fetch").Count("messages"));
        Assert.InRange(stats.Count("protocol.retries"), 1, 2);
        Assert.Equal((1UL, 9UL), (rig.Do(0, MemoryOperation.Load, 0), rig.Do(0, MemoryOperation.Load, 8)));
    }

    // The home answers the first writer only, and the others pass the line among themselves.
    [Fact]
    public void Probes_that_the_home_does_not_answer_take_none_of_its_time()
    {
        AccessRig rig = new(MachineFile.Load("slotted-ring", ["home.occupancy=7"]).Settings);
        rig.Time(MemoryOperation.Store, [.. Enumerable.Range(0, 16).Select(core => (core, 0UL))]);
        StatGroup stats = rig.Stats();
        Assert.True(stats.Count("protocol.retries") >= 15);
        Assert.Equal(1, stats.Count("home.messages"));
        Assert.Equal(16 + stats.Count("protocol.retries"), stats.Count("network.broadcasts"));
    }

    [Fact]
    public void A_loop_of_load_reserveds_does_not_keep_a_line_from_a_probe()
    {
        AccessRig rig = new($"{Guests.MachineFor("ring-snoop")} cores=4");
        rig.Do(1, MemoryOperation.Store, 0);
        (int laps, int stores) = (0, 0);
        rig.Next = (core, access) =>
        {
            if (core == 1 && (access.Result == 7 || ++laps == 10_000)) return false;
            access.Set(core == 1 ? MemoryOperation.LoadReserved : MemoryOperation.Store, 0, 8, 7);
            return core == 1 || stores++ == 0;
        };
        rig.Run([1, 2]);
        Assert.InRange(laps, 1, 200);
        Assert.InRange(rig.Stats().Count("protocol.retries"), 1, 3);
    }

    [Theory]
    [InlineData("protocol=ring-snoop", "-m slotted-ring")]
    [InlineData("protocol=ring-directory network.topology=ring", "-m slotted-ring")]
    [InlineData($"protocol=ring-snoop {Guests.SlottedRing}", "l2.inclusive=false")]
    [InlineData($"protocol=ring-snoop {Guests.SlottedRing} l2.size=0 directory.entries=8", "directory.entries at 0")]
    public void A_machine_that_cannot_run_it_is_refused(string machine, string cure) =>
        Assert.Contains(cure, Assert.Throws<InputException>(() => new AccessRig(machine)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("ring-snoop", "consistency=release l1d.size=1KB network.clock=700MHz")]
    [InlineData("ring-snoop", "ideal.fetches=true ideal.synchronization=true clock=100MHz network.clock=500MHz")]
    [InlineData("ring-directory", "l1d.size=1KB l2.size=2KB ideal.private=true")]
    public void A_program_is_exact_however_it_is_stepped(string protocol, string machine) => LockstepTests.AssertExact(
        Guests.Workload("fft -n 64"), $"{Guests.MachineFor(protocol)} cores=4 {machine}");

    [Fact]
    public void The_model_solves_the_papers_equations()
    {
        // Without load, 8 nodes have Ls = 10 + 50 + 140 + 10 ns and Li = 10 + 50 ns.
        SlottedRingModel idle = new(Lap: 50, Frame: 20, ProbeSlots: 4, BlockSlots: 2)
        {
            Processors = 8,
            Busy = 1e9,
            Fetch = 140,
            RemoteMisses = 1,
            MissLaps = 1,
            InvalidationLaps = 1,
            ProbeTraffic = 2,
        };
        Assert.Equal(210, idle.MissLatency, 3);
        Assert.Equal(210 + 60, idle.Time - idle.Busy, 3);

        // In 400 ns, 16 probes fill half of the probe slots and 8 blocks a quarter of theirs, so they wait 30 and 50/3 ns.
        SlottedRingModel loaded = idle with { Busy = 400 - (2 * (30 + 50)) - 140 - (50.0 / 3) };
        Assert.Equal(400, loaded.Time, 6);
        Assert.Equal(((4 * 0.5) + (2 * 0.25)) / 6, loaded.Load, 6);
        Assert.Equal(BlockingProcessors.MostIterations, (loaded with { Processors = 64 }).Iterations);
    }

    private static long Laps(long cycles) => cycles / Lap;
}
