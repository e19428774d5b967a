using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Hierarchies;
using Cohsim.Networks.Stepping;

namespace Cohsim.Tests.Networks;

/// <summary>Links are 16 bytes wide, so a packet of 48 bytes has 3 flits.</summary>
public sealed class RingHierarchyTests
{
    private const string Rings = "network.topology=ring-hierarchy";

    public static TheoryData<string> Methods => ["wormhole", "cut-through", "cells", "dropping-cut-through", "dropping-cells"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Random_hierarchies_deliver_each_packet_once(string method)
    {
        double lost = 0;
        for (int seed = 0; seed < 16; seed++)
        {
            Random random = new(seed);
            int[] factors = [.. Enumerable.Range(0, random.Next(1, 5)).Select(_ => random.Next(1, 5))];
            string Size() => method is "wormhole" or "cells" ? $"{random.Next(1, 9)}" : $"{random.Next(1, 3)}CL";
            string settings = $"{Rings} rings.switching={method} rings.shape={string.Join('x', factors)} "
                + $"switch.buffer={Size()} rings.iri_buffer={Size()} rings.global_speed={random.Next(1, 4)} "
                + $"rings.cells={random.Next(4)} rings.timeout={random.Next(30, 400)} network.link_width={8 << random.Next(3)} "
                + $"network.jitter={random.Next(2) * 9}";
            int room = RingShape.Room(factors);
            lost += SteppedRig.AssertSound(random.Next((room + 1) / 2, room + 1), settings, seed, 300).Stats().Value("lost");
        }

        Assert.Equal(method.StartsWith("dropping", StringComparison.Ordinal), lost > 0);
    }

    // Of 8x4x2, a local ring has 9 stations, a middle one 5, and the global one 2.
    [Theory]
    [InlineData(0, 1, 1)]
    [InlineData(1, 0, 8)]
    [InlineData(7, 8, 1 + 1 + 1)]
    [InlineData(8, 7, 8 + 4 + 8)]
    [InlineData(0, 63, 8 + 4 + 1 + 4 + 8)]
    [InlineData(63, 0, 1 + 1 + 1 + 1 + 1)]
    public void A_lone_packet_takes_a_cycle_for_each_link_and_each_flit(int source, int destination, int links)
    {
        foreach (string method in (string[])["wormhole", "cut-through", "dropping-cut-through", "dropping-cells"])
        {
            SteppedRig rig = Rig(64, $"rings.switching={method}");
            Assert.Equal(links + 3, rig.Latency(source, destination, 48));
            Assert.Equal((links + 1) * 1000, rig.Network.LeastTime(source, destination));
            Assert.Equal(links, rig.Stats().Count("hops"));
        }
    }

    [Theory]
    [InlineData("switch.buffer=1")]
    [InlineData("rings.switching=cells")]
    public void Buffers_of_one_flit_pass_one_every_other_cycle(string settings) =>
        Assert.Equal(4 + 3 + 2, Rig(8, settings).Latency(0, 4, 48));

    [Fact]
    public void A_global_ring_of_double_speed_takes_two_links_in_a_cycle()
    {
        Assert.Equal(1 + 6 + 1 + 1, Rig(16, "rings.shape=2x8").Latency(1, 12, 16));
        Assert.Equal(1 + 3 + 1 + 1, Rig(16, "rings.shape=2x8 rings.global_speed=2").Latency(1, 12, 16));
    }

    [Fact]
    public void A_link_serves_the_ring_then_responses_then_requests()
    {
        SteppedRig rig = Rig(8, "");
        int passing = rig.Send(new(0, 48, 0, 0), 3);
        int request = rig.Send(new(1, 48, 0, 0), 3, 1000);
        int response = rig.Send(new(1, 48, 0, 0) { IsResponse = true }, 3, 1000);
        rig.Drain();
        Assert.Equal([(passing, 3, 6000L), (response, 3, 9000), (request, 3, 12_000)], rig.Arrivals);
    }

    // It leaves in cycle 1 and has 4 links and a flit. At node 1, five flits of that node's packet have yet to leave.
    [Theory]
    [InlineData("wormhole", 1 + 4 + 1 + 5)]
    [InlineData("cells", 1 + 4 + 1)]
    public void A_passing_packet_waits_for_a_whole_worm_but_not_for_cells(string method, long arrival)
    {
        SteppedRig rig = Rig(8, $"rings.switching={method} switch.buffer=8 network.link_width=8");
        rig.Send(new(1, 48, 0, 0), 4, 1000);
        int passing = rig.Send(new(0, 8, 0, 0), 4, 1000);
        rig.Drain();
        Assert.Equal(arrival * 1000, rig.Arrivals.Single(one => one.Tag == passing).Time);
    }

    [Theory]
    [InlineData("dropping-cut-through", false)]
    [InlineData("dropping-cut-through", true)]
    [InlineData("dropping-cells", false)]
    [InlineData("dropping-cells", true)]
    public void A_lost_request_comes_again_after_a_nack_and_a_lost_response_after_the_time_out(string method, bool isResponse)
    {
        // Packets from ring 0 to ring 2 keep the global link out of ring 1 busy, so its up buffer takes only one packet.
        SteppedRig rig = Rig(6, $"rings.shape=2x3 rings.switching={method} rings.iri_buffer=1CL rings.timeout=900");
        for (int count = 0; count < 10; count++) rig.Send(new(1, 16, 0, 0), 4);
        rig.Send(new(3, 48, 0, 0), 5, 2000);
        int second = rig.Send(new(3, 48, 0, 0) { IsResponse = isResponse }, 5, 3000);
        List<string> hops = Follow(rig, second);
        rig.Drain();

        Assert.Equal("5: is dropped at IRI 1.1 lower", hops[1]);
        Assert.Equal(!isResponse, hops.Exists(hop => hop.EndsWith("is sent again, after a NACK", StringComparison.Ordinal)));
        Assert.Equal(isResponse ? 1 : 0, rig.Stats().Count("timeouts"));
        Assert.Equal(isResponse, hops.Contains("905: is sent again, after a time-out"));
        Assert.Equal(Enumerable.Range(0, 12), rig.Arrivals.Select(one => one.Tag).Order());
    }

    [Theory]
    [InlineData("dropping-cut-through")]
    [InlineData("dropping-cells")]
    public void Where_requesters_repeat_each_packet_arrives_once_or_is_reported_lost(string method)
    {
        SteppedRig rig = new(24, $"{Rings} rings.shape=4x3x2 rings.switching={method} rings.iri_buffer=1CL",
            plan => plan with { MostBytes = 48, RequestersRepeat = true });
        Random random = new(1);
        const int Packets = 2000;
        for (int tag = 0; tag < Packets; tag++)
        {
            Packet packet = new(random.Next(24), 16 * random.Next(1, 4), 0, 0) { IsResponse = tag % 2 == 0 };
            rig.Send(packet, random.Next(24), tag * 300);
        }

        rig.Drain();
        Assert.Equal(Enumerable.Range(0, Packets), rig.Arrivals.Select(one => one.Tag).Concat(rig.Drops).Order());
        Assert.Equal(0, rig.Stats().Count("timeouts"));

        // Responses are lost, and so are requests whose NACKs are.
        Assert.Equal([0, 1], rig.Drops.Select(tag => tag % 2).Distinct().Order());
    }

    [Fact]
    public void A_time_out_that_is_too_short_makes_duplicates_which_are_discarded()
    {
        // The copies leave in cycles 0, 3 and 6, and the first is off its last link after cycle 6.
        SteppedRig rig = Rig(8, "rings.switching=dropping-cut-through rings.timeout=3");
        Assert.Equal(7 + 1, rig.Latency(0, 7, 16));
        Assert.Equal((1, 2), (rig.Arrivals.Count, rig.Stats().Count("duplicates")));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_latency_is_the_unhindered_time_and_the_three_delays(string method)
    {
        SteppedRig rig = Rig(24, $"rings.shape=4x3x2 rings.switching={method} rings.iri_buffer=1CL rings.timeout=300");
        Random random = new(1);
        const int Packets = 400;
        double unhindered = 0;
        for (int count = 0; count < Packets; count++)
        {
            int source = random.Next(24), destination = (source + random.Next(1, 24)) % 24, flits = random.Next(1, 4);
            rig.Send(new(source, 16 * flits, 0, 0) { IsResponse = count % 2 == 0 }, destination, count * 1000);
            unhindered += (rig.Network.LeastTime(source, destination) / 1000) + flits - 1;
        }

        rig.Drain();
        StatGroup stats = rig.Stats();
        double[] delays = [stats.Value("nicDelay"), stats.Value("iriDelay"), stats.Value("retryDelay")];
        Assert.Equal(stats.Value("latency"), (unhindered / Packets) + delays.Sum(), precision: 9);
        Assert.Equal([true, true, method.StartsWith("dropping", StringComparison.Ordinal)], delays.Select(delay => delay > 0));
    }

    // A request and its response go once round their highest ring between them, with 4 flits. So each of that ring's links
    // carries 2 flits for each such transaction: 7/8 of all on a ring of 8, and 4/5 on 8x5.
    [Theory]
    [InlineData(8, 2 * 7 / 8.0)]
    [InlineData(40, 2 * 4 / 5.0)]
    public void Uniform_transactions_cannot_beat_the_capacity_of_the_highest_ring(int nodes, double flitsEach)
    {
        SteppedRig rig = Rig(nodes, "");
        int transactions = 0;
        for (int round = 0; round < 1600 / (nodes * nodes); round++)
        {
            for (int pair = 0; pair < nodes * nodes; pair++, transactions++)
            {
                (int node, int memory) = (pair % nodes, (pair + (pair / nodes)) % nodes);
                rig.Send(new(node, 16, 0, 0), memory);
                rig.Send(new(memory, 48, 0, 0) { IsResponse = true }, node);
            }
        }

        rig.Drain();
        double cycles = rig.Now / 1000, use = rig.Stats().Items("levels")[^1].Value("linkUse");
        Assert.Equal(transactions * flitsEach / cycles, use, precision: 9);
        Assert.InRange(use, 0.5, 1);
    }

    [Theory]
    [InlineData(1, "1")]
    [InlineData(9, "5x2")]
    [InlineData(16, "8x2")]
    [InlineData(64, "8x4x2")]
    [InlineData(120, "8x5x3")]
    [InlineData(1024, "8x5x3x3x3")]
    public void The_number_of_nodes_alone_gives_a_shape(int nodes, string shape)
    {
        Assert.Equal(shape, string.Join('x', RingShape.Fit(nodes)));
        Assert.Equal(shape.Split('x').Length, Rig(nodes, "").Stats().Items("levels").Count);
    }

    [Theory]
    [InlineData(8, "switch.virtual_channels=1", "in a cycle: NIC 0->NIC 1 (channel 0), NIC 1->NIC 2 (channel 0)")]
    [InlineData(32, "rings.routing=literal", "set rings.routing=dividing")]
    [InlineData(65, "rings.shape=8x4x2", "that holds 64 nodes, and there are 65")]
    [InlineData(8, "rings.shape=8x0", "as in 8x4x2")]
    [InlineData(8, "switch.buffer=1.5", "whole flits")]
    [InlineData(8, "rings.switching=cut-through switch.buffer=2", "give at least 3 flits")]
    [InlineData(16, "rings.switching=dropping-cells rings.iri_buffer=0.5CL", "give at least 3 flits")]
    [InlineData(8, "rings.switching=cells rings.cells=4", "has only 3 flits")]
    public void What_cannot_work_is_refused_with_the_reason(int nodes, string settings, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Rig(nodes, settings)).Message, StringComparison.Ordinal);

    // The cycle has the ring buffer of each station of the highest ring, and the queue or up buffer of each packet's tail.
    [Theory]
    [InlineData("rings.shape=4x1 switch.virtual_channels=1", 4, 4 + 4)]
    [InlineData("rings.shape=1x8 rings.routing=literal rings.iri_buffer=1", 8, 8 + 2)]
    public void A_routing_that_is_refused_does_deadlock_and_the_stall_shows_the_cycle(string settings, int nodes, int buffers)
    {
        NetworkPlan plan = Rig(nodes, "").Network.Plan;
        plan = plan with
        {
            Settings = $"{settings} switch.buffer=1".Split(' ').Select(pair => pair.Split('='))
                .Aggregate(plan.Settings, (all, pair) => all.With(pair[0], pair[1])),
        };
        (RingFloorplan floor, SwitchRules rules) = RingSettings.Design(plan);
        OneCycleNetwork network = new(plan, floor, rules, MessageOrder.None);

        // On one channel each node's packet holds its own link and wants the next; so do two long falling ones on the low.
        foreach (int node in floor.Lanes == 1 ? [0, 1, 2, 3] : (int[])[2, 6])
            network.Send(new(node, 480, 0, 0), (node + nodes - 1) % nodes, 0, 0);
        SimulationException stall = Assert.Throws<SimulationException>(() =>
        {
            while (network.UnderWay > 0) network.Step();
        });
        Assert.Contains("these buffers wait in a cycle", stall.Message, StringComparison.Ordinal);
        Assert.Equal(buffers, stall.Message.Split("the first is for node").Length - 1);
    }

    [Fact]
    public void A_falling_packet_turns_to_the_high_channel_at_the_dividing_link()
    {
        SteppedRig rig = Rig(6, "rings.shape=2x3");
        List<string> hops = Follow(rig, rig.Send(new(3, 16, 0, 0), 0));
        rig.Drain();
        Assert.Equal(
            [
                "0: leaves NIC 3 for IRI 1.1 lower on channel 0",
                "1: leaves IRI 1.1 upper for IRI 1.2 upper on channel 0",
                "2: leaves IRI 1.2 upper for IRI 1.0 upper on channel 1",
                "3: leaves IRI 1.0 lower for NIC 0 on channel 1",
            ],
            hops);
    }

    /// <summary>A list that grows by a line for each hop of one packet.</summary>
    internal static List<string> Follow(SteppedRig rig, int tag)
    {
        Diary diary = new(tag);
        rig.Network.Watcher = diary;
        return diary.Lines;
    }

    private static SteppedRig Rig(int nodes, string settings) =>
        new(nodes, $"{Rings} {settings}", plan => plan with { MostBytes = 48 });

    private sealed class Diary(int tag) : IHopWatcher
    {
        public List<string> Lines { get; } = [];

        public bool Follows(in Packet packet) => packet.Tag == tag;

        public void Hop(in Packet packet, long cycle, string what) => Lines.Add($"{cycle}: {what}");
    }
}
