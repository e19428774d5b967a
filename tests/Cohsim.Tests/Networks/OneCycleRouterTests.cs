using Cohsim.Engine;

namespace Cohsim.Tests.Networks;

/// <summary>At equal pins a mesh's links are 4 bytes wide, so packets of 16 and 48 bytes have 4 and 12 flits.</summary>
public sealed class OneCycleRouterTests
{
    private const string OneCycle = "network.router=one-cycle switch.equal_pins=true";
    private const string Priorities = "switch.virtual_channels=1 switch.priorities=true";

    [Theory]
    [InlineData("mesh")]
    [InlineData("torus")]
    [InlineData("ring")]
    public void Random_networks_deliver_each_packet_once(string topology)
    {
        (long lent, long dropped) = (0, 0);
        for (int seed = 0; seed < 16; seed++)
        {
            Random random = new(seed);
            int pool = random.Next(-2, 4);
            string settings = $"{OneCycle} network.topology={topology} switch.buffer={random.Next(1, 9)} network.link_width=32 "
                + $"switch.virtual_channels={(topology == "mesh" ? random.Next(1, 3) : 2)} switch.priorities={pool >= 0} "
                + $"switch.dynamic_channels={Math.Max(0, pool)} switch.inheritance={random.Next(2)}";
            StatGroup stats = SteppedRig.AssertSound(random.Next(1, 40), settings, seed, 300).Stats();
            (lent, dropped) = (lent + stats.Count("dynamicChannels"), dropped + stats.Count("headsDropped"));
        }

        Assert.InRange(dropped, 1, lent);
    }

    [Theory]
    [InlineData("mesh", 63, 14, 12)]
    [InlineData("torus", 63, 2, 12)]
    [InlineData("torus", 36, 8, 12)]
    [InlineData("ring", 63, 1, 6)]
    [InlineData("ring", 32, 32, 6)]
    public void A_lone_packet_takes_a_cycle_for_each_link_and_each_flit(string topology, int destination, int links, int flits)
    {
        SteppedRig rig = Rig(64, $"network.topology={topology}");
        Assert.Equal(links + flits, rig.Latency(0, destination, 48));
        Assert.Equal((links + 1) * 1000, rig.Network.LeastTime(0, destination));
        Assert.Equal(links, rig.Stats().Count("hops"));
    }

    [Fact]
    public void Inputs_take_turns_at_an_output()
    {
        SteppedRig rig = Rig(9, "switch.virtual_channels=1");
        int[] neighbours = [1, 3, 5, 7];
        for (int count = 0; count < 12; count++) rig.Send(new(neighbours[count / 3], 16, 0, 0), 4);
        rig.Drain();
        Assert.All(rig.Arrivals.Chunk(4), round => Assert.Equal([0, 1, 2, 3], round.Select(one => one.Tag / 3).Order()));
    }

    // In a row, node 2's long packet holds the way to node 3 for 120 cycles, and node 1's waits behind it at router 2.
    [Theory]
    [InlineData("switch.virtual_channels=1", false)]
    [InlineData("switch.virtual_channels=2", true)]
    [InlineData(Priorities, false)]
    [InlineData(Priorities + " switch.dynamic_channels=1", true)]
    public void A_packet_passes_a_blocked_one_only_on_another_channel(string settings, bool passes)
    {
        SteppedRig rig = Rig(4, $"network.columns=4 {settings}");
        rig.Send(new(3, 480, 0, 0), 3);
        rig.Send(new(1, 48, 0, 0), 3);
        int urgent = rig.Send(new(0, 16, 0, 0) { IsUrgent = true }, 2, 20_000);
        rig.Drain();
        long latency = (rig.Arrivals.Single(one => one.Tag == urgent).Time / 1000) - 20;
        Assert.True(passes ? latency == 2 + 4 : latency > 100, $"{latency}");
    }

    [Fact]
    public void An_urgent_packet_avoids_a_channel_with_room_whose_first_packet_wants_another_output()
    {
        SteppedRig rig = Rig(3, $"network.columns=3 {Priorities} switch.dynamic_channels=1 switch.buffer=12");
        rig.Send(new(1, 480, 0, 0), 1);
        rig.Send(new(0, 16, 0, 0), 1);
        List<string> hops = RingHierarchyTests.Follow(rig, rig.Send(new(0, 16, 0, 0) { IsUrgent = true }, 2));
        rig.Drain();
        Assert.Equal(
            [
                "4: leaves router 0 for router 1 on a dynamic channel",
                "5: leaves router 1 for router 2 on channel 0",
                "6: leaves router 2 for its node",
            ],
            hops);
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 5)]
    public void A_nodes_first_packet_inherits_the_priority_of_one_behind_it(bool inherits, int waitsFor)
    {
        SteppedRig rig = Rig(3, $"network.columns=3 {Priorities} switch.inheritance={inherits}");
        int first = rig.Send(new(1, 16, 0, 0), 2, 1000);
        rig.Send(new(1, 16, 0, 0) { IsUrgent = true }, 2, 1000);
        for (int count = 0; count < 5; count++) rig.Send(new(0, 16, 0, 0), 2);
        rig.Drain();
        Assert.Equal(waitsFor, rig.Arrivals.FindIndex(one => one.Tag == first));
    }

    [Theory]
    [InlineData(true, "4: leaves router 0 for router 1 on a dynamic channel")]
    [InlineData(false, "121: leaves router 0 for router 1 on channel 0")]
    public void A_packet_that_inherits_priority_may_borrow_a_channel(bool inherits, string hop)
    {
        // Node 1 is busy until cycle 120, so the packet for it fills the static channel, which has room again a cycle later.
        string settings = $"network.columns=3 {Priorities} switch.dynamic_channels=1 switch.buffer=4";
        SteppedRig rig = Rig(3, $"{settings} switch.inheritance={inherits}");
        rig.Send(new(1, 480, 0, 0), 1);
        rig.Send(new(0, 16, 0, 0), 1);
        List<string> hops = RingHierarchyTests.Follow(rig, rig.Send(new(0, 16, 0, 0), 2));
        rig.Send(new(0, 16, 0, 0) { IsUrgent = true }, 2);
        rig.Drain();
        Assert.Equal(hop, hops[0]);
    }

    [Theory]
    [InlineData("network.topology=torus switch.virtual_channels=1", "set switch.virtual_channels=2")]
    [InlineData("network.topology=hypercube", "set network.router=pipelined")]
    [InlineData("switch.dynamic_channels=2", "set switch.priorities=true")]
    [InlineData("network.link_width=6", "give a multiple of 4 bytes")]
    public void What_cannot_work_is_refused_with_the_reason(string settings, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Rig(64, settings)).Message, StringComparison.Ordinal);

    private static SteppedRig Rig(int nodes, string settings) =>
        new(nodes, $"{OneCycle} {settings}", plan => plan with { MostBytes = 48, CarriesLocal = true });
}
