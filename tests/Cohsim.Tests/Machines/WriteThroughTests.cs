using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

/// <summary>A data cache of four direct-mapped lines of 32 B, in front of a private L2 with lines of 256 B.</summary>
public sealed class WriteThroughTests
{
    private const int L2 = 9;
    private const string Shape = "line=256B l1d.write_through=true l1d.line=32B l1d.ways=1 l2.shared=false l2.latency=9";

    private readonly AccessRig _rig = new($"{Shape} l1d.size=128B protocol=dir-msi");

    [Fact]
    public void Each_part_of_a_line_is_fetched_from_the_L2_when_first_read_and_after_a_conflict()
    {
        Assert.InRange(_rig.Read(0, 0), 100, 1000);
        Assert.Equal([0, L2, 0, L2, L2, 0], ((ulong[])[24, 32, 40, 128, 0, 32]).Select(address => _rig.Read(0, address)));
        StatGroup core = _rig.Stats().Items("cores")[0];
        Assert.Equal((4, 3, 1), (core.Count("l1d.readMisses"), core.Count("l2.hits"), core.Count("l2.misses")));
    }

    [Fact]
    public void A_store_brings_no_line_in_and_none_is_written_back()
    {
        _rig.Write(0, 0);
        Assert.Equal(0, _rig.Write(0, 64));
        Assert.Equal((L2, L2), (_rig.Read(0, 0), _rig.Read(0, 128)));
        Assert.Equal(0, _rig.Stats().Count("cores[0].l1d.writebacks"));
    }

    [Fact]
    public void An_invalidation_takes_all_parts_and_a_downgrade_none()
    {
        _rig.Write(0, 0);
        _rig.Read(0, 32);
        _rig.Read(1, 0);
        Assert.Equal(0, _rig.Read(0, 32));
        _rig.Do(1, MemoryOperation.Store, 32, operand: 7);
        _rig.Read(0, 0);
        Assert.Equal(L2, _rig.Read(0, 32));
        Assert.Equal(7UL, _rig.Do(0, MemoryOperation.Load, 32));
    }

    [Theory]
    [InlineData("protocol=dir-nonfifo l1d.size=512B l2.size=4KB l2.ways=2 cores=5")]
    [InlineData("protocol=dir-moesi l1d.size=1KB l1d.ways=2 consistency=release core.coalescing=true core.store_buffer=2")]
    [InlineData("protocol=snoop-dragon network.topology=bus l1d.size=1KB l2.size=8KB cores=3 consistency=processor")]
    public void Inline_hits_change_no_statistic(string machine) =>
        LockstepTests.AssertExact(Guests.Workload("radix -n 1024"), $"{Shape} {machine}");

    [Theory]
    [InlineData("l1d.line=32B", "only a write-through cache")]
    [InlineData("l1d.write_through=true", "private and inclusive")]
    [InlineData("l1d.write_through=true l2.shared=false l1d.line=128B", "from 8B up to the line")]
    public void A_hierarchy_that_does_not_add_up_is_refused(string settings, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => new AccessRig(settings)).Message, StringComparison.Ordinal);

    [Fact]
    public void A_coalescing_buffer_waits_less_for_room()
    {
        long Waited(bool coalescing) => Guests
            .Run(Guests.Workload("fft -n 1024"), $"consistency=release core.store_buffer=2 core.coalescing={coalescing}")
            .Result.Stats.Count("time.writeStall");
        Assert.InRange(Waited(true), 0, Waited(false) - 1);
    }

    [Fact]
    public void Each_invalidation_occupies_the_home()
    {
        long Upgrade(int each)
        {
            AccessRig rig = new($"protocol=dir-fifo network.topology=fixed home.invalidation_occupancy={each}");
            for (int core = 1; core <= 4; core++) rig.Read(core, 0);
            return rig.Write(4, 0);
        }

        // The last of three invalidations leaves after three occupancies.
        Assert.Equal(3 * 10, Upgrade(15) - Upgrade(5));
    }
}
