using Cohsim.Guest.Execution;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

public sealed class LinkedDirectoryTests
{
    private const string List = "protocol=sci-list", Forwarding = $"{List} list.forward=true", Tree = "protocol=stp-tree";

    // Every hop takes as long, and so much longer than all else that a miss's time gives their number. Node 0 is the home
    // of line 0 and makes no access. A cache holds one line, so reading another evicts line 0.
    private const string Machine = "cores=24 l2.size=0 home.in_memory=true network.topology=fixed network.latency=10000 "
        + "l1d.size=64B l1d.ways=1";

    private const int Outsider = 23;

    [Theory]
    [InlineData(List, 2, 4)]
    [InlineData(Tree, 2, 4)]
    [InlineData(Forwarding, 3, 3)]
    public void A_read_goes_to_memory_or_with_forwarding_to_the_head(string protocol, int shared, int dirty)
    {
        AccessRig rig = Rig(protocol, readers: 0);
        Assert.Equal([2, shared, shared], new[] { rig.Read(1, 0), rig.Read(2, 0), rig.Read(3, 0) }.Select(Hops));
        rig.Write(4, 0);
        Assert.Equal([dirty, 0], new[] { rig.Read(5, 0), rig.Read(4, 0) }.Select(Hops));
    }

    // The list takes 2n + 2 hops and with forwarding n + 2; a tree of d levels takes 4 + 2d.
    [Theory]
    [InlineData(List, 1, 4)]
    [InlineData(List, 16, 34)]
    [InlineData(Forwarding, 1, 3)]
    [InlineData(Forwarding, 16, 18)]
    [InlineData(Tree, 1, 6)]
    [InlineData(Tree, 15, 12)]
    [InlineData(Tree, 16, 14)]
    [InlineData($"{Tree} tree.fan_out=1", 16, 36)]
    [InlineData($"{Tree} tree.fan_out=4", 21, 10)]
    [InlineData($"{Tree} tree.fan_out=4", 22, 12)]
    [InlineData($"{Tree} tree.fan_out=8", 9, 8)]
    public void A_write_waits_for_the_whole_list_or_the_height_of_the_tree(string protocol, int copies, int hops) =>
        Assert.Equal(hops, Hops(Rig(protocol, copies).Write(Outsider, 0)));

    [Theory]
    [InlineData(List, 4)]
    [InlineData(Tree, 4)]
    [InlineData(Forwarding, 3)]
    public void A_write_takes_a_dirty_line_straight_from_its_owner(string protocol, int hops)
    {
        AccessRig rig = Rig(protocol, readers: 0);
        Assert.Equal([2, hops], new[] { rig.Write(1, 0), rig.Write(2, 0) }.Select(Hops));
    }

    [Theory]
    [InlineData(List, 8 + 64)]
    [InlineData(Tree, 8 + 64)]
    [InlineData(Forwarding, 8)]
    public void A_writer_keeps_its_own_copy_and_only_forwarding_spares_the_data(string protocol, int ackBytes)
    {
        AccessRig rig = Rig(protocol, readers: 3);
        rig.Write(2, 0);
        Assert.Equal([0, 1, 0, 1], rig.Stats().Items("cores").Take(4).Select(core => core.Count("l1d.invalidationsReceived")));
        Assert.Equal(ackBytes, Sent(rig, "WriteAck", "bytes"));
    }

    [Theory]
    [InlineData(List)]
    [InlineData(Tree)]
    public void Readers_do_not_wait_for_each_other_to_link(string protocol) => Assert.All(
        Rig(protocol, readers: 0).Time(MemoryOperation.Load, [.. Enumerable.Range(1, 8).Select(core => (core, 0UL))]),
        cycles => Assert.Equal(2, Hops(cycles)));

    // Cache 5 is the head, and cache 1 the tail.
    [Theory]
    [InlineData(5, 0, 1)]
    [InlineData(3, 1, 1)]
    [InlineData(1, 1, 0)]
    public void A_cache_leaves_the_list_through_its_neighbours(int leaver, int unlinks, int attaches)
    {
        AccessRig rig = Rig(List, readers: 5);
        Evict(rig, leaver);
        Assert.Equal((1 - unlinks, unlinks, 4 + attaches), (Sent(rig, "Leave"), Sent(rig, "Unlink"), Sent(rig, "Attach")));
        Assert.Equal((2 * 4) + 2, Hops(rig.Write(Outsider, 0)));
    }

    // Whichever caches leave and come back, a write finds each of the others once, in the fewest levels that hold them.
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    public void The_tree_stays_balanced_as_caches_come_and_go(int fanOut)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = new(seed);
            AccessRig rig = Rig($"{Tree} tree.fan_out={fanOut}", readers: 22);
            HashSet<int> members = [.. Enumerable.Range(1, 22)];
            for (int step = 0; step < 3 * seed; step++)
            {
                int core = random.Next(1, 23);
                if (members.Add(core)) rig.Read(core, 0);
                else if (members.Remove(core)) Evict(rig, core);
            }

            int levels = 0;
            for (int room = 0; room < members.Count; room = (room * fanOut) + 1) levels++;
            Assert.Equal((4 + (2 * levels), members.Count), (Hops(rig.Write(Outsider, 0)), Sent(rig, "Inv")));
        }
    }

    [Theory]
    [InlineData("sci-list", "list.forward=true", "Gone")]
    [InlineData("stp-tree", "tree.fan_out=1", "Moved")]
    [InlineData("stp-tree", "tree.fan_out=5", "Moved")]
    public void A_variant_stays_right_in_races(string protocol, string variant, string rareKind)
    {
        long rare = 0;
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = new(seed);
            AccessRig rig = new($"{RandomAccessTests.RandomMachine(protocol, random)} {variant}", frames: 4);
            RandomAccessTests.Fight(rig, random, accesses: 5000);
            rare += Sent(rig, rareKind);
        }

        Assert.True(rare > 0);
    }

    [Theory]
    [InlineData(Forwarding)]
    [InlineData($"{Tree} consistency=weak")]
    public void A_program_in_small_caches_is_exact_however_it_is_stepped(string protocol) =>
        LockstepTests.AssertExact(Guests.Workload("radix -n 1024"), $"{protocol} cores=8 l1d.size=1KB l1i.size=1KB");

    private static AccessRig Rig(string protocol, int readers)
    {
        AccessRig rig = new($"{protocol} {Machine}");
        for (int core = 1; core <= readers; core++) rig.Read(core, 0);
        return rig;
    }

    // Each core has a line of its own for this, which it then shares with nobody.
    private static void Evict(AccessRig rig, int core) => rig.Read(core, 64 * (ulong)core);

    private static long Sent(AccessRig rig, string kind, string statistic = "messages") =>
        rig.Stats().Items("network.kinds").Single(one => one.Label == kind).Count(statistic);

    private static long Hops(long cycles) => cycles / 10000;
}
