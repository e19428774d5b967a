using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Buses;

namespace Cohsim.Tests.Networks;

public sealed class BusTests
{
    private static readonly Clock Clock = TestNetwork.Core;

    [Theory]
    [InlineData("", 8, 1)]
    [InlineData("", 72, 5)]
    [InlineData("link_width=4B", 72, 18)]
    [InlineData("clock=500MHz", 72, 5 * 4)]
    public void A_packet_takes_a_bus_cycle_for_each_flit(string settings, int bytes, long cycles) =>
        Assert.Equal(cycles, new TestNetwork(4, $"topology=bus {settings}").Send(0, 3, bytes));

    [Fact]
    public void Packets_between_different_nodes_share_the_wires_and_fill_gaps()
    {
        TestNetwork bus = new(8, "topology=bus");
        Assert.Equal(7 + 5, bus.Send(0, 1, 72, departure: 7));
        Assert.Equal(5, bus.Send(2, 3, 72));
        Assert.Equal(12 + 5, bus.Send(4, 5, 72));
        Assert.Equal(5 + 1, bus.Send(6, 6, 8));
        Assert.Equal(16 / 20.0, bus.Report(cycle: 20).Value("bus.dataUse"));
    }

    [Theory]
    [InlineData(true, new long[] { 1, 1, 1 })]
    [InlineData(false, new long[] { 1, 2, 3 })]
    public void A_multicast_is_one_transfer(bool multicast, long[] cycles)
    {
        TestNetwork bus = new(4, $"topology=bus multicast={multicast}");
        bus.Network.Multicast(new Packet(0, 8, 0, 0), [1, 2, 3], 0, 0);
        Assert.Equal(cycles, bus.Arrivals.Select(arrival => Clock.CycleAt(arrival.Time)));
    }

    // Node 1 has just had the bus; then nodes 3, 1, 0 and 2 ask, in that order.
    [Theory]
    [InlineData("RoundRobin", new[] { 2, 3, 0, 1 })]
    [InlineData("Fifo", new[] { 3, 1, 0, 2 })]
    [InlineData("Priority", new[] { 0, 1, 2, 3 })]
    public void The_policy_orders_the_grants(string policy, int[] order)
    {
        BusArbiter arbiter = Arbiter(Enum.Parse<Arbitration>(policy));
        arbiter.Request(new(Node: 1, 0, 0, Ready: 0));
        Assert.Equal(1, Winner(arbiter, cycle: 0));
        foreach ((int asked, int node) in Enumerable.Index([3, 1, 0, 2])) arbiter.Request(new(node, 0, 0, Clock.TimeOf(asked)));
        Assert.Equal(order, Enumerable.Range(10, 4).Select(cycle => Winner(arbiter, cycle)));
    }

    [Fact]
    public void A_node_that_is_passed_over_keeps_its_turn()
    {
        BusArbiter arbiter = Arbiter(Arbitration.RoundRobin);
        foreach (int node in (int[])[0, 1, 2]) arbiter.Request(new(node, 0, 0, Ready: 0));
        Assert.Equal(1, Winner(arbiter, cycle: 0, barred: 0));
        Assert.Equal(0, Winner(arbiter, cycle: 1));
        Assert.Equal(2, Winner(arbiter, cycle: 2));
    }

    [Fact]
    public void A_grant_needs_a_ready_request_free_wires_and_room_for_a_transaction()
    {
        BusArbiter arbiter = new(new(Arbitration.Fifo, MostOpen: 2, Latency: 4, Occupancy: 3), 4, Clock, Clock);
        foreach (int node in (int[])[0, 1, 2]) arbiter.Request(new(node, 0, 0, Ready: Clock.TimeOf(1)));
        Assert.Equal([-1, 0, -1, -1, 1, -1, -1, -1], Enumerable.Range(0, 8).Select(cycle => Winner(arbiter, cycle)));
        arbiter.Close(Clock.TimeOf(8));
        Assert.Equal(2, Winner(arbiter, cycle: 8));

        StatGroup stats = new();
        arbiter.Report(stats, Clock.TimeOf(20));
        Assert.Equal((0 + 3 + 7) / 3.0, stats.Value("arbitrationWait"));
        Assert.Equal(3 * 3 / 20.0, stats.Value("addressUse"));
        Assert.Equal(19 / 20.0, stats.Value("use"));
        Assert.Equal((7 + 16 + 12) / 20.0, stats.Value("openTransactions"));
    }

    private static BusArbiter Arbiter(Arbitration policy) => new(new(policy, MostOpen: 8, 4, 1), nodes: 4, Clock, Clock);

    private static int Winner(BusArbiter arbiter, long cycle, int barred = -1) =>
        arbiter.TryGrant(Clock.TimeOf(cycle), new AllBut(barred), out BusRequest winner) ? winner.Node : -1;

    private sealed class AllBut(int barred) : IGrantFilter
    {
        public bool Allows(int node, long subject) => node != barred;
    }
}
