using Cohsim.Engine;
using Cohsim.Networks.Sci;

namespace Cohsim.Tests.Networks.Sci;

public sealed class SciErrorTests
{
    // Node 1 sends to node 3, and the echo returns by nodes 4 and 0, the scrubber.
    [Theory]
    [InlineData("Packet", 2, "2 badPassingCrc, 1 echoTimeout", 0, 0)]
    [InlineData("Packet", 3, "3 badStrippedCrc, 1 echoTimeout", 0, 0)]
    [InlineData("Echo", 4, "4 badPassingCrc, 1 echoTimeout", 1, 0)]
    [InlineData("Echo", 1, "1 badStrippedCrc, 1 echoTimeout", 1, 0)]
    [InlineData("StrayEcho", 4, "4 badPassingCrc, 1 echoTimeout", 1, 1)]
    [InlineData("Misaddressed", 2, "1 noTarget", 0, 1)]
    [InlineData("Parity", 1, "1 sendParity", 0, 0)]
    public void An_error_is_logged_where_it_is_found_and_the_host_sends_again(
        string fault, int node, string log, int copies, int scrubbed)
    {
        SciRig sci = new(5);
        sci.Ring.Faults.Direct(Enum.Parse<Fault>(fault), node);
        sci.Send(1, 3);
        sci.Rig.Drain();
        Assert.Equal(log.Split(", ").Order(), Log(sci));
        Assert.Equal([0], sci.Arrived);
        Assert.Equal((1, copies, scrubbed), (sci["resent"], sci["discarded"], sci["nodes[0].scrubbed"]));
    }

    [Fact]
    public void A_packet_for_an_absent_node_is_scrubbed_on_its_second_pass_and_given_up()
    {
        SciRig sci = new(4, "sci.scrubber=2 sci.resends=3");
        sci.Send(1, 9);
        sci.Rig.Drain();
        Assert.Equal(1 + (5 * SciRig.Hop) + 3, sci.Where("is scrubbed by node 2")[0].Cycle);
        Assert.Equal((4, 4), (sci["sent"], sci["errors.noTarget"]));
        Assert.Equal([0], sci.Rig.Drops);
    }

    [Theory]
    [InlineData("Packet", 2, true)]
    [InlineData("Echo", 0, false)]
    public void A_packet_that_is_given_up_is_dropped_only_if_its_target_never_took_it(string fault, int node, bool dropped)
    {
        SciRig sci = new(4, "sci.resends=0");
        sci.Ring.Faults.Direct(Enum.Parse<Fault>(fault), node);
        sci.Send(0, 2, bytes: 200);
        sci.Rig.Drain();
        Assert.Equal(dropped ? (1, 0) : (0, 1), (sci.Rig.Drops.Count, sci.Rig.Arrivals.Count));
    }

    [Fact]
    public void The_host_takes_three_register_transfers_to_free_a_slot()
    {
        SciRig sci = new(4, "sci.host_clock=250MHz");
        sci.Ring.Faults.Direct(Fault.Parity, 0);
        sci.Send(0, 1);
        sci.Rig.Drain();
        Assert.Equal((3 * 4) + 5, sci.Where("is loaded")[1].Cycle - sci.Where("is frozen")[0].Cycle);
    }

    [Fact]
    public void A_reservation_whose_busy_echo_is_lost_times_out_with_an_error()
    {
        SciRig sci = new(4, "sci.receive_slots=1");
        sci.Rig.HasRoom = (_, _) => false;
        sci.Send(1, 2);
        sci.Rig.Run(100);
        sci.Ring.Faults.Direct(Fault.Echo, 1);
        sci.Send(1, 2);
        sci.Rig.Run(50);
        sci.Rig.HasRoom = (_, _) => true;
        sci.Rig.Drain();
        Assert.Equal(["1 badStrippedCrc", "1 echoTimeout", "2 earlyTimeout"], Log(sci));
        Assert.Equal([0, 1], sci.Arrived);
    }

    [Fact]
    public void A_bad_idle_is_replaced_by_the_last_good_one()
    {
        // The counts flip at node 1 in cycle 7, but the idles of cycles 2 to 10 are bad.
        SciRig sci = new(4);
        sci.Ring.Faults.Direct(Fault.Idle, 1, times: 9);
        sci.Send(2, 3, bytes: 96);
        Assert.Equal(new string('g', 11), sci.Tap(1, 11));
        Assert.Equal(0, sci["nodes[1].circulationFlips"]);
        sci.Rig.Run(1);
        Assert.Equal((1, 9), (sci["nodes[1].circulationFlips"], sci["errors.badIdle"]));
    }

    [Theory]
    [InlineData("UnknownEcho", "an echo matched no packet")]
    [InlineData("WrongPhase", "a retry had a phase without reservations")]
    [InlineData("AllocationRuns", "flipped twice while the node was blocked")]
    [InlineData("NoGoBits", "found no go bit")]
    [InlineData("LostSync", "lost its synchronization")]
    public void A_fatal_error_ends_the_run_unless_the_ring_stays_running(string name, string message)
    {
        LinkError error = Enum.Parse<LinkError>(name);
        Assert.Contains(message, Assert.Throws<SimulationException>(() => Provoke(error, "")).Message);
        SciRig sci = Provoke(error, "sci.stay_running=true");
        Assert.NotEqual(0, sci[$"errors.{LinkErrors.Statistics[(int)error].Name}"]);
        Assert.Equal([0, 1], sci.Arrived.Order());
    }

    [Fact]
    public void A_stall_says_what_waits_for_what()
    {
        // A timer that has been set beyond its end never frees the slot of the packet that was lost.
        SciRig sci = new(4);
        sci.Ring.Faults.Direct(Fault.Packet, 3);
        sci.Send(2, 3);
        sci.Rig.Run(10);
        sci.Ring.Nodes[2].Sends[0].InUse[0].Flips = 100;
        string message = Assert.Throws<SimulationException>(sci.Rig.Drain).Message;
        Assert.Contains("node 2: a request for node 3 waits for its echo", message);
    }

    [Theory]
    [InlineData(0, "pairs on the ring")]
    [InlineData(1, "no go bit")]
    [InlineData(2, "at more places than one")]
    [InlineData(3, "is in no queue")]
    public void The_audit_finds_what_is_lost(int damage, string problem)
    {
        SciRig sci = new(2);
        sci.Send(0, 1);
        sci.Rig.Run(damage == 1 ? 1 : 2);
        sci.Ring.Audit();
        if (damage == 0) sci.Ring.Links.After(0, 0) = Pair.Go;
        if (damage == 2) sci.Ring.Links.After(1, 3) ^= Pair.Allocation;
        if (damage == 3) sci.Ring.Nodes[0].Sends[0].Free(sci.Ring.Nodes[0].Sends[0].InUse[0], 1);
        for (int place = 0; damage == 1 && place < 2 * SciRig.Hop; place++)
            sci.Ring.Links.After(place / SciRig.Hop, place % SciRig.Hop) &= ~Pair.Go;
        Assert.Contains(problem, Assert.Throws<SimulationException>(sci.Ring.Audit).Message);
    }

    private static SciRig Provoke(LinkError error, string more)
    {
        SciRig sci = new(4, error == LinkError.WrongPhase ? $"{more} sci.reservation_timeout=1 sci.receive_slots=1" : more);
        sci.Send(1, 2, bytes: 96);
        sci.Send(1, 2, bytes: 96);
        sci.Rig.HasRoom = (_, _) => false;
        if (error == LinkError.LostSync) sci.Ring.Faults.Direct(Fault.LostSync, 3);
        if (error == LinkError.AllocationRuns) sci.Ring.Faults.Direct(Fault.ForgedAllocation, 1);
        for (int node = 0; error == LinkError.NoGoBits && node < 4; node++) sci.Ring.Faults.Direct(Fault.ClearedGo, node, 200);
        if (error == LinkError.UnknownEcho)
        {
            // The host clears a slot whose echo is on its way.
            sci.Rig.Run(40);
            sci.Ring.Nodes[1].Sends[0].Free(sci.Ring.Nodes[1].Sends[0].InUse[0], 39);
        }

        sci.Rig.Run(500);
        sci.Rig.HasRoom = (_, _) => true;
        sci.Rig.Drain();
        return sci;
    }

    private static IEnumerable<string> Log(SciRig sci) => sci.Ring.Nodes
        .SelectMany(node => LinkErrors.Statistics.SelectMany(
            (error, index) => Enumerable.Repeat($"{node.Number} {error.Name}", (int)node.Counters.Errors[index])))
        .Order();
}
