using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Tests.Machines;

namespace Cohsim.Tests.Clusters;

public sealed class ClusterTests
{
    private const string Machine =
        "protocol=smp-directory cores=12 l2.size=0 home.in_memory=true network.topology=fixed network.latency=100";

    // The defaults: a cache's 2 cycles and the bus's 4; the bridge's 4, and 6 for data; 72 bytes on 16; the home's 10.
    private const int ToSnoop = 2 + 4, Bridge = 4, Read = 6, Transfer = 5, Hop = 100, Home = 10, Occupancy = 2;

    // Its home is the last cluster.
    private const ulong Remote = 2 * 64;

    [Fact]
    public void A_miss_takes_the_bus_twice_if_its_bridge_lacks_the_line_and_otherwise_reads_its_cache()
    {
        AccessRig rig = new(Machine);
        Assert.Equal(ToSnoop + Bridge + Hop + Home + Hop + Occupancy + Bridge + 4 + Bridge + Transfer, rig.Read(0, Remote));
        Assert.Equal(ToSnoop + Bridge + Read + Transfer, rig.Read(1, Remote));

        StatGroup stats = rig.Stats();
        Assert.Equal((2, 1), (stats.Count("network.messages"), stats.Count("cluster.bridge.refusals")));
    }

    [Fact]
    public void A_line_that_moves_within_a_cluster_stays_off_the_network()
    {
        AccessRig rig = new(Machine);
        rig.Write(4, Remote);
        long messages = rig.Stats().Count("network.messages");
        Assert.All([5, 6, 7, 4], core => Assert.Equal(ToSnoop + 2 + Transfer, rig.Write(core, Remote)));
        Assert.Equal(messages, rig.Stats().Count("network.messages"));
    }

    [Fact]
    public void Another_clusters_read_downgrades_the_writer_and_its_write_invalidates_all()
    {
        AccessRig rig = new(Machine);
        rig.Do(0, MemoryOperation.Store, Remote, 7);
        Assert.Equal(7UL, rig.Do(4, MemoryOperation.Load, Remote));
        Assert.Equal((0, 1, 0), (rig.Read(0, Remote), Count("downgrades"), Count("invalidations")));

        rig.Do(8, MemoryOperation.Store, Remote, 9);
        Assert.Equal((1, 2), (Count("downgrades"), Count("invalidations")));
        Assert.Equal(9UL, rig.Do(0, MemoryOperation.Load, Remote));

        long Count(string counter) => rig.Stats().Count($"cluster.protocol.{counter}");
    }

    [Fact]
    public void A_lone_reader_may_write_at_once_only_if_no_other_cluster_has_the_line()
    {
        AccessRig rig = new(Machine);
        rig.Read(0, Remote);
        Assert.Equal(0, rig.Write(0, Remote));
        rig.Read(4, Remote);
        Assert.InRange(rig.Write(4, Remote), 2 * Hop, long.MaxValue);
    }

    [Fact]
    public void A_line_that_leaves_the_bridge_leaves_its_caches_and_keeps_its_data()
    {
        AccessRig rig = new($"{Machine} bridge.size=64B bridge.ways=1");
        rig.Do(0, MemoryOperation.Store, Remote, 7);
        rig.Read(1, 0);
        Assert.False(rig.System.Caches[0].Holds((long)Remote / 64));
        Assert.Equal(1, rig.Stats().Count("cluster.bridge.recalls"));
        Assert.Equal(7UL, rig.Do(11, MemoryOperation.Load, Remote));
    }

    [Fact]
    public void A_page_goes_to_the_cluster_that_touches_it_first()
    {
        AccessRig rig = new($"{Machine} home.placement=first-touch", frames: 12);
        Assert.Equal([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2], rig.Frames.Select(at => rig.System.Addresses.HomeOf((long)at / 64)));
    }

    [Theory]
    [InlineData("cores=6 cluster.size=3 bridge.size=64B bridge.ways=1")]
    [InlineData("cores=8 cluster.size=2 bridge.size=256B bridge.ways=2 directory.entries=1 directory.ways=1")]
    public void A_bridge_that_takes_messages_from_its_caches_keeps_every_value(string machine)
    {
        AccessRig rig = new($"{machine} l1d.size=128B l1d.ways=2 network.jitter=30", frames: 4, new NestedMi());
        RandomAccessTests.Fight(rig, new(3), accesses: 5000);
        Assert.InRange(rig.Stats().Count("cluster.bridge.recalls"), 1, long.MaxValue);
    }

    [Fact]
    public void A_fault_shows_the_bridges_and_the_messages_of_both_levels()
    {
        AccessRig rig = new("cores=4 cluster.size=2", frames: 4, new NestedMi(forgetsCluster: true));
        string message = Assert.Throws<SimulationException>(() => RandomAccessTests.Fight(rig, new(3), accesses: 5000)).Message;
        string[] shown = [@"\n  bridge \d: ", @"cache \d -> bridge \d Get", @"bridge \d -> home \d Get"];
        Assert.All(shown, one => Assert.Matches(one, message));
    }

    [Theory]
    [InlineData("cluster.size=5", "cores = 12, cluster.size = 5: the cores must fill whole clusters")]
    [InlineData("bridge.size=96B", "bridge.size = 96B")]
    [InlineData("ideal.private=true", "ideal.private = true, protocol = smp-directory")]
    [InlineData("ideal.relays=true", "ideal.relays = true, protocol = smp-directory")]
    public void A_hierarchy_that_does_not_add_up_is_refused(string setting, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => new AccessRig($"{Machine} {setting}")).Message);
}
