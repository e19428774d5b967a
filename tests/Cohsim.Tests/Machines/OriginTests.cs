using Cohsim.Guest.Execution;
using static Cohsim.Tests.Machines.HopCounting;

namespace Cohsim.Tests.Machines;

public sealed class OriginTests
{
    private const string Machine = $"{SlowHops} protocol=dir-origin l1d.size=64B l1d.ways=1";

    [Fact]
    public void A_lone_reader_writes_without_asking()
    {
        AccessRig rig = new(Machine);
        Assert.Equal((2, 0), (Hops(rig.Read(1, 0)), rig.Write(1, 0)));
    }

    // A header has 8 bytes, and a line 64.
    [Theory]
    [InlineData(false, "OwnerAck", 8)]
    [InlineData(true, "OwnerData", 72)]
    public void The_speculative_reply_spares_a_clean_owner_the_data(bool dirty, string answer, int bytes)
    {
        AccessRig rig = new(Machine);
        rig.Do(1, dirty ? MemoryOperation.Store : MemoryOperation.Load, 0, operand: 7);
        Assert.Equal([3, 2], new[] { rig.Read(2, 0), rig.Read(3, 0) }.Select(Hops));
        Assert.Equal([(1, 72), (1, bytes), (1, bytes)], ((string[])["SpecReply", answer, "Revision"]).Select(rig.Traffic));
        Assert.Equal(dirty ? 7UL : 0, rig.Do(2, MemoryOperation.Load, 0));
    }

    [Fact]
    public void A_clean_line_is_dropped_silently_and_its_owner_gets_it_again_from_the_home()
    {
        AccessRig rig = new(Machine);
        Assert.Equal([2, 2, 2], new[] { rig.Read(1, 0), rig.Read(1, 512), rig.Read(1, 0) }.Select(Hops));
        Assert.Equal(6, rig.Stats().Count("network.messages"));
    }

    [Theory]
    [InlineData(false, 3)]
    [InlineData(true, 2)]
    public void An_upgrade_waits_for_the_acks_unless_replies_are_eager(bool eager, int hops)
    {
        AccessRig rig = new($"{Machine} origin.eager_replies={eager}");
        for (int core = 1; core <= 3; core++) rig.Read(core, 0);
        Assert.Equal(hops, Hops(rig.Write(1, 0)));
        Assert.Equal([(1, 8), (2, 16)], ((string[])["UpgradeAck", "InvAck"]).Select(rig.Traffic));
    }

    [Fact]
    public void A_busy_home_refuses_and_the_cache_asks_again()
    {
        AccessRig rig = new(Machine);
        rig.Write(1, 0);
        Assert.Equal([3, 2 + 2], rig.Time(MemoryOperation.Load, (2, 0), (3, 0)).Select(Hops).Order());
        Assert.Equal(1, rig.Traffic("Nack").Messages);
    }

    [Fact]
    public void A_write_back_that_crosses_an_intervention_is_passed_on_by_the_home()
    {
        AccessRig rig = new(Machine);
        rig.Write(2, 0);

        // Both messages reach the home in one cycle, where the lower sender goes first.
        Assert.Equal([2, 2], rig.Time(MemoryOperation.Load, (1, 0), (2, 64)).Select(Hops));
        Assert.Equal([(1, 8), (1, 72), (0, 0)], ((string[])["WritebackBusyAck", "OwnerData", "Revision"]).Select(rig.Traffic));
        Assert.Equal(1UL, rig.Do(1, MemoryOperation.Load, 0));
    }

    [Fact]
    public void A_line_gives_up_its_entry_though_the_owners_answer_had_to_wait_for_memory()
    {
        AccessRig rig = new("protocol=dir-origin cores=8 network.topology=fixed l2.size=0 memory.latency=1000 "
            + "directory.entries=1 directory.ways=1");
        rig.Write(1, 0);
        rig.Time(MemoryOperation.Load, (2, 0), (3, 512));
        Assert.Equal(1, rig.Stats().Count("home.recalls"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void No_miss_is_refused_more_often_than_its_patience(int patience)
    {
        // Of seven writers to an owned line one is served at once, and all others are refused until they may queue.
        Assert.Equal(Enumerable.Range(0, patience).Sum(round => 6 - round), Refusals(patience));
        Assert.True(Refusals(patience) < Refusals(0));

        static long Refusals(int patience)
        {
            AccessRig rig = new($"{Machine} origin.patience={patience}");
            rig.Write(0, 0);
            rig.Time(MemoryOperation.Store, [.. Enumerable.Range(1, 7).Select(core => (core, 0UL))]);
            return rig.Traffic("Nack").Messages;
        }
    }
}
