using Cohsim.Engine;
using Cohsim.Networks.Sci;

namespace Cohsim.Tests.Networks.Sci;

public sealed class SciDriftTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(300)]
    public void A_node_adds_as_many_idles_as_its_clock_gains_on_the_one_before(int packets)
    {
        const int Nodes = 5, Cycles = 100_000;
        SciRig sci = new(Nodes, "sci.drift=10000 sci.bypass_fifo=128B");
        for (int i = 0; i < packets; i++) sci.Send(i % Nodes, (i + 3) % Nodes, bytes: 96);
        sci.Send(0, 1, cycle: Cycles);
        sci.Rig.Drain();

        Assert.Equal(packets + 1, sci.Arrived.Count());
        Assert.True(sci["addedIdles"] > 0 && sci["droppedIdles"] > 0);
        for (int node = 0; node < Nodes; node++)
        {
            // Each of the two clocks is a cycle off by its phase, and the buffer holds a few pairs.
            double gained = Cycles * 1e-6 * (SlownessOf(sci, (node + Nodes - 1) % Nodes) - SlownessOf(sci, node));
            double added = (sci[$"nodes[{node}].addedIdles"] - sci[$"nodes[{node}].droppedIdles"]) / Pair.Symbols;
            Assert.InRange(added - gained, -2 - ElasticBuffer.Capacity, 2 + ElasticBuffer.Capacity);
        }
    }

    [Fact]
    public void The_buffer_is_part_of_the_nodes_latency()
    {
        // Clocks that are one part in a million apart leave out no cycle this early.
        Assert.Equal(1 + (3 * SciRig.Hop) + 4, new SciRig(8, "sci.drift=1").Rig.Latency(0, 3, 16));
    }

    [Fact]
    public void A_stream_is_no_faster_than_the_slowest_clock_on_its_way()
    {
        // A packet and its idle take 25 of that node's cycles. It must drop such idles, and so hold the sender back.
        const int Packets = 2000;
        SciRig sci = new(6, "sci.drift=10000 sci.bypass_fifo=128B sci.send_slots=8");
        int slowest = Enumerable.Range(0, 6).MaxBy(node => SlownessOf(sci, node));
        for (int i = 0; i < Packets; i++) sci.Send((slowest + 5) % 6, (slowest + 1) % 6, bytes: 96);
        sci.Rig.Drain();

        double cycles = sci.Rig.Arrivals[^1].Time / 4000.0;
        Assert.Equal(Enumerable.Range(0, Packets), sci.Arrived);
        Assert.True(cycles >= 25 * Packets / (1 - (1e-6 * SlownessOf(sci, slowest))));
        Assert.True(sci[$"nodes[{slowest}].bypassDepth"] > 0);
    }

    [Fact]
    public void A_node_of_one_cycle_has_no_room_for_the_buffer() => Assert.Contains(
        "give it 2 or more", Assert.Throws<InputException>(() => new SciRig(4, "sci.drift=100 sci.node_latency=1")).Message);

    private static int SlownessOf(SciRig sci, int node) => sci.Ring.Nodes[node].Elastic!.Slowness;
}
