using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Stepping;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Networks;

/// <summary>What all stepped networks share, shown on one in which a packet takes as many cycles as it has bytes.</summary>
public sealed class InterfaceTests
{
    [Fact]
    public void Sending_and_receiving_occupy_a_node_unless_they_are_pipelined()
    {
        const string Times = "interface.send=4 interface.receive=6";
        Assert.Equal([4 + 10 + 6, 4 + 10 + 12], Delays.Run(Times, MessageOrder.None, (10, 0), (10, 0)).Cycles);
        Assert.Equal([20, 20], Delays.Run($"{Times} interface.pipelined=true", MessageOrder.None, (10, 0), (10, 0)).Cycles);
    }

    [Fact]
    public void An_early_packet_is_stored_and_taken_out_again_at_twice_the_cost_of_a_sequence_number()
    {
        const int R = 10, First = R + 100 + R;
        Assert.Equal([First, First + (2 * R)], Delays.Run("interface.sequencing=10", MessageOrder.None, (100, 0), (1, 0)).Cycles);
    }

    [Fact]
    public void Order_that_a_network_does_not_keep_is_restored_at_no_cost() =>
        Assert.Equal([30, 30, 40], Delays.Run("", MessageOrder.Pair, (30, 0), (5, 0), (40, 0)).Cycles);

    [Fact]
    public void Overtaking_is_counted_for_each_packet_passed_and_for_its_block()
    {
        // The third passes the first two, one of them about its block; the second passes the first.
        StatGroup stats = new();
        Delays.Run("interface.count_reordering=true", MessageOrder.None, (30, 7), (20, 8), (10, 7), (40, 7)).Report(stats, 0);
        Assert.Equal(
            [4, 2, 3, 1],
            ((string[])["arrivals", "overtaking", "events", "sameBlockEvents"])
                .Select(name => stats.Count($"reordering.{name}")));
    }

    private sealed class Sink : IPacketSink
    {
        public SortedDictionary<int, long> Times { get; } = [];

        public void Arrives(int tag, int node, long time) => Times.Add(tag, time);
    }

    private sealed class Delays(NetworkPlan plan) : SteppedNetwork(plan, MessageOrder.None)
    {
        private readonly PriorityQueue<int, (long Cycle, int Tag)> _due = new();

        public IEnumerable<long> Cycles => ((Sink)Plan.Sink).Times.Values.Select(Plan.Clock.CycleAt);

        public static Delays Run(string settings, MessageOrder order, params (int Bytes, long Block)[] packets)
        {
            Clock clock = new(1000);
            Delays network = new(new(Guests.SettingsOf(settings), 2, clock, new Sink()) { Clock = clock, Order = order });
            foreach ((int tag, (int bytes, long block)) in packets.Index())
                network.Send(new(0, bytes, 0, tag) { Block = block }, 1, 0, 0);
            while (network.UnderWay > 0) network.Step();
            return network;
        }

        public override long LeastTime(int source, int destination) => 1;

        public override void Audit() => Assert.InRange(_due.Count, 0, UnderWay);

        protected override void Enter(int id, long cycle)
        {
            Depart(id, cycle);
            _due.Enqueue(id, (cycle + this[id].Packet.Bytes - 1, this[id].Packet.Tag));
        }

        protected override long Advance(long cycle)
        {
            while (_due.TryPeek(out int id, out (long Cycle, int) next))
            {
                if (next.Cycle > cycle) return next.Cycle;
                _due.Dequeue();
                Deliver(id, cycle + 1);
            }

            return EventQueue.Never;
        }

        protected override string DescribeStall() => "";
    }
}
