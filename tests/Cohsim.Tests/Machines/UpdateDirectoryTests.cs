using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;
using static Cohsim.Tests.Machines.HopCounting;

namespace Cohsim.Tests.Machines;

public sealed class UpdateDirectoryTests
{
    [Theory]
    [InlineData("protocol=dir-update", 4, 0)]
    [InlineData("protocol=dir-update update.phases=1", 2, 0)]
    [InlineData("protocol=dir-competitive", 4, 0)]
    [InlineData("protocol=dir-clean", 4, 2)]
    public void A_shared_line_is_written_and_read_again(string protocol, int hopsToWrite, int hopsToRead)
    {
        AccessRig rig = Shared(protocol);
        Assert.Equal((hopsToWrite, hopsToRead), (Hops(rig.Write(1, 0)), Hops(rig.Read(2, 0))));
        Assert.Equal(1UL, rig.Do(3, MemoryOperation.Load, 0));
    }

    [Theory]
    [InlineData("protocol=dir-update", 0, 4)]
    [InlineData("protocol=dir-clean", 2, 2)]
    public void A_lone_writer_becomes_the_owner_unless_memory_is_kept_clean(string protocol, int hopsToRewrite, int hopsToRead)
    {
        AccessRig rig = new($"{SlowHops} {protocol}");
        Assert.Equal([2, hopsToRewrite, hopsToRead], new[] { rig.Write(1, 0), rig.Write(1, 0), rig.Read(2, 0) }.Select(Hops));
    }

    // A header has 8 bytes, and a word at least 8.
    [Theory]
    [InlineData("", "Unlock", 1, 16)]
    [InlineData("update.phases=1", "Update", 8, 16)]
    [InlineData("network.topology=mesh home.invalidation_occupancy=3", "Unlock", 8, 16)]
    [InlineData("network.topology=mesh network.model=flit", "Unlock", 8, 16)]
    [InlineData("network.topology=bus", "Unlock", 40, 48)]
    public void An_update_carries_only_what_was_written(string machine, string update, int written, int bytes)
    {
        AccessRig rig = Shared($"protocol=dir-update {machine}");
        rig.Do(1, MemoryOperation.Store, 0, operand: 5, written);
        Assert.Equal([(1, bytes), (2, 2 * bytes), (3, 3 * 72)], ((string[])["Word", update, "Data"]).Select(rig.Traffic));
        StatGroup stats = rig.Stats();
        Assert.Equal((2, 3), (stats.Count("protocol.updatedCopies"), stats.Count("memory.reads")));
        Assert.All(stats.Items("cores"), core => Assert.Equal(0, core.Count("l1d.invalidationsReceived")));
    }

    [Theory]
    [InlineData("", 4)]
    [InlineData("update.threshold=2 update.phases=1", 2)]
    public void An_unused_copy_takes_so_many_updates_and_a_used_one_takes_all(string variant, int threshold)
    {
        AccessRig rig = Shared($"protocol=dir-competitive {variant}");
        for (int write = 1; write <= 10; write++)
        {
            rig.Write(1, 0);
            Assert.Equal(write <= threshold, rig.System.Caches[3].Holds(0));
            Assert.Equal(0, rig.Read(2, 0));
        }

        Assert.Equal(1, rig.Stats().Count("protocol.droppedCopies"));
        Assert.Equal(10 + threshold, rig.Stats().Count("protocol.updatedCopies"));
    }

    [Fact]
    public void The_writer_becomes_the_owner_when_the_last_other_copy_is_dropped()
    {
        AccessRig rig = Shared("protocol=dir-competitive update.threshold=2");
        Assert.Equal([4, 4, 4, 0], Enumerable.Range(0, 4).Select(_ => Hops(rig.Write(1, 0))));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Only_a_load_reserved_invalidates(bool reserves)
    {
        AccessRig rig = Shared("protocol=dir-update");
        rig.Do(1, reserves ? MemoryOperation.LoadReserved : MemoryOperation.Add, 0);
        Assert.Equal(!reserves, rig.System.Caches[2].Holds(0));
    }

    [Theory]
    [InlineData("update.threshold=1 l1d.size=infinite")]
    [InlineData("update.threshold=2 update.phases=1 consistency=release l2.shared=false l1d.size=1KB l2.size=4KB")]
    public void Use_is_seen_exactly_however_a_program_is_stepped(string machine) => Assert.InRange(
        LockstepTests.AssertExact(Guests.Workload("radix -n 1024"), $"protocol=dir-competitive cores=4 {machine}")
            .Result.Stats.Count("protocol.droppedCopies"),
        1,
        long.MaxValue);

    /// <summary>A machine in which caches 1, 2 and 3 have read line 0.</summary>
    private static AccessRig Shared(string settings)
    {
        AccessRig rig = new($"{SlowHops} {settings}");
        for (int core = 1; core <= 3; core++) rig.Read(core, 0);
        return rig;
    }
}
