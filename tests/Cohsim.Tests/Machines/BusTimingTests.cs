using Cohsim.Guest.Execution;

namespace Cohsim.Tests.Machines;

/// <summary>Derives the cycles of misses on a snooping bus from the settings.</summary>
public sealed class BusTimingTests
{
    // With the defaults: 72 bytes are five flits of 16, and 64 B at 16 GiB/s take 3.73 ns, or 8 cycles.
    private const int Cache = 2, Request = 4, Home = 10, Transfer = 8, Memory = 100, Flits = 5;
    private const int FromMemory = Cache + Request + Home + Transfer + Memory + Home + Flits;

    public static TheoryData<string, int, int, int, int, int> Timings => new()
    {
        // mode, cache, request, home, memory, width
        { "split", 2, 4, 10, 100, 16 },
        { "atomic", 3, 9, 17, 231, 8 },
        { "split", 1, 1, 1, 0, 128 },
    };

    [Theory]
    [MemberData(nameof(Timings))]
    public void A_miss_is_the_sum_of_its_steps(string mode, int cache, int request, int home, int memory, int width)
    {
        AccessRig rig = BusRig.For("mesi", $"bus.mode={mode} cache.latency={cache} bus.request_latency={request} "
            + $"home.latency={home} memory.latency={memory} network.link_width={width}B");
        int flits = (72 + width - 1) / width;
        Assert.Equal(cache + request + home + Transfer + memory + home + flits, rig.Write(0, 0));
        Assert.Equal(cache + request + cache + flits, rig.Read(1, 0));
        Assert.Equal(cache + request, rig.Write(1, 0));
    }

    [Theory]
    [InlineData(false, 4 * Flits)]
    [InlineData(true, 4 * (3 + Flits))]
    public void A_request_takes_the_data_wires_only_on_a_multiplexed_bus(bool multiplexed, int cycles)
    {
        AccessRig rig = BusRig.For("msi", $"bus.multiplexed={multiplexed} bus.request_occupancy=3");
        Assert.Equal(FromMemory, rig.Time(MemoryOperation.Load, (0, 0), (1, 64), (2, 128), (3, 192)).Min());
        Assert.Equal(cycles, rig.Stats().Count("network.flits"));
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, Flits - 1)]
    public void There_it_waits_for_a_line_that_is_crossing(bool multiplexed, int wait)
    {
        AccessRig rig = BusRig.For("msi", $"bus.multiplexed={multiplexed}");
        rig.Read(1, 64);

        // Core 1 hits once, and times its upgrade to win the bus in the second cycle of core 0's line.
        int[] turns = new int[2];
        rig.Pause = () => FromMemory - Flits + 1 - Cache;
        rig.Next = (core, access) =>
        {
            access.Set(turns[core] == 0 ? MemoryOperation.Load : MemoryOperation.Store, 64 * (ulong)core, 8);
            return turns[core]++ <= core;
        };
        rig.Run([0, 1]);
        Assert.Equal(Cache + wait + Request, rig.Stats().Value("l1d.upgradeLatency"));
    }

    [Fact]
    public void The_steps_on_the_bus_follow_its_clock() =>
        Assert.Equal(FromMemory + Request + Flits, BusRig.For("mesi", "network.clock=1GHz").Read(0, 0));

    [Fact]
    public void An_update_costs_a_request_and_a_write_miss_to_a_shared_line_costs_two()
    {
        AccessRig rig = BusRig.For("dragon");
        rig.Read(0, 0);
        Assert.Equal(FromMemory + Cache + Request, rig.Write(1, 0));
        long flits = rig.Stats().Count("network.flits");
        Assert.Equal(Cache + Request, rig.Write(0, 0));
        Assert.Equal(flits + 1, rig.Stats().Count("network.flits")); // a header and a word
        Assert.Equal(0, rig.Read(1, 0));
    }

    [Theory]
    [InlineData("bus.mode=atomic")]
    [InlineData("bus.transactions=1")]
    public void An_atomic_bus_is_held_until_the_data_has_come(string bus)
    {
        AccessRig rig = BusRig.For("mesi", bus);
        Assert.Equal([FromMemory, (2 * FromMemory) - Cache], rig.Time(MemoryOperation.Load, (0, 0), (1, 64)));
        Assert.Equal((0 + FromMemory - Cache) / 2.0, rig.Stats().Value("network.bus.arbitrationWait"));
    }

    [Theory]
    [InlineData(1, Flits)]
    [InlineData(20, 20)]
    public void A_split_bus_overlaps_misses_as_far_as_its_wires_allow(int occupancy, int apart)
    {
        AccessRig rig = BusRig.For("mesi", $"memory.controllers=4 bus.request_occupancy={occupancy}");
        Assert.Equal([FromMemory, FromMemory + apart], rig.Time(MemoryOperation.Load, (0, 0), (1, 64)));
    }

    [Fact]
    public void A_split_bus_has_one_transaction_for_each_line() =>
        Assert.Equal([FromMemory, (2 * FromMemory) - Cache], BusRig.For("mesi").Time(MemoryOperation.Load, (0, 0), (1, 0)));

    [Fact]
    public void On_an_atomic_bus_a_miss_waits_for_its_victim_to_cross_but_not_for_memory_to_store_it()
    {
        AccessRig rig = BusRig.For("mesi", "bus.mode=atomic l1d.size=64B l1d.ways=1 memory.controllers=4");
        rig.Write(0, 0);
        Assert.Equal(Request + Flits + FromMemory, rig.Read(0, 64));
    }

    [Fact]
    public void A_shared_L2_stands_in_front_of_memory()
    {
        AccessRig rig = BusRig.For("msi", "l2.size=4KB l2.latency=7");
        rig.Read(0, 0);
        Assert.Equal(Cache + Request + Home + 7 + Flits, rig.Read(1, 0));
    }

    [Fact]
    public void A_directory_protocol_sends_its_messages_over_the_data_wires()
    {
        AccessRig rig = new("protocol=dir-mesi network.topology=bus cores=4");
        Assert.Equal(Cache + 1 + Home + Transfer + Memory + Home + Flits, rig.Read(0, 64));
        Assert.Equal(1 + Flits, rig.Stats().Count("network.flits"));
    }
}
