using Cohsim.Guest.Execution;

namespace Cohsim.Tests.Machines;

/// <summary>Derives the cycles of single misses from the settings, on a 4x4 mesh where line n has home n.</summary>
public sealed class MissTimingTests
{
    public static TheoryData<int, int, int, int, int, int> Timings => new()
    {
        // cache, home, l2, router, link, memory
        { 2, 10, 6, 1, 1, 100 },
        { 3, 17, 11, 4, 2, 231 },
        { 1, 5, 0, 2, 3, 40 },
    };

    [Theory]
    [MemberData(nameof(Timings))]
    public void A_miss_to_memory_crosses_to_the_home_and_on_to_its_controller(
        int cache, int home, int l2, int router, int link, int memory)
    {
        Mesh mesh = new(cache, home, l2, router, link, memory);

        // Homes 4 to 7 have their controller on tile 6. It takes 64 B / 16 GiB/s = 3.73 ns, or 8 cycles, for the line.
        long expected = cache + mesh.Control(15, 4) + home + mesh.Control(4, 6) + 8 + memory + mesh.Data(6, 4) + home
            + mesh.Data(4, 15);
        Assert.Equal(expected, mesh.Rig.Read(15, Line(4)));
    }

    [Theory]
    [MemberData(nameof(Timings))]
    public void A_local_miss_uses_no_link(int cache, int home, int l2, int router, int link, int memory)
    {
        Mesh mesh = new(cache, home, l2, router, link, memory);
        mesh.Share(Line(5), 0, 1);
        Assert.Equal(cache + 1 + home + l2 + 1, mesh.Rig.Read(5, Line(5)));
        Assert.Equal(0, mesh.Rig.Read(5, Line(5) + 8));
    }

    [Theory]
    [MemberData(nameof(Timings))]
    public void A_remote_miss_takes_two_hops(int cache, int home, int l2, int router, int link, int memory)
    {
        Mesh mesh = new(cache, home, l2, router, link, memory);
        mesh.Share(Line(3), 0, 1);
        Assert.Equal(cache + mesh.Control(12, 3) + home + l2 + mesh.Data(3, 12), mesh.Rig.Read(12, Line(3)));
    }

    [Theory]
    [MemberData(nameof(Timings))]
    public void A_miss_to_a_dirty_line_takes_three_hops(int cache, int home, int l2, int router, int link, int memory)
    {
        Mesh mesh = new(cache, home, l2, router, link, memory);
        mesh.Rig.Write(9, Line(3));
        Assert.Equal(
            cache + mesh.Control(12, 3) + home + mesh.Control(3, 9) + cache + mesh.Data(9, 12), mesh.Rig.Write(12, Line(3)));
        Assert.Equal(
            cache + mesh.Control(6, 3) + home + mesh.Control(3, 12) + cache + mesh.Data(12, 6), mesh.Rig.Read(6, Line(3)));
    }

    [Theory]
    [MemberData(nameof(Timings))]
    public void An_upgrade_waits_for_the_furthest_sharer(int cache, int home, int l2, int router, int link, int memory)
    {
        Mesh mesh = new(cache, home, l2, router, link, memory);
        mesh.Share(Line(0), 1, 4, 15);
        Assert.Equal(cache + mesh.Control(1, 0) + home + mesh.Control(0, 15) + cache + mesh.Control(15, 1),
            mesh.Rig.Write(1, Line(0)));
        Assert.Equal(1, mesh.Rig.Stats().Count("cores[1].l1d.upgrades"));
        Assert.Equal(0, mesh.Rig.Stats().Count("cores[1].l1d.writeMisses"));
        Assert.Equal(1, mesh.Rig.Stats().Count("cores[15].l1d.invalidationsReceived"));
    }

    [Theory]
    [MemberData(nameof(Timings))]
    public void A_write_miss_waits_for_the_later_of_data_and_acks(int cache, int home, int l2, int router, int link, int memory)
    {
        Mesh mesh = new(cache, home, l2, router, link, memory);
        mesh.Share(Line(0), 4, 15);
        long data = l2 + mesh.Data(0, 1), acks = mesh.Control(0, 15) + cache + mesh.Control(15, 1);
        Assert.Equal(cache + mesh.Control(1, 0) + home + Math.Max(data, acks), mesh.Rig.Write(1, Line(0)));
    }

    [Theory]
    [InlineData("dir-msi", 2 + 10 + 10 + 10)]
    [InlineData("dir-mesi", 0)]
    [InlineData("dir-moesi", 0)]
    public void Only_an_exclusive_state_makes_the_first_write_free(string protocol, int cycles)
    {
        AccessRig rig = new($"protocol={protocol} network.topology=fixed network.latency=10");
        rig.Read(0, Line(1));
        Assert.Equal(cycles, rig.Write(0, Line(1)));
    }

    [Fact]
    public void A_home_takes_one_message_in_each_occupancy()
    {
        AccessRig rig = new("protocol=dir-msi network.topology=fixed network.latency=10 home.occupancy=7");
        rig.Read(0, Line(9));
        const long Alone = 2 + 10 + 10 + 6 + 10;
        Assert.Equal([Alone, Alone + 7, Alone + 14], rig.Time(MemoryOperation.Load, (1, Line(9)), (2, Line(9)), (3, Line(9))));
    }

    [Fact]
    public void Memory_carries_one_line_at_a_time()
    {
        // 64 bytes at 10^9 bytes a second take 64 ns, or 128 cycles.
        AccessRig rig = new("network.topology=fixed memory.controllers=1 memory.bandwidth=1000000000");
        long[] cycles = rig.Time(MemoryOperation.Load, (10, Line(1)), (11, Line(2)), (12, Line(3)));
        Assert.Equal([128, 128], [cycles[1] - cycles[0], cycles[2] - cycles[1]]);
    }

    [Fact]
    public void A_home_with_one_miss_buffer_reads_memory_in_turn()
    {
        AccessRig rig = new("network.topology=fixed network.latency=10 home.miss_buffers=1 memory.latency=100");
        long[] cycles = rig.Time(MemoryOperation.Load, (10, Line(1)), (11, Line(17)));
        Assert.Equal(10 + 10 + 8 + 100 + 10, cycles[1] - cycles[0]);
    }

    [Fact]
    public void A_private_L2_serves_what_the_L1_lost()
    {
        AccessRig rig = new("l2.shared=false l2.latency=9 cache.latency=3 l1d.size=64B l1d.ways=1");
        rig.Read(0, Line(1));
        rig.Read(0, Line(2));
        long messages = rig.Stats().Count("network.messages");
        Assert.Equal(3 + 9, rig.Read(0, Line(1)));
        Assert.Equal(messages, rig.Stats().Count("network.messages"));
    }

    private static ulong Line(int number) => (ulong)number * 64;

    private sealed class Mesh(int cache, int home, int l2, int router, int link, int memory)
    {
        public AccessRig Rig { get; } = new(
            $"cache.latency={cache} home.latency={home} l2.latency={l2} network.router_latency={router} "
            + $"network.link_latency={link} memory.latency={memory}");

        /// <summary>8 bytes are one flit.</summary>
        public long Control(int from, int to)
        {
            int hops = Math.Abs((from % 4) - (to % 4)) + Math.Abs((from / 4) - (to / 4));
            return ((hops + 1) * router) + (hops * link);
        }

        /// <summary>72 bytes are five flits of 16.</summary>
        public long Data(int from, int to) => Control(from, to) + 4;

        public void Share(ulong address, params int[] cores)
        {
            foreach (int core in cores) Rig.Read(core, address);
        }
    }
}
