using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Probes;

public class SharingTests
{
    public static TheoryData<string> Invalidating => ["dir-msi", "dir-moesi", "dir-fifo", "snoop-mesi"];

    [Theory]
    [InlineData("private", "r0 w0 r0")]
    [InlineData("readOnly", "r0 r1 r2 r3")]
    [InlineData("migratory", "r0 w0 r1 w1 w1 r2 w2 r0")]
    [InlineData("producerConsumer", "w0 r1 r1 w0 r1 r2 w0")]
    [InlineData("producerConsumer", "w0 r1")]
    [InlineData("widelyRead", "w0 r1 r2 r3 w1 r0 r2 r3")]
    [InlineData("widelyRead", "r1 r2 r3 w0")]
    [InlineData("otherReadWrite", "r0 r1 r2 w0")]
    [InlineData("otherReadWrite", "w0 w1 w2 r3")]
    [InlineData("otherReadWrite", "w0 r1 r2 w1")]
    [InlineData("synchronization", "w0 r1 a2 r1")]
    public void A_line_has_the_pattern_of_its_accesses_whatever_the_protocol(string pattern, string script)
    {
        foreach (string protocol in (string[])["dir-mesi", "snoop-dragon"])
        {
            StatGroup stats = Play(Rig(protocol), script);
            Assert.Equal(1, stats.Count($"sharing.{pattern}.lines"));
            Assert.Equal(pattern == "synchronization" ? 0 : 1, stats.Count("sharing.lines"));
        }
    }

    [Theory]
    [MemberData(nameof(Invalidating))]
    public void An_access_is_shared_while_another_node_holds_its_line(string protocol)
    {
        // The holders at each access are 1, 1, 2, 2, 3, 3, 1, 1 and 2.
        StatGroup stats = Play(Rig(protocol), "w0 r0 r1 r0 r2 r1 w1 r1 r3").Group("sharing");
        Assert.Equal((9, 5, 2), (stats.Count("accesses"), stats.Count("sharedAccesses"), stats.Count("widelySharedAccesses")));
        Assert.Equal((1, 0), (stats.Count("sharedLines"), Play(Rig(protocol), "r0 r1 w1").Count("sharing.sharedLines")));
    }

    [Theory]
    [MemberData(nameof(Invalidating))]
    public void A_write_counts_the_copies_of_other_caches(string protocol)
    {
        // Nobody has it; the writer and two readers have it; the last writer has it; an upgrade with one other copy.
        StatGroup stats = Play(Rig(protocol), "w0 r1 r2 w3 w0 r1 w1");
        Assert.Equal([(0, 1), (1, 2), (3, 1)], Buckets(stats, "sharing.copiesInvalidated"));
        Assert.Equal((6, 1), (stats.Count("sharing.misses"), stats.Count("sharing.upgrades")));
    }

    [Theory]
    [MemberData(nameof(Invalidating))]
    public void Of_racing_writers_the_first_takes_the_readers_copies_and_each_other_takes_one(string protocol)
    {
        AccessRig rig = Rig(protocol);
        Play(rig, "r0 r1 r2 r3");
        rig.Time(MemoryOperation.Store, (4, 0), (5, 0), (6, 0));
        Assert.Equal([(1, 2), (4, 1)], Buckets(rig.Stats(), "sharing.copiesInvalidated"));
    }

    [Fact]
    public void An_update_meets_the_same_copies_again_and_leaves_no_communication_miss()
    {
        StatGroup stats = Play(Rig("snoop-dragon"), "r0 r1 r2 w0 r1 w0 r2");
        Assert.Equal([(2, 2)], Buckets(stats, "sharing.copiesInvalidated"));
        Assert.Equal(0, stats.Count("sharing.communicationMisses"));
    }

    [Fact]
    public void An_evicted_copy_is_not_invalidated_and_fetching_it_again_is_not_communication()
    {
        AccessRig rig = new("cores=4 run.sharing=true l1d.size=1KB l1d.ways=1");
        StatGroup stats = Play(rig, "w0 r1 r1@1024 r1 r1@1024 w0");
        Assert.Equal([(0, 2)], Buckets(stats, "sharing.copiesInvalidated"));
        Assert.Equal((5, 1), (stats.Count("sharing.misses"), stats.Count("sharing.communicationMisses")));
    }

    [Theory]
    [InlineData("r1 w0 r1", 1, 0)]
    [InlineData("r1 w0@8 r1", 1, 1)]
    [InlineData("r1 w0@8 w0 r1", 1, 0)] // the second store hits
    [InlineData("r1 w0@7 r1", 1, 0)] // one byte in common
    [InlineData("w0 r1 w0@8 r1", 2, 1)] // the reader has seen the first store
    [InlineData("r2 w0 w1@8 r2", 2, 1)] // core 1 shares falsely, and core 2 truly with the writer before it
    public void False_sharing_goes_by_the_bytes_written_since_the_cores_last_access(string script, int all, int falsely)
    {
        StatGroup stats = Play(Rig("dir-mesi"), script);
        Assert.Equal((all, falsely), (stats.Count("sharing.communicationMisses"), stats.Count("sharing.falseSharingMisses")));
    }

    [Fact]
    public void All_that_happened_to_a_lock_counts_apart_though_its_atomic_operation_comes_last()
    {
        StatGroup stats = Play(Rig("dir-mesi"), "w0 r1 a2");
        Assert.All(stats.Values().Where(stat => stat.Path.Split('.') is ["sharing", _]), stat => Assert.Equal(0, stat.Value));
        Assert.Equal(2, stats.Count("sharing.synchronization.communicationMisses"));
        Assert.Equal([(0, 1), (2, 1)], Buckets(stats, "sharing.synchronization.copiesInvalidated"));
    }

    [Fact]
    public void Ideal_accesses_are_left_out()
    {
        AccessRig rig = new("cores=4 run.sharing=true ideal.private=true") { IsIdeal = true };
        Play(rig, "w0 w0@64");
        rig.IsIdeal = false;
        StatGroup stats = Play(rig, "r1 r2");
        Assert.Equal((1, 1), (stats.Count("sharing.lines"), stats.Count("sharing.readOnly.lines")));
        Assert.Equal((2, 0), (stats.Count("sharing.misses"), stats.Count("sharing.copiesInvalidated")));
    }

    [Fact]
    public void Partners_are_the_fewest_suppliers_of_nine_tenths()
    {
        // Core 0 gets 9 lines from core 1 and one from core 2. Core 3 gets 8, 1 and 1 from cores 4, 5 and 6.
        int[] suppliers = [1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 4, 4, 4, 4, 4, 4, 4, 4, 5, 6];
        string script = string.Join(' ', suppliers.Select((core, at) => $"w{core}@{at * 64} r{(at < 10 ? 0 : 3)}@{at * 64}"));
        Assert.Equal([(1, 1), (2, 1)], Buckets(Play(Rig("dir-mesi"), script), "sharing.partners"));
    }

    [Fact]
    public void What_was_written_before_the_region_is_read_only_in_it_but_its_copies_are_real()
    {
        AccessRig rig = Rig("dir-mesi");
        Play(rig, "w0 r1@64 r2@64");
        rig.System.Sharing!.Restart();
        StatGroup stats = Play(rig, "r0 r1 w3@64");
        Assert.Equal((1, 1), (stats.Count("sharing.readOnly.lines"), stats.Count("sharing.private.lines")));
        Assert.Equal(0, stats.Count("sharing.communicationMisses"));
        Assert.Equal([(2, 1)], Buckets(stats, "sharing.copiesInvalidated"));
    }

    [Theory]
    [InlineData("dir-mesi", "sc")]
    [InlineData("snoop-moesi", "release")]
    public void The_probe_changes_nothing_else_and_gives_the_same_in_lock_step(string protocol, string consistency)
    {
        RunResult Run(string more) => Guests.Run(
            Guests.Workload("fft -n 1024"), $"cores=4 {Guests.MachineFor(protocol)} consistency={consistency} {more}").Result;
        RunResult probed = Run("run.sharing=true");
        StatGroup stats = probed.Stats;

        Assert.Equal(Run("").Stats.Values(), stats.Values().Where(stat => stat.Path.Split('.')[0] != "sharing"));
        SameStatistics.Assert(Run("run.sharing=true run.lockstep=true"), probed, protocol);

        // Each transposition reads a band of every other core, and at most one miss a core is open at either mark.
        Assert.Equal(3, stats.Value("sharing.partners"));
        long misses = stats.Count("l1d.readMisses") + stats.Count("l1d.writeMisses");
        Assert.InRange(stats.Count("sharing.misses") + stats.Count("sharing.synchronization.misses") - misses, -4, 4);
    }

    private static AccessRig Rig(string protocol) => new($"cores=8 run.sharing=true {Guests.MachineFor(protocol)}");

    /// <summary>Makes 8-byte accesses such as <c>w2@64</c>: read, write or atomic, the core, and any address but 0.</summary>
    private static StatGroup Play(AccessRig rig, string script)
    {
        foreach (string step in script.Split(' '))
        {
            MemoryOperation operation =
                step[0] switch { 'r' => MemoryOperation.Load, 'w' => MemoryOperation.Store, _ => MemoryOperation.Add };
            rig.Do(step[1] - '0', operation, step.Length > 2 ? ulong.Parse(step[3..]) : 0);
        }

        return rig.Stats();
    }

    private static (long Value, long Count)[] Buckets(StatGroup stats, string path) =>
        [.. stats.Histogram(path).Buckets().Select(bucket => (bucket.From, bucket.Count))];
}
