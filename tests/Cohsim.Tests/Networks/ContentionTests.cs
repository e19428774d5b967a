using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Packets;
using CsCheck;

namespace Cohsim.Tests.Networks;

public class ContentionTests
{
    private const int Control = 8, Data = 72, DataFlits = 5;

    [Fact]
    public void A_second_packet_on_a_route_follows_the_first_ones_tail()
    {
        var mesh = new TestNetwork(16);
        long first = mesh.Send(0, 15, Data);
        Assert.Equal(first + DataFlits, mesh.Send(0, 15, Data));
        Assert.Equal(DataFlits / 2.0, mesh.Report(100).Value("queueing"));
    }

    [Fact]
    public void A_packet_uses_a_gap_before_one_booked_earlier_only_if_it_fits()
    {
        long alone = new TestNetwork(16).Send(0, 3, Data);
        var mesh = new TestNetwork(16);
        mesh.Send(0, 3, Data, departure: 9);
        Assert.Equal(alone, mesh.Send(0, 3, Data));
        Assert.Equal(alone + 9 + DataFlits, mesh.Send(0, 3, Data));
        Assert.Equal(alone + 1, mesh.Send(0, 3, Control));
    }

    [Theory]
    [InlineData("topology=mesh", DataFlits)]
    [InlineData("topology=mesh single_port=false", 0)]
    [InlineData("topology=crossbar", DataFlits)]
    [InlineData("topology=fixed", 0)]
    public void Packets_to_and_from_different_neighbours_contend_only_for_a_single_port(string settings, int wait)
    {
        var network = new TestNetwork(16, settings);
        Assert.Equal(network.Send(4, 5, Data) + wait, network.Send(6, 5, Data));
        Assert.Equal(network.Send(10, 9, Data) + wait, network.Send(10, 11, Data));
    }

    [Fact]
    public void A_hot_spot_of_1024_nodes_drains_at_the_rate_of_its_port()
    {
        var crossbar = new TestNetwork(1024, "topology=crossbar");
        long first = crossbar.Send(1, 0, Data);
        for (int source = 2; source < 1024; source++)
            Assert.Equal(first + ((source - 1) * DataFlits), crossbar.Send(source, 0, Data));
    }

    [Theory]
    [InlineData(true, 15)]
    [InlineData(false, 2 * 4 * (1 + 2 + 3))]
    public void A_broadcast_crosses_a_spanning_tree_or_every_route(bool multicast, int hops)
    {
        var mesh = new TestNetwork(16, $"multicast={multicast}");
        mesh.Network.Multicast(new Packet(0, Control, 0, 7), [.. Enumerable.Range(0, 16)], 0, 0);
        Assert.Equal(Enumerable.Range(0, 16), mesh.Arrivals.Select(arrival => arrival.Node));
        Assert.Equal((hops, multicast ? 1 : 15), (mesh.Report(100).Count("hops"), mesh.Report(100).Count("flits")));
    }

    [Fact]
    public void A_calendar_gives_the_first_gap_that_a_set_of_cycles_gives()
    {
        Gen<(int, int, int)> booking = Gen.Select(
            Gen.Frequency((60, Gen.Int[0, 3]), (1, Gen.Int[0, 3000])),
            Gen.Frequency((6, Gen.Int[0, 20]), (2, Gen.Int[0, 600]), (1, Gen.Int[0, 5000])),
            Gen.Frequency((10, Gen.OneOfConst(1, 5)), (4, Gen.Int[1, 17]), (1, Gen.Int[1, 200])));
        Gen.Select(Gen.Long[0, 1L << 45], booking.Array[1, 500]).Sample((now, bookings) =>
        {
            var calendar = new Calendars(channels: 2, step: 0);
            HashSet<long> taken = [];
            foreach ((int passed, int ahead, int length) in bookings)
            {
                now += passed;
                long end = now + ahead;
                for (int free = 0; free < length; end++) free = taken.Contains(end) ? 0 : free + 1;
                for (long cycle = end - length; cycle < end; cycle++) taken.Add(cycle);
                Assert.Equal(end - length, calendar.Book([0], now + ahead, length, now));
                Assert.Equal(end - length, calendar.BookOne(1, now + ahead, length, now));
            }

            Assert.Equal((taken.Count, taken.Count), (calendar.Busy(0), calendar.Busy(1)));
        }, iter: 300);
    }

    [Fact]
    public void Random_traffic_arrives_when_the_naive_network_says()
    {
        var machines = Gen.Select(
            Gen.OneOfConst("mesh", "torus", "hypercube", "ring", "crossbar"), Gen.Int[1, 70], Gen.Int[0, 3], Gen.Int[1, 3],
            Gen.OneOfConst(1, 3, 16, 64), Gen.Bool, Gen.Bool);
        var packets = Gen.Select(
            Gen.Int[0, 1500], Gen.Frequency((4, Gen.Int[0, 3000]), (1, Gen.Int[0, 400_000])), Gen.Int[0, 69],
            Gen.Frequency((4, Gen.Int[0, 69].Array[1]), (1, Gen.Int[0, 69].Array[0, 12])), Gen.OneOfConst(Control, Data, 64));
        Gen.Select(machines, packets.Array[1, 150]).Sample((machine, traffic) =>
        {
            (string shape, int nodes, int router, int link, int width, bool singlePort, bool tree) = machine;
            var fast = new TestNetwork(nodes, $"topology={shape} router_latency={router} link_latency={link} " +
                $"link_width={width} single_port={singlePort} multicast={tree} clock=1250MHz");
            var naive = new NaiveNetwork(NetworkSettings.TopologyFor(fast.Settings, nodes), router, link, singlePort);
            const long Period = 800;
            List<long> expected = [];
            long now = 0;
            foreach ((int passed, int delay, int sender, int[] receivers, int bytes) in traffic)
            {
                now += passed;
                var packet = new Packet(sender % nodes, bytes, 0, 0);
                int[] destinations = [.. receivers.Select(node => node % nodes).Distinct().Order()];
                if (destinations.Length == 1) fast.Network.Send(packet, destinations[0], now, now + delay);
                else fast.Network.Multicast(packet, destinations, now, now + delay);

                int flits = (bytes + width - 1) / width;
                long departure = (now + delay + Period - 1) / Period;
                foreach (int[] together in tree ? [destinations] : destinations.Chunk(1))
                    expected.AddRange(naive.Send(packet.Source, together, flits, departure));
            }

            StatGroup stats = fast.Report(1);
            Assert.Equal(expected.Select(cycle => cycle * Period), fast.Arrivals.Select(arrival => arrival.Time));
            Assert.Equal(naive.Hops, stats.Count("hops"));
            Assert.Equal(naive.Queued * Period, Math.Round(stats.Value("queueing") * expected.Count * TestNetwork.Core.Period));
        }, iter: 300);
    }
}
