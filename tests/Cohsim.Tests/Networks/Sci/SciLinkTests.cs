using Cohsim.Engine;

namespace Cohsim.Tests.Networks.Sci;

public sealed class SciLinkTests
{
    [Theory]
    [InlineData(0, 1, 16, 6, 1, 4)]
    [InlineData(5, 2, 80, 6, 1, 20)]
    [InlineData(3, 7, 17, 2, 0, 8)]
    [InlineData(7, 6, 96, 11, 30, 24)]
    [InlineData(1, 4, 1, 1, 0, 4)]
    public void Latency_is_the_hops_and_the_length(int source, int target, int bytes, int node, int cable, int pairs)
    {
        SciRig sci = new(8, $"sci.node_latency={node} sci.cable_latency={cable}");

        // A packet is loaded in one cycle, and leaves in the next.
        Assert.Equal(1 + ((target - source + 8) % 8 * (node + cable)) + pairs, sci.Rig.Latency(source, target, bytes));
    }

    [Theory]
    [InlineData(16, 0, 5)]
    [InlineData(96, 0, 15)]
    [InlineData(80, 4, 17)]
    public void Each_host_adds_a_cycle_for_each_word_and_three_more(int bytes, int waits, int cycles)
    {
        SciRig sci = new(4, $"sci.host_clock=250MHz sci.host_waits={waits}");
        Assert.Equal(cycles + SciRig.Hop + (bytes / 4) + cycles, sci.Rig.Latency(0, 1, bytes));
    }

    [Fact]
    public void One_bus_serves_both_directions()
    {
        // Node 1 loads for 15 cycles of 40 ns from cycle 50 on. The packet that is whole in cycle 61 waits for that.
        SciRig sci = new(4, "sci.host_clock=25MHz");
        sci.Send(0, 1);
        sci.Send(1, 2, bytes: 96, cycle: 50);
        sci.Rig.Drain();
        Assert.Equal((0, 1, 4000L * (50 + 150 + 50)), sci.Rig.Arrivals[0]);
    }

    [Fact]
    public void Packets_have_one_idle_pair_between_them_and_echoes_take_their_last_four_symbols()
    {
        Assert.Equal("gPPPPgPPPPPPPPggg", TapOf(0, 17));
        Assert.Equal("g" + new string('g', SciRig.Hop) + "ggPPg" + "ggggggPPg", TapOf(1, 22));

        static string TapOf(int node, int steps)
        {
            SciRig sci = new(4);
            sci.Send(0, 1);
            sci.Send(0, 1, bytes: 32);
            return sci.Tap(node, steps);
        }
    }

    [Fact]
    public void A_packet_that_meets_a_sending_node_waits_in_its_fifo_and_the_go_bit_behind_it()
    {
        // Node 1 sends in cycles 1 to 12. The head from node 0 comes in cycle 8, and leaves after the idle of cycle 13.
        SciRig sci = new(4);
        sci.Send(0, 2);
        sci.Send(1, 2, bytes: 48);
        sci.Send(1, 2);
        Assert.Equal("gPPPPPPPPPPPP.PPPPgPPPPg", sci.Tap(1, 24));
        Assert.Equal(4, sci.Ring.Nodes[1].Transmitter.Peak);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_node_sends_only_after_a_go_bit(bool obeys)
    {
        // Node 1 puts out the stop idle of the test above in cycle 13. It passes node 2 in cycle 20, whose packet is ready.
        SciRig sci = new(8, $"sci.go_bits={obeys}");
        sci.Send(0, 4);
        sci.Send(1, 4, bytes: 48);
        int late = sci.Send(2, 4, cycle: 10);
        sci.Rig.Drain();
        Assert.Equal(obeys ? 26 : 21, sci.Where("leaves").Single(hop => hop.Tag == late).Cycle);
    }

    [Fact]
    public void A_fifo_that_is_smaller_than_a_packet_overflows()
    {
        SciRig sci = new(4, "sci.bypass_fifo=92B");
        sci.Send(0, 2, bytes: 96);
        sci.Send(1, 2, bytes: 96, cycle: SciRig.Hop);
        Assert.Contains("bypass FIFO of node 1 overflows", Assert.Throws<SimulationException>(sci.Rig.Drain).Message);
    }

    [Theory]
    [InlineData(97, 2, 80 + 48)]
    [InlineData(16 + 128, 2, 160)]
    [InlineData(16 + 4096, 64, 64 * 80)]
    public void A_large_packet_is_split_and_arrives_once(int bytes, int parts, int onWire)
    {
        SciRig sci = new(4);
        sci.Send(0, 2, bytes);
        sci.Rig.Drain();
        Assert.Equal([0], sci.Arrived);
        Assert.Equal((parts, onWire / 2), (sci["sent"], sci["sentSymbols"]));
    }

    [Theory]
    [InlineData("sci.scrubber=4", 72, "the ring has no such node; give 0 to 3")]
    [InlineData("sci.host_clock=1kHz", 72, "too slow")]
    [InlineData("sci.bypass_fifo=98B", 72, "multiple of 4 bytes")]
    [InlineData("", 5000, "cannot carry a packet of 5000 bytes")]
    public void What_cannot_be_built_is_refused(string settings, int bytes, string reason)
    {
        SteppedRig Build() => new(4, $"{SciRig.Basics} {settings}", plan => plan with { MostBytes = bytes });
        Assert.Contains(reason, Assert.Throws<InputException>(Build).Message);
    }

    [Fact]
    public void A_followed_packet_tells_its_way()
    {
        SciRig sci = new(4);
        sci.Send(3, 1);
        sci.Rig.Drain();
        Assert.Equal(
            [
                (0, "is loaded into a send slot of node 3"), (1, "leaves node 3 as 8 symbols, phase DoTry"), (8, "passes node 0"),
                (18, "is queued at node 1"), (18, "is unloaded by the host of node 1"),
            ],
            sci.Hops.Select(hop => ((int)hop.Cycle, hop.What)));
    }

    [Fact]
    public void A_strobe_times_the_ring_and_each_node_and_has_no_echo()
    {
        // The strobe leaves node 2 in cycle 1. It waits at node 3 from cycle 8 until a packet of 24 pairs and an idle are out.
        SciRig sci = new(4, "sci.strobe_interval=1000 sci.scrubber=2");
        sci.Send(3, 0, bytes: 96);
        sci.Rig.Drain();
        Assert.Equal([6, 6, 0, 6 + 18], Enumerable.Range(0, 4).Select(node => sci[$"nodes[{node}].strobeThrough"]));
        Assert.Equal(((4 * SciRig.Hop) + 18, 2, 1), (sci["nodes[2].strobeTrip"], sci["sent"], sci["echoes"]));

        sci.Send(3, 0, cycle: 999);
        sci.Rig.Drain();
        Assert.Equal(1, sci["nodes[2].sent"]);
        sci.Send(3, 0);
        sci.Rig.Drain();
        Assert.Equal(2, sci["nodes[2].sent"]);
    }

    [Fact]
    public void An_empty_ring_takes_no_steps_and_its_counts_flip_once_in_each_trip()
    {
        const long Trips = 1_000_000_000;
        SciRig sci = new(4);
        sci.Send(1, 2, cycle: Trips * 4 * SciRig.Hop);
        sci.Rig.Run(1);
        Assert.Equal((Trips, Trips), (sci["nodes[3].circulationFlips"], sci["nodes[3].allocationFlips"]));
        sci.Rig.Run(60);
        Assert.Equal(EventQueue.Never, sci.Ring.NextStep);
    }
}
