using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Routers;
using Cohsim.Networks.Stepping;

namespace Cohsim.Tests.Networks.Routers;

/// <summary>Times that follow from the settings by arithmetic. A flit is 16 bytes.</summary>
public sealed class RouterTimingTests
{
    [Theory]
    [InlineData(16, "", 15, 6)]
    [InlineData(14, "", 13, 4)]
    [InlineData(16, "network.topology=torus", 15, 2)]
    [InlineData(9, "network.topology=ring", 5, 4)]
    [InlineData(27, "network.dimensions=3", 26, 6)]
    [InlineData(81, "network.topology=torus network.dimensions=4", 80, 4)]
    [InlineData(64, "network.topology=hypercube router.nodes=2", 63, 5)]
    [InlineData(64, "network.topology=hypercube router.nodes=2", 1, 0)]
    [InlineData(16, "router.routing=adaptive", 15, 6)]
    [InlineData(16, "router.routing=table", 15, 6)]
    [InlineData(16, "router.output_buffer=2 router.switching=cut-through", 15, 6)]
    [InlineData(1024, "network.topology=torus", 1023, 2)]
    public void A_packet_alone_takes_the_sum_of_its_stages(int nodes, string shape, int destination, int links)
    {
        const string Delays = "router.routing_delay=2 router.channel_delay=3 router.switch_delay=5 network.router_latency=7 " +
            "network.link_latency=11 router.injection_delay=13 router.ejection_delay=17";
        SteppedRig rig = new(nodes, $"{shape} {Delays}");
        int head = 13 + ((links + 1) * (2 + 3 + 5 + 7)) + (links * 11) + 17;

        Assert.Equal(head, rig.Latency(0, destination, bytes: 16));
        Assert.Equal(head + 4, rig.Latency(0, destination, bytes: 72));
        Assert.Equal(head * 1000, rig.Network.LeastTime(0, destination));
        Assert.Equal((2 * links, 6), (rig.Stats().Count("hops"), rig.Stats().Count("flits")));
    }

    [Theory]
    [InlineData("mesh", 7 + 6 + 4)]
    [InlineData("crossbar", 1 + 2 + 4)]
    public void By_default_that_is_the_packet_models_time(string topology, int cycles) =>
        Assert.Equal(cycles, new SteppedRig(16, $"network.topology={topology}").Latency(0, 15, bytes: 72));

    // A slot is used again after the flit's 1 + 4 cycles and the credit's 4 + 3.
    [Theory]
    [InlineData(1, 12)]
    [InlineData(4, 3)]
    [InlineData(12, 1)]
    public void A_buffer_passes_its_size_in_each_round_trip(int buffer, int cyclesPerFlit)
    {
        SteppedRig rig = new(2, $"network.link_latency=4 router.credit_delay=3 router.buffer={buffer}");
        Assert.Equal(24 * cyclesPerFlit, rig.Latency(0, 1, bytes: 16 * 49) - rig.Latency(0, 1, bytes: 16 * 25));
    }

    // A packet of 5 flits starts 5 cycles after the last. Its 5 slots are free 3 cycles after its tail has left, and 4 of
    // them a cycle sooner.
    [Theory]
    [InlineData("router.buffer=5", 5)]
    [InlineData("router.buffer=5 router.switching=cut-through", 4 + 3)]
    [InlineData("router.buffer=6 router.switching=cut-through", 4 + 2)]
    [InlineData("router.buffer=20 router.wait_for_tail=true", 4 + 3)]
    [InlineData("router.buffer=20 router.switch_delay=3 router.pipelined=true", 5)]
    [InlineData("router.buffer=20 router.switch_delay=3 router.pipelined=false", 5 * 3)]
    public void Packets_follow_each_other_as_closely_as_their_channel_lets_them(string settings, int gap)
    {
        SteppedRig rig = new(2, $"router.channels=1 {settings}");
        for (int count = 0; count < 10; count++) rig.Send(new(0, 72, 0, 0), 1);
        rig.Drain();
        Assert.Equal(gap * 1000, rig.Arrivals[^1].Time - rig.Arrivals[^2].Time);
    }

    // Nothing leaves node 1's router, so what node 0 has sent fills two inputs and one output.
    [Theory]
    [InlineData(3, 0)]
    [InlineData(3, 4)]
    public void A_blocked_path_holds_what_its_buffers_hold(int input, int output)
    {
        SteppedRig rig = new(
            2, $"router.channels=1 router.buffer={input} router.output_buffer={output}", plan => plan with { SinkRefuses = true })
        { HasRoom = (_, _) => false };
        for (int count = 0; count < 10; count++) rig.Send(new(0, 72, 0, 0), 1);
        rig.Run(steps: 100);
        Assert.Equal((2 * input) + output, rig.Stats().Count("flits"));
    }

    [Theory]
    [InlineData("router.channel_choice=class router.channels=3", 2)]
    [InlineData("router.channel_choice=block router.channels=3", 7 % 3)]
    public void A_followed_packet_tells_each_hop_and_its_channel(string settings, int channel)
    {
        SteppedRig rig = new(4, settings, plan => plan with { Classes = 3 });
        Diary diary = new();
        rig.Network.Watcher = diary;
        rig.Send(new(0, 72, 2, 0) { Block = 7 }, 3);
        rig.Send(new(2, 72, 0, 0), 0);
        rig.Drain();
        string[] hops = ["0: leaves node 0 for router 0", "0: leaves router 0 for router 1", "2: leaves router 1 for router 3",
            "4: leaves router 3 for node 3"];
        Assert.Equal(hops.Select(hop => $"{hop} on channel {channel}"), diary);
    }

    // The first packet waits in one channel for good, and the second finds the emptier one; by turns, the third would not.
    [Fact]
    public void A_packet_that_may_take_any_channel_takes_the_one_with_most_room()
    {
        SteppedRig rig = new(2, "router.channel_choice=any", plan => plan with { SinkRefuses = true })
        {
            HasRoom = (packet, _) => packet.Tag > 0,
        };
        for (int count = 0; count < 5; count++) rig.Send(new(0, 72, 0, 0), 1, departure: count * 20_000);
        rig.Run(steps: 200);
        Assert.Equal([1, 2, 3, 4], rig.Arrivals.Select(one => one.Tag));
    }

    // In a 3x3 mesh a long packet holds link 1->2. Dimension order sends a packet from node 0 to node 5 that way too.
    [Theory]
    [InlineData("auto", 7)]
    [InlineData("adaptive", 0)]
    public void An_adaptive_packet_goes_round_a_busy_link(string routing, int flitsOnBusyLink)
    {
        SteppedRig rig = new(9, $"router.routing={routing}");
        rig.Send(new(1, 16 * 100, 0, 0), 2);
        rig.Send(new(0, 16 * 7, 0, 0), 5, departure: 10_000);
        rig.Drain();
        StatGroup link = rig.Stats().Items("links").Single(one => one.Label == "1->2");
        Assert.Equal(100 + flitsOnBusyLink, link.Value("use") * rig.Now / 1000, precision: 6);
    }

    // Input 0 wants outputs 0 and 1, and so does input 1; all arbiters start at 0. Both outputs offer themselves to input 0.
    [Theory]
    [InlineData("OutputFirst", 1, 0b11, 0b11, 0, -1)]
    [InlineData("Islip", 2, 0b11, 0b11, 0, 1)]
    [InlineData("OutputFirst", 1, 0b11, 0b10, 0, -1)]
    [InlineData("InputFirst", 1, 0b11, 0b10, 0, 1)]
    [InlineData("InputFirst", 1, 0b11, 0b11, 0, -1)]
    public void Allocators_match_as_their_arbiters_choose(string kind, int rounds, ulong first, ulong second, int one, int other)
    {
        Allocator allocator = new(Enum.Parse<AllocatorKind>(kind), rounds, inputs: 2, outputs: 2);
        Request[] requests = [new() { Input = 0, Outputs = first }, new() { Input = 1, Outputs = second }];
        allocator.Match(requests);
        Assert.Equal((one, other), (requests[0].Granted, requests[1].Granted));
    }

    // McKeown's result: under full load the arbiters fall out of step, and one round matches everything.
    [Fact]
    public void Islip_soon_matches_every_port_under_full_load()
    {
        Allocator allocator = new(AllocatorKind.Islip, rounds: 1, inputs: 8, outputs: 8);
        Request[] requests = [.. Enumerable.Range(0, 8).Select(input => new Request { Input = input, Outputs = 0xFF })];
        for (int cycle = 1; cycle <= 20; cycle++)
        {
            allocator.Match(requests);
            Assert.Equal(Math.Min(cycle, 8), requests.Count(request => request.Granted != Request.Refused));
        }
    }

    private sealed class Diary : List<string>, IHopWatcher
    {
        public bool Follows(in Packet packet) => packet.Tag == 0;

        public void Hop(in Packet packet, long cycle, string what) => Add($"{cycle}: {what}");
    }
}
