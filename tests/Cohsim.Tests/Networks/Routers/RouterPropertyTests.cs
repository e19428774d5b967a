using Cohsim.Engine;
using Cohsim.Networks;

namespace Cohsim.Tests.Networks.Routers;

/// <summary>What routers promise, whatever their settings.</summary>
public sealed class RouterPropertyTests
{
    /// <summary>Settings that suit any topology, packets of up to 72 bytes and up to four classes.</summary>
    public static string RandomRouter(Random random)
    {
        string choice = Pick("class", "class", "any", "block"), switching = Pick("wormhole", "wormhole", "cut-through");
        bool isPipelined = random.Next(3) > 0, isFixed = choice == "block";
        string[] allocators = ["islip", "input-first", "output-first"];
        string[] stages = ["routing", "channel", "switch", "credit", "injection", "ejection"];
        string outputBuffer = isPipelined ? Pick("0", "0", "1", "4") : "0";
        string speedups = random.Next(2) == 0 ? "" :
            $" router.input_speedup={random.Next(1, 4)} router.output_speedup={random.Next(1, 3)}" +
            (isPipelined && outputBuffer == "0" ? $" router.internal_speedup={Pick("1", "1.3", "2", "3.5")}" : "") +
            (isPipelined ? Pick("", " router.speculative=true router.channel_delay=1") : "");
        return $"router.channel_choice={choice} router.switching={switching} router.pipelined={isPipelined} " +
            $"router.channels={(choice == "class" ? Pick("0", "0", "13", "64") : Pick("0", "4", "6"))} " +
            $"router.buffer={random.Next(1, 7) + (switching == "wormhole" ? 0 : 4)} " +
            $"router.output_buffer={outputBuffer} router.wait_for_tail={random.Next(4) == 0} " +
            $"router.routing={(isFixed ? "auto" : Pick("auto", "auto", "adaptive", "up-down"))} " +
            $"router.random_ties={!isFixed && random.Next(3) == 0} router.nodes={Pick("1", "1", "2", "3")} " +
            $"router.channel_allocator={Pick(allocators)} router.switch_allocator={Pick(allocators)} " +
            $"router.channel_iterations={random.Next(1, 4)} router.switch_iterations={random.Next(1, 4)} " +
            $"network.router_latency={random.Next(4)} network.link_latency={random.Next(1, 4)} " +
            string.Join(' ', stages.Select(stage => $"router.{stage}_delay={Pick("0", "0", "1", "3")}")) + speedups;

        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
    }

    [Theory]
    [InlineData("mesh")]
    [InlineData("torus")]
    [InlineData("ring")]
    [InlineData("hypercube")]
    [InlineData("crossbar")]
    public void Random_routers_are_sound(string topology)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            Random random = new(seed + (1000 * topology.Sum(letter => letter)));
            string shape = $"network.topology={topology} network.dimensions={random.Next(1, 5)}";
            if (seed % 5 == 4) shape += " network.jitter=9";
            SteppedRig.AssertSound(random.Next(1, 31), $"{shape} {RandomRouter(random)}", seed, packets: 300);
        }
    }

    [Fact]
    public void Random_graphs_are_sound()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            Random random = new(seed);
            int routers = random.Next(2, 16), nodes = random.Next(1, 20);
            HashSet<(int, int)> links = [];
            for (int router = 1; router < routers; router++)
                links.UnionWith([(random.Next(router), router), (random.Next(router), router)]);
            using GraphText graph = new(string.Concat(
                links.Select(link => $"link {link.Item1} {link.Item2} {random.Next(1, 6)};")
                    .Concat(Enumerable.Range(0, nodes).Select(node => $"node {node} {random.Next(routers)};"))));
            SteppedRig.AssertSound(nodes, $"{graph.Settings} {RandomRouter(random)}", seed, packets: 300);
        }
    }

    [Theory]
    [InlineData("router.channels=1", MessageOrder.Pair, true)]
    [InlineData("network.topology=torus", MessageOrder.Pair, true)]
    [InlineData("router.channel_choice=block router.channels=3 router.output_buffer=2", MessageOrder.Address, true)]
    [InlineData("router.channel_choice=block network.topology=torus", MessageOrder.Address, true)]
    [InlineData("router.channel_choice=block", MessageOrder.Pair, false)]
    [InlineData("router.channel_choice=any", MessageOrder.Address, false)]
    [InlineData("router.routing=adaptive", MessageOrder.Pair, false)]
    public void Packets_wait_for_order_only_if_they_have_a_choice_of_channels(string settings, MessageOrder order, bool keeps)
    {
        SteppedRig rig = new(16, settings, plan => plan with { Order = order });
        Random random = new(1);
        Packet[] sent =
        [
            .. Enumerable.Range(0, 1500)
                .Select(_ => new Packet(random.Next(16), 8 << random.Next(4), 0, 0) { Block = random.Next(6) }),
        ];
        foreach (Packet packet in sent) rig.Send(packet, random.Next(4) * 5);
        rig.Drain();

        Assert.All(
            rig.Arrivals.GroupBy(one => (sent[one.Tag].Source, one.Node, order == MessageOrder.Pair ? 0 : sent[one.Tag].Block)),
            flow => Assert.Equal(flow.OrderBy(one => one.Tag), flow.OrderBy(one => one.Time)));
        Assert.True(keeps ? !rig.Stats().Has("resequenced") : rig.Stats().Count("resequenced") > 0);
    }

    [Fact]
    public void A_class_that_its_sink_refuses_holds_up_no_other()
    {
        SteppedRig rig = new(4, "", plan => plan with { Classes = 2, SinkRefuses = true })
        {
            HasRoom = (packet, _) => packet.Class == 1,
        };
        for (int count = 0; count < 30; count++) rig.Send(new(0, 72, 0, 0), 3);
        int other = rig.Send(new(0, 72, 1, 0), 3, departure: 200_000);
        rig.Run(steps: 2000);
        Assert.Equal(other, Assert.Single(rig.Arrivals).Tag);

        rig.HasRoom = (_, _) => true;
        rig.Drain();
        Assert.Equal(31, rig.Arrivals.Count);
    }

    private static int Seeds => int.Parse(Environment.GetEnvironmentVariable("COHSIM_TEST_MACHINES") ?? "150") / 6;
}
