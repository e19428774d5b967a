using Cohsim.Networks.Sci;

namespace Cohsim.Tests.Networks.Sci;

public sealed class SciQueueTests
{
    [Fact]
    public void Requests_and_responses_take_turns_and_only_the_oldest_of_each_reserves()
    {
        SciRig sci = new(8);
        foreach (bool response in (bool[])[false, false, false, true, true]) sci.Send(0, 1, response: response);
        sci.Rig.Drain();
        Assert.Equal(
            [(0, "DoTry"), (3, "DoTry"), (1, "NoTry"), (4, "NoTry"), (2, "NoTry")],
            sci.Where("leaves").Select(hop => (hop.Tag, hop.What.Split(' ')[^1])));

        // The third request waits for the first echo, which ends a trip after the first packet did, in cycle 4.
        Assert.Equal(4 + (8 * SciRig.Hop), sci.Where("is loaded").Single(hop => hop.Tag == 2).Cycle);
    }

    [Fact]
    public void Refused_packets_are_served_in_batches()
    {
        SciRig sci = new(4, "sci.receive_slots=1");
        Reservation reservation = sci.Ring.Nodes[0].Receives[0].Reservation;
        int room = 0;
        sci.Rig.HasRoom = (_, _) => sci.Rig.Arrivals.Count < room;
        (Serve, int, int) After(Action act)
        {
            act();
            sci.Rig.Run(500);
            return (reservation.State, reservation.Owed(Phase.RetryA), reservation.Owed(Phase.RetryB));
        }

        Assert.Equal((Serve.NA, 0, 0), After(() => sci.Send(1, 0)));
        Assert.Equal((Serve.A, 1, 0), After(() => sci.Send(1, 0)));
        Assert.Equal((Serve.A, 1, 1), After(() => sci.Send(2, 0)));
        Assert.Equal((Serve.A, 1, 1), After(() => sci.Send(2, 0)));
        Assert.Equal((Serve.B, 0, 1), After(() => room++));
        Assert.Equal((Serve.B, 1, 1), After(() => sci.Send(3, 0)));
        Assert.Equal((Serve.A, 1, 1), After(() => room++));
        room = int.MaxValue;
        sci.Rig.Drain();
        Assert.Equal([0, 1, 2, 4, 3], sci.Arrived);
        Assert.Equal((0, 1), (sci["requests.endedByTimeout"], sci["nodes[0].responses.serveNA"]));
        Assert.Equal(1, Enum.GetNames<Serve>().Sum(state => sci[$"nodes[0].requests.serve{state}"]), precision: 9);
    }

    [Fact]
    public void A_full_request_queue_does_not_hold_up_responses()
    {
        SciRig sci = new(4);
        sci.Rig.HasRoom = (packet, _) => packet.IsResponse;
        for (int i = 0; i < 10; i++) sci.Send(0, 1);
        int response = sci.Send(0, 1, response: true, cycle: 500);
        sci.Rig.Run(1000);
        Assert.Equal([response], sci.Arrived);
        string waits = SciAudit.Describe(sci.Ring);
        Assert.Contains("node 0: 4 packets wait for a send slot", waits);
        Assert.Contains("node 1: 4 requests wait for the sink", waits);
    }

    [Fact]
    public void A_transaction_id_that_is_still_in_use_is_skipped()
    {
        // One request is refused for as long as it takes 200 others to pass through the second slot.
        SciRig sci = new(4, "sci.receive_slots=1");
        sci.Rig.HasRoom = (_, node) => node == 2;
        for (int i = 0; i < 202; i++) sci.Send(0, i < 2 ? 1 : 2);
        for (int i = 0; i < 1000; i++)
        {
            sci.Rig.Run(10);
            sci.Ring.Audit();
        }

        Assert.Equal(Enumerable.Range(2, 200), sci.Arrived);
    }

    // Node 0 sends node 2 a request of class 0, one of class 1, and a response, whose command is 124.
    [Theory]
    [InlineData("", 3, 3, 3)]
    [InlineData("sci.match.command=124 sci.match.command_mask=3", 1, 1, 0)]
    [InlineData("sci.match.command=124 sci.match.command_mask=3 sci.match.other_commands=true", 2, 2, 3)]
    [InlineData("sci.match.command=1 sci.match.command_mask=0 sci.match.flags_mask=27", 1, 1, 0)]
    [InlineData("sci.match.flags=4 sci.match.flags_mask=27", 0, 0, 3)]
    [InlineData("sci.match.flags=5 sci.match.flags_mask=24", 0, 0, 1)]
    [InlineData("sci.match.flags=8 sci.match.flags_mask=7", 2, 2, 0)]
    public void The_qualified_counters_take_what_matches(string match, int sent, int queued, int echoes)
    {
        SciRig sci = new(4, match);
        sci.Send(0, 2);
        sci.Send(0, 2, @class: 1);
        sci.Send(0, 2, response: true);
        sci.Rig.Drain();
        Assert.Equal((3, 3, 6), (sci["nodes[0].sent"], sci["nodes[2].received"], sci["bypassed"]));
        Assert.Equal((sent, sent), (sci["nodes[0].matching.sent"], sci["nodes[1].matching.bypassed"]));
        Assert.Equal((queued, queued), (sci["nodes[2].matching.received"], sci["nodes[2].matching.queued"]));
        Assert.Equal((echoes, echoes), (sci["nodes[3].matching.bypassed"], sci["nodes[0].matching.received"]));
    }

    [Fact]
    public void Depths_and_times_are_summed_over_the_cycles()
    {
        // The slot is held from the packet's first cycle until its echo is whole. The host unloads for 5 cycles.
        const int Held = 4 + (4 * SciRig.Hop), Cycles = 1000;
        SciRig sci = new(4, "sci.host_clock=250MHz");
        sci.Send(0, 2);
        sci.Send(3, 3, cycle: Cycles - 1);
        sci.Rig.Drain();
        Assert.Equal((Held, 1), (sci["nodes[0].requests.firstSlotTime"], sci["nodes[0].requests.firstSlotSent"]));
        Assert.Equal((double)Held / Cycles, sci["nodes[0].requests.sendDepth"]);
        Assert.Equal((5.0 / Cycles, 5.0 / Cycles), (sci["nodes[2].requests.receiveDepth"], sci["nodes[2].hostBusUse"]));
    }
}
