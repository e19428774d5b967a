using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Routers;

namespace Cohsim.Tests.Networks.Routers;

/// <summary>Graphs and their routes, what is refused, and what a stall says.</summary>
public sealed class RouterRefusalTests
{
    private const string Square = "link 0 1;link 1 2;link 2 3;link 3 0;";

    [Theory]
    [InlineData(16, "router.channels=3", "each of the 4 classes of messages needs its own; give 4 or more")]
    [InlineData(16, "router.channels=7 router.routing=adaptive", "an adaptive channel and an escape; give 8 or more")]
    [InlineData(5, "network.topology=ring router.channels=4", "0->1, 1->2, 2->3, 3->4, 4->0; give router.channels=8 or more")]
    [InlineData(25, "network.topology=torus router.channels=8 router.routing=adaptive", "give router.channels=12 or more")]
    [InlineData(25, "network.topology=torus router.routing=table", "can deadlock")]
    [InlineData(1024, "network.topology=ring router.channels=4", "23->24 and 1000 more")]
    [InlineData(4, "network.topology=ring router.channels=4 router.random_ties=true", "can deadlock")]
    [InlineData(16, "router.switching=cut-through router.buffer=4", "give router.buffer=5 or more")]
    [InlineData(16, "router.channel_choice=block router.routing=adaptive", "only on fixed routes")]
    [InlineData(16, "router.channel_choice=block router.channels=3 network.topology=torus", "an even number")]
    [InlineData(16, "router.output_buffer=2 router.pipelined=false", "only in a pipelined router")]
    [InlineData(16, "router.output_buffer=2 router.internal_speedup=2", "not modelled in a faster router")]
    [InlineData(16, "router.pipelined=false router.routing_delay=2 router.internal_speedup=2", "must be pipelined")]
    [InlineData(16, "router.speculative=true", "give router.channel_delay=1")]
    [InlineData(16, "router.speculative=true router.channel_delay=1 router.pipelined=false router.switch_delay=2", "every cycle")]
    [InlineData(16, "router.output_speedup=2 router.buffer=4096", "give each 2048 or less")]
    [InlineData(65, "network.topology=crossbar", "65 ports")]
    [InlineData(16, "network.dimensions=1 network.columns=4", "one row must hold all 16")]
    [InlineData(4, "network.topology=graph", "name the file")]
    [InlineData(4, "network.topology=graph network.graph=missing.txt", "missing.txt': there is no such file")]
    public void Settings_that_cannot_work_are_refused(int nodes, string settings, string reason) =>
        Assert.Contains(reason, Refusal(nodes, settings));

    [Theory]
    [InlineData("", "", "it has no links")]
    [InlineData("link 0 1;link 2 3", "", "disconnected: no path leads from router 2 to router 0")]
    [InlineData("link 0 1;link 1 2;arc 3 2", "", "no path leads from router 0 to router 3")]
    [InlineData("link 0 1;link 1 2", "", "its 3 routers are too few for 4 nodes")]
    [InlineData("link 0 1;node 0 1", "", "node 1 of 4 has no router")]
    [InlineData("# a comment;lnik 0 1", "", ":2: cannot read 'lnik 0 1'; did you mean 'link ROUTER ROUTER [CYCLES]'?")]
    [InlineData("link 0 -1", "", ":1: a router cannot be '-1'")]
    [InlineData("link 0 1 0", "", ":1: a link's cycles cannot be '0'")]
    [InlineData("link 1 1", "", ":1: router 1 cannot be linked to itself")]
    [InlineData("link 0 1;arc 1 0", "", ":2: router 1 has a link to router 0 already")]
    [InlineData(Square + "route 0 2 2", "", ":5: router 0 has no link to router 2")]
    [InlineData(Square + "route 0 9 1", "", ":5: there is no router 9")]
    [InlineData(Square + "route 0 2 1;route 1 2 0", "", "0->1, 1->0")]
    [InlineData(Square + "route 0 2 1;route 1 3 2;route 2 0 3;route 3 1 0", "", "0->1, 1->2, 2->3, 3->0")]
    [InlineData(Square, "router.routing=dimension-order", "a graph has no dimensions")]
    [InlineData("arc 0 1;arc 1 2;arc 2 3;arc 3 0", "", "no up-down route")]
    public void So_is_a_bad_graph(string lines, string settings, string reason)
    {
        using GraphText graph = new(lines);
        Assert.Contains(reason, Refusal(4, $"{graph.Settings} {settings}"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("router.routing=table")]
    [InlineData("router.routing=adaptive")]
    public void Both_cures_for_a_one_way_ring_work(string routing)
    {
        using GraphText ring = new("arc 0 1;arc 1 2;arc 2 3;arc 3 0"), twoWays = new(Square);
        Assert.EndsWith(
            "0->1, 1->2, 2->3, 3->0; give each 'arc' a way back and set router.routing=up-down, " +
            "or for a one-way ring set network.topology=ring-hierarchy and rings.shape=4",
            Refusal(4, $"{ring.Settings} {routing}"));
        SteppedRig.AssertSound(4, $"{twoWays.Settings} {routing} router.routing=up-down", seed: 1, packets: 50);
        SteppedRig.AssertSound(4, $"{routing} network.topology=ring-hierarchy rings.shape=4", seed: 1, packets: 50);
    }

    // No route passes through router 0, so the ring is never closed.
    [Fact]
    public void A_table_is_advised_only_if_it_cannot_deadlock()
    {
        using GraphText graph = new("arc 0 1;arc 1 2;arc 2 3;arc 3 0;node 0 0;node 1 2");
        Assert.EndsWith("; set router.routing=table", Refusal(2, graph.Settings));
        SteppedRig.AssertSound(2, $"{graph.Settings} router.routing=table", seed: 1, packets: 50);
    }

    [Theory]
    [InlineData("network.topology=torus")]
    [InlineData("router.routing=adaptive")]
    public void More_channels_than_a_link_can_have_are_not_advised(string settings)
    {
        const string Cure = "router.channel_choice=any router.channels=0";
        Assert.EndsWith(Cure.Replace(" ", " and "), Assert.Throws<InputException>(() => Build("")).Message);
        Assert.Equal(2 + 1, Build(Cure).Latency(0, 1, bytes: 8));

        SteppedRig Build(string cure) => new(25, $"{settings} {cure}", plan => plan with { Classes = 40 });
    }

    // Each router takes one cycle, and a link one unless it says otherwise.
    [Theory]
    [InlineData("link 0 1 9;link 1 2;link 2 3;link 3 0", 1, 2 + 9)]
    [InlineData("link 0 1 9;link 1 2;link 2 3;link 3 0;route 0 1 3;route 3 1 2;route 2 1 1;route 1 3 2", 1, 4 + 3)]
    [InlineData("link 0 1\r;link 1 2 5 # slow;node 0 2;node 1 2;node 2 0;node 3 1", 2, 3 + 6)]
    public void A_graph_gives_links_their_latency_and_packets_their_routes(string lines, int destination, int cycles)
    {
        using GraphText graph = new(lines);
        Assert.Equal(cycles, new SteppedRig(4, graph.Settings).Latency(0, destination, bytes: 8));
    }

    [Fact]
    public void A_graph_that_places_its_nodes_leaves_the_setting_without_effect()
    {
        using GraphText graph = new("link 0 1;node 0 0;node 1 1");
        SteppedRig rig = new(2, $"{graph.Settings} router.nodes=2");
        Assert.StartsWith("router.nodes = 2", Assert.Single(rig.Network.Plan.Settings.Unread()));
    }

    [Fact]
    public void A_small_torus_needs_no_second_lane() =>
        Assert.Equal(3 + 2, new SteppedRig(9, "network.topology=torus router.channels=1").Latency(0, 8, bytes: 8));

    [Fact]
    public void The_routing_that_is_refused_does_stall_and_shows_its_cycle()
    {
        // The same routers as the settings would give, but for the check.
        NetworkPlan plan = new SteppedRig(5, "network.topology=ring").Network.Plan;
        plan = plan with { Settings = plan.Settings.With("router.channels", "1").With("router.buffer", "2") };
        Wiring wiring = RouterSettings.WiringFor(plan);
        Routing routing = RouteTables.For(plan.Settings, wiring);
        RouterNetwork network = new(plan, new(plan), wiring, routing, new(plan, routing));
        for (int node = 0; node < 5; node++) network.Send(new(node, 160, 0, node), (node + 2) % 5, 0, 0);

        string[] lines = Assert.Throws<SimulationException>(() =>
        {
            for (int step = 0; step < 10_000; step++) network.Step();
        }).Message.Split('\n');
        Assert.Equal("each buffer waits for the next, and the last for the first:", lines[1]);
        Assert.Equal(
            Enumerable.Range(0, 5).Select(node => $"  channel 0 of link {node}->{(node + 1) % 5} holds 2 of 2 flits, " +
                $"first a packet from node {node} to node {(node + 2) % 5}"),
            lines[2..].Order(StringComparer.Ordinal));
    }

    private static string Refusal(int nodes, string settings) =>
        Assert.Throws<InputException>(() => new SteppedRig(nodes, settings, plan => plan with { Classes = 4 })).Message;
}
