using Cohsim.Engine;
using Cohsim.Guest.Execution;

namespace Cohsim.Tests.Machines;

/// <summary>What each setting of the caches, directories and homes does to a short sequence of accesses.</summary>
public sealed class HierarchyTests
{
    private const string OneSetOfFour = "cores=1 l1d.size=256B l1d.ways=4";

    // Lines 0 to 3 fill the set; 2, 1 and then 0 are used again; line 4 evicts one.
    [Theory]
    [InlineData("lru", 3)]
    [InlineData("fifo", 0)]
    [InlineData("plru", 3)]
    public void The_policy_picks_the_victim(string policy, int victim) =>
        Assert.Equal(victim, VictimAfter($"l1d.replacement={policy}", 0, 1, 2, 3, 2, 1, 0));

    [Theory]
    [InlineData("lru", 1)]
    [InlineData("plru", 2)] // the root points away from way 0, and the other half's bit away from way 3
    public void The_tree_only_approximates_the_least_recent(string policy, int victim) =>
        Assert.Equal(victim, VictimAfter($"l1d.replacement={policy}", 0, 1, 2, 3, 0));

    [Fact]
    public void Random_replacement_follows_the_seed()
    {
        int[] Victims() =>
            [.. Enumerable.Range(1, 24).Select(seed => VictimAfter($"l1d.replacement=random seed={seed}", 0, 1, 2, 3))];
        Assert.Equal(Victims(), Victims());
        Assert.Equal([0, 1, 2, 3], Victims().Distinct().Order());
    }

    [Theory]
    [InlineData("l2.shared=true l2.inclusive=true", false)]
    [InlineData("l2.shared=true l2.inclusive=false", true)]
    [InlineData("l2.shared=false l2.inclusive=true", false)]
    [InlineData("l2.shared=false l2.inclusive=false", true)]
    public void Only_an_inclusive_L2_takes_its_victim_from_the_L1(string l2, bool stays)
    {
        AccessRig rig = new($"{OneSetOfFour} l2.size=128B l2.ways=2 {l2}");
        for (int line = 0; line < 3; line++) rig.Write(0, Line(line));
        Assert.Equal(stays, rig.Read(0, Line(0)) == 0);
        Assert.Equal(Line(0) + 1, rig.Do(0, MemoryOperation.Load, Line(0)));
    }

    [Fact]
    public void A_finite_directory_recalls_a_line_to_track_another()
    {
        AccessRig rig = new("cores=2 directory.entries=2 directory.ways=2");
        foreach (int line in (int[])[0, 2, 4]) rig.Write(1, Line(line));
        Assert.Equal(1, rig.Stats().Count("home.recalls"));
        Assert.Equal(1, rig.Stats().Count("cores[1].l1d.invalidationsReceived"));
        Assert.Equal(Line(0) + 1, rig.Do(0, MemoryOperation.Load, Line(0)));
        Assert.Equal(3, rig.Stats().Count("memory.reads")); // the L2 kept what was recalled
    }

    // Caches 1, 2 and 9 share the line, and cache 15 writes it.
    [Theory]
    [InlineData("directory.sharers=full", 3)]
    [InlineData("directory.sharers=limited directory.pointers=3", 3)]
    [InlineData("directory.sharers=limited directory.pointers=2", 15)]
    [InlineData("directory.sharers=coarse directory.group=4", 8)]
    [InlineData("directory.sharers=coarse directory.group=7", 14)]
    public void The_encoding_decides_who_is_invalidated(string encoding, int invalidations)
    {
        AccessRig rig = new(encoding);
        foreach (int core in (int[])[1, 2, 9]) rig.Read(core, 0);
        rig.Write(15, 0);
        Assert.Equal(invalidations, Sent(rig, "Inv"));
        Assert.Equal(invalidations, Sent(rig, "InvAck"));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public void A_silent_eviction_leaves_a_sharer_to_invalidate(bool silent, int invalidations)
    {
        AccessRig rig = new($"protocol=dir-msi l1d.size=64B l1d.ways=1 directory.silent_evictions={silent}");
        rig.Read(0, Line(0));
        rig.Read(0, Line(1));
        rig.Write(1, Line(0));
        Assert.Equal(invalidations, Sent(rig, "Inv"));
    }

    [Theory]
    [InlineData("dir-mesi", 1, 0)]
    [InlineData("dir-moesi", 0, 1)]
    public void An_owned_line_is_written_back_when_evicted_and_not_when_shared(string protocol, int whenShared, int whenEvicted)
    {
        AccessRig rig = new($"protocol={protocol} l1d.size=64B l1d.ways=1");
        rig.Write(0, Line(0));
        rig.Read(1, Line(0));
        Assert.Equal(whenShared, Sent(rig, "OwnerData"));
        rig.Read(0, Line(1));
        Assert.Equal(whenEvicted, rig.Stats().Count("cores[0].l1d.writebacks"));
    }

    // The rig's frame n is first touched by core n.
    [Theory]
    [InlineData("interleaved", 5)] // line 3 * 64 + 5
    [InlineData("round-robin", 3)]
    [InlineData("first-touch", 3)]
    public void Placement_picks_the_home(string placement, int home)
    {
        AccessRig rig = new($"home.placement={placement}");
        rig.Read(0, rig.Frames[3] + Line(5));
        Assert.Equal(1, rig.Stats().Count($"homes[{home}].l2.accesses"));
    }

    [Fact]
    public void First_touch_follows_the_toucher_and_not_the_order()
    {
        AccessRig rig = new("home.placement=first-touch");
        rig.Read(0, rig.System.AllocateFrame(toucher: 11, []));
        rig.Read(0, rig.System.AllocateFrame(toucher: 11, []));
        Assert.Equal(2, rig.Stats().Count("homes[11].l2.accesses"));
    }

    [Fact]
    public void A_miss_waits_for_a_write_back_buffer()
    {
        static double MeanWriteMiss(int buffers)
        {
            // Core 0 alternates between two lines of its own home and two of a distant one, through two slots.
            AccessRig rig = new($"l1d.size=128B l1d.ways=2 network.link_latency=20 cache.writeback_buffers={buffers}");
            int[] lines = [15, 31, 0, 16];
            int count = 0;
            rig.Next = (_, access) =>
            {
                access.Set(MemoryOperation.Store, Line(lines[count % 4]), 8);
                return count++ < 400;
            };
            rig.Run([0]);
            return rig.Stats().Value("l1d.writeMissLatency");
        }

        Assert.True(MeanWriteMiss(1) > MeanWriteMiss(4) + 20);
    }

    [Theory]
    [InlineData("Swap", 0x00000005u)]
    [InlineData("Add", 0x00000003u)]
    [InlineData("And", 0x00000004u)]
    [InlineData("Or", 0xFFFFFFFFu)]
    [InlineData("Xor", 0xFFFFFFFBu)]
    [InlineData("Min", 0xFFFFFFFEu)]
    [InlineData("Max", 0x00000005u)]
    [InlineData("MinUnsigned", 0x00000005u)]
    [InlineData("MaxUnsigned", 0xFFFFFFFEu)]
    public void An_atomic_word_combines_minus_two_with_five(string operation, uint expected)
    {
        AccessRig rig = new("cores=2");
        rig.Do(0, MemoryOperation.Store, 0, 0x11111111_FFFFFFFE);
        Assert.Equal(0xFFFFFFFE, rig.Do(1, Enum.Parse<MemoryOperation>(operation), 0, 0xABCD0000_00000005, size: 4));
        Assert.Equal(0x11111111_00000000UL | expected, rig.Do(0, MemoryOperation.Load, 0));
    }

    [Fact]
    public void A_store_conditional_fails_after_another_cores_write_or_without_a_reservation()
    {
        AccessRig rig = new("cores=2");
        Assert.Equal(0UL, rig.Do(0, MemoryOperation.StoreConditional, 0, 7));
        rig.Do(0, MemoryOperation.LoadReserved, 0);
        rig.Do(1, MemoryOperation.Store, 0, 0);
        Assert.Equal(0UL, rig.Do(0, MemoryOperation.StoreConditional, 0, 7));
        rig.Do(0, MemoryOperation.LoadReserved, 0);
        Assert.Equal(1UL, rig.Do(0, MemoryOperation.StoreConditional, 0, 8));
        Assert.Equal(0UL, rig.Do(0, MemoryOperation.StoreConditional, 0, 9));
        Assert.Equal(8UL, rig.Do(1, MemoryOperation.Load, 0));
    }

    [Theory]
    [InlineData("line=48B", "power of two")]
    [InlineData("l1d.size=1000B", "whole sets of 256 bytes")]
    [InlineData("l1d.size=128B", "fewer ways")]
    [InlineData("directory.entries=12", "multiple of the ways")]
    [InlineData("cores=1024 l2.size=64MB", "the limit is 134,217,728")]
    [InlineData("cores=2 memory.controllers=3", "one memory controller at most")]
    public void An_impossible_machine_is_refused_with_the_settings_at_odds(string settings, string cure)
    {
        string message = Assert.Throws<InputException>(() => new AccessRig(settings)).Message;
        Assert.Contains(cure, message, StringComparison.Ordinal);
        Assert.All(settings.Split(' '), pair => Assert.Contains(pair.Split('=')[0], message, StringComparison.Ordinal));
    }

    private static ulong Line(int number) => (ulong)number * 64;

    private static long Sent(AccessRig rig, string kind) =>
        rig.Stats().Items("network.kinds").Single(item => item.Label == kind).Count("messages");

    private static int VictimAfter(string settings, params int[] lines) => Enumerable.Range(0, 4).Single(candidate =>
    {
        AccessRig rig = new($"{OneSetOfFour} {settings}");
        foreach (int line in lines.Append(4)) rig.Read(0, Line(line));
        return rig.Read(0, Line(candidate)) > 0;
    });
}
