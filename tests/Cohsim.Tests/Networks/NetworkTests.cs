using Cohsim.Engine;
using Cohsim.Networks;
using CsCheck;

namespace Cohsim.Tests.Networks;

public class NetworkTests
{
    [Theory]
    [InlineData("topology=mesh", 16, 0, 15, 6, 7)]
    [InlineData("topology=mesh single_port=false", 16, 0, 15, 6, 7)]
    [InlineData("topology=mesh columns=8", 16, 0, 15, 8, 9)]
    [InlineData("topology=mesh", 1024, 1023, 0, 62, 63)]
    [InlineData("topology=torus", 16, 0, 15, 2, 3)]
    [InlineData("topology=hypercube", 16, 0, 15, 4, 5)]
    [InlineData("topology=ring", 16, 2, 13, 5, 6)]
    [InlineData("topology=crossbar", 16, 0, 15, 2, 1)]
    public void A_lone_packet_takes_its_routers_its_links_and_its_length(
        string shape, int nodes, int source, int destination, int links, int routers) =>
        Gen.Select(Gen.Int[0, 9], Gen.Int[1, 9], Gen.Int[1, 4096], Gen.Int[1, 5000]).Sample((router, link, width, bytes) =>
        {
            var network = new TestNetwork(nodes, $"{shape} router_latency={router} link_latency={link} link_width={width}");
            int flits = (bytes + width - 1) / width;
            int latency = (routers * router) + (links * link) + flits - 1;
            Assert.Equal(50 + latency, network.Send(source, destination, bytes, departure: 50));
        }, iter: 20);

    [Fact]
    public void A_fixed_delay_takes_no_account_of_distance_or_size()
    {
        var network = new TestNetwork(1024, "topology=fixed latency=15ns");
        Assert.Equal((30, 30), (network.Send(0, 1, 8), network.Send(0, 1023, 4000)));
    }

    [Theory]
    [InlineData("mesh")]
    [InlineData("crossbar")]
    [InlineData("fixed")]
    public void A_packet_to_its_own_node_takes_one_cycle_which_is_the_lookahead(string shape)
    {
        var network = new TestNetwork(1, $"topology={shape}");
        Assert.Equal((4, 4), (network.Send(0, 0, 72, departure: 3), network.Send(0, 0, 72, departure: 3)));
        Assert.Equal(TestNetwork.Core.TimeOf(4), network.Network.Lookahead(TestNetwork.Core.TimeOf(3)));
        Assert.Equal(0, network.Report(10).Count("hops"));
    }

    [Fact]
    public void A_packet_waits_for_the_next_cycle_of_a_slower_network_clock()
    {
        // Four core cycles make a network cycle. It leaves in network cycle 1, and passes two routers and a link.
        Assert.Equal(4 * (1 + 3), new TestNetwork(16, "clock=500MHz").Send(0, 1, 8, departure: 1));
    }

    [Theory]
    [InlineData("order=pair", MessageOrder.None)]
    [InlineData("clock=16GHz", MessageOrder.Address)]
    [InlineData("topology=fixed", MessageOrder.Pair)]
    public void Pair_order_holds_through_jitter_and_late_departures(string settings, MessageOrder needed) =>
        Gen.Select(Gen.Int[0, 2], Gen.Int[0, 2], Gen.Int[0, 2], Gen.Int[0, 40]).Array[1, 200].Sample(traffic =>
        {
            var network = new TestNetwork(3, settings + " jitter=20", needed);
            Dictionary<(int, int, int), long> last = [];
            foreach ((int source, int destination, int messageClass, int departure) in traffic)
            {
                long arrival = network.Send(source, destination, 8, departure, messageClass);
                Assert.True(arrival > last.GetValueOrDefault((source, destination, messageClass)));
                last[(source, destination, messageClass)] = arrival;
            }
        });

    [Theory]
    [InlineData("order=none", 0)]
    [InlineData("order=pair", 1)]
    public void A_packet_overtakes_where_no_order_binds_it(string settings, int secondClass)
    {
        var mesh = new TestNetwork(16, settings);
        mesh.Send(0, 1, 8, departure: 50);
        Assert.Equal(3, mesh.Send(0, 1, 8, departure: 0, secondClass));
    }

    [Fact]
    public void Jitter_covers_its_range_and_follows_the_seed()
    {
        Assert.Equal([10, 11, 12, 13], Arrivals(seed: 1).Distinct().Order());
        Assert.Equal(Arrivals(seed: 1), Arrivals(seed: 1));
        Assert.NotEqual(Arrivals(seed: 1), Arrivals(seed: 2));

        static long[] Arrivals(long seed)
        {
            var network = new TestNetwork(2, "topology=fixed latency=10 jitter=3", seed: seed);
            return [.. Enumerable.Range(0, 200).Select(_ => network.Send(0, 1, 8))];
        }
    }

    [Fact]
    public void Two_reports_subtract_to_the_traffic_between_them()
    {
        var mesh = new TestNetwork(16);
        mesh.Send(3, 12, 8);
        StatGroup before = mesh.Report(100);
        mesh.Send(0, 2, 72, departure: 100);
        StatGroup stats = mesh.Report(150);
        stats.Accumulate(before, -1);

        Assert.Equal((1, 5, 2), (stats.Count("deliveries"), stats.Count("flits"), stats.Count("hops")));
        Assert.Equal(3 + 2 + 4, stats.Value("latency"));
        Assert.Equal(2 * 5 / (48 * 50.0), stats.Value("linkUse"));
        Assert.Equal(["0->1", "1->2"], stats.Items("links").Where(link => link.Value("use") == 0.1).Select(link => link.Label));
        Assert.Equal((0.1, 0.1), (stats.Value("ports[0].injectionUse"), stats.Value("ports[2].ejectionUse")));
    }

    [Theory]
    [InlineData("", MessageOrder.Total, "one order")]
    [InlineData("columns=17", MessageOrder.None, "network.columns = 17")]
    [InlineData("clock=2Hz", MessageOrder.None, "1MHz or more")]
    public void What_cannot_be_built_is_refused_with_the_cause(string settings, MessageOrder needed, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => new TestNetwork(16, settings, needed)).Message);

    [Theory]
    [InlineData("latency=3", "network.latency")]
    [InlineData("topology=ring columns=2", "network.columns")]
    [InlineData("topology=crossbar single_port=false", "network.single_port")]
    [InlineData("topology=fixed link_width=8", "network.link_width")]
    public void A_setting_without_effect_is_left_unread(string settings, string key) =>
        Assert.StartsWith(key, Assert.Single(new TestNetwork(16, settings).Settings.Unread()));

    [Theory]
    [InlineData(16)]
    [InlineData(64)]
    public void Steady_traffic_allocates_nothing(int nodes)
    {
        var mesh = new TestNetwork(nodes, "order=pair jitter=2");
        int[] everyone = [.. Enumerable.Range(0, nodes)];
        Round(0);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Round(1 << 20);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        void Round(long firstCycle)
        {
            mesh.Arrivals.Clear();
            for (int pair = 0; pair < nodes * nodes; pair++)
            {
                long now = TestNetwork.Core.TimeOf(firstCycle + pair);
                var packet = new Packet(pair % nodes, 72, 0, 0);
                mesh.Network.Send(packet, pair / nodes, now, now);
                if (pair % 100 == 0) mesh.Network.Multicast(packet, everyone, now, now);
            }
        }
    }
}
