using System.Text;
using Cohsim.Engine;
using Cohsim.Experiments.Net;
using Cohsim.Networks;
using Cohsim.Networks.Stepping;
using Cohsim.Networks.Traffic;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Traffic;

/// <summary>The driver on networks that move cycle by cycle.</summary>
public class SteppedTrafficTests
{
    private const string Closed = "traffic.loop=closed traffic.pattern=neighbour traffic.outstanding=1 traffic.batch_requests=10";

    private enum Fate
    {
        Arrives,
        IsLost,
        Sticks,
    }

    [Fact]
    public void Routers_accept_what_is_offered_up_to_the_bisection_bound()
    {
        const string Row = "network.model=flit cores=4 network.columns=4 traffic.pattern=bit-complement traffic.batch_time=1000";
        StatGroup light = Nets.Run($"{Row} traffic.rate=0.3"), heavy = Nets.Run($"{Row} traffic.rate=0.7");
        Assert.Equal((0, 1), (light.Count("saturated"), heavy.Count("saturated")));
        Assert.Equal(light.Value("offeredFlitRate"), light.Value("acceptedFlitRate"), tolerance: 0.002);
        Assert.Equal(0.5, heavy.Value("acceptedFlitRate"), tolerance: 0.002);
    }

    [Fact]
    public void A_followed_packet_shows_each_hop()
    {
        using Folder folder = new();
        string trace = folder.Write("t.csv", "cycle,source,destination,bytes\n0,15,14,8\n10,0,5,72\n");
        var run = Invocation.Of("net", "-q", "-s", "network.model=flit", "--trace", trace, "--follow", "1", "--follow", "2");
        string[] lines = run.Output.TrimEnd().Split('\n');
        Assert.Equal("cycle 10: packet 1 is ready at node 0, with 72 bytes for node 5", lines[0]);
        Assert.Contains("cycle 12: packet 1 leaves router 1 for router 5", run.Output);
        Assert.Equal("cycle 19: packet 1 is whole at node 5, after 9 cycles", lines[^1]);
        Assert.DoesNotContain("packet 0", run.Output);
        Assert.Contains("no packet had the number 2", run.Error);
    }

    [Theory]
    [InlineData("none", "")]
    [InlineData("reads", "8 request,72 response")]
    [InlineData("writes", "72 request,8 response")]
    [InlineData("long", "72 request,72 response")]
    [InlineData("short", "8 request,8 response")]
    public void A_policy_marks_its_packets(string policy, string marked)
    {
        HashSet<(string Kind, bool IsUrgent)> seen = [];
        Run($"{Closed} traffic.urgent={policy}", packet =>
        {
            seen.Add(($"{packet.Bytes} {(packet.IsResponse ? "response" : "request")}", packet.IsUrgent));
            return Fate.Arrives;
        });
        Assert.Equal(4, seen.Count);
        Assert.Equal(
            marked.Split(',', StringSplitOptions.RemoveEmptyEntries).Order(),
            seen.Where(one => one.IsUrgent).Select(one => one.Kind).Order());
    }

    [Fact]
    public void Timed_requests_can_be_the_urgent_ones()
    {
        StatGroup stats = Run(
            $"{Closed} traffic.timed_period=100 traffic.urgent=timed traffic.read_share=0 traffic.timed_batch_requests=1",
            _ => Fate.Arrives, urgentCycles: 2);
        Assert.Equal((2 + 2, 5 + 5), (stats.Value("timed.worstHigh"), stats.Value("bestEffort.endedLatency")));
    }

    [Fact]
    public void A_request_whose_response_is_lost_is_sent_again_after_the_timeout()
    {
        var responses = new int[2];
        StatGroup stats = Run(
            $"{Closed} traffic.read_share=0 traffic.timeout=300",
            packet => packet.IsResponse && responses[packet.Source]++ % 2 == 0 ? Fate.IsLost : Fate.Arrives);
        Assert.Equal((300 + 5 + 5, 0), (stats.Value("requests.endedLatency"), stats.Value("requests.variance")));
        Assert.Equal(300, stats.Value("retryDelay"));
        Assert.Equal(stats.Count("requests.count"), stats.Count("resends"), tolerance: 2.0);
        Assert.Equal(stats.Count("requests.count"), stats.Count("packetsDropped"), tolerance: 2.0);
    }

    [Fact]
    public void A_node_that_starves_is_counted_and_does_not_hang_the_run()
    {
        StatGroup stats = Run(Closed, packet => packet is { Source: 1, IsResponse: false } ? Fate.Sticks : Fate.Arrives);
        Assert.Equal((10, 1), (stats.Count("starved"), stats.Count("saturated")));

        // The starved node's one request, and so its packet, is open for all of the measured time.
        foreach (string measured in (string[])["requests", "packets"])
        {
            double waited = stats.Value("measuredCycles") / stats.Count($"{measured}.count");
            Assert.Equal(stats.Value($"{measured}.endedLatency") + waited, stats.Value($"{measured}.latency"), 6);
        }
    }

    [Theory]
    [InlineData("traffic.loop=open", true)]
    [InlineData("traffic.loop=closed", true)]
    [InlineData("traffic.loop=closed traffic.urgent=reads", false)]
    public void What_only_urgent_packets_use_gets_a_notice_without_them(string traffic, bool isIdle)
    {
        Settings settings = Guests.SettingsOf("network.model=flit network.router=one-cycle switch.priorities=true "
            + $"switch.dynamic_channels=2 switch.inheritance=false {traffic}");
        Assert.Equal(
            isIdle ? ["switch.dynamic_channels", "switch.inheritance"] : [],
            NetRun.Sample(settings, new()).Notices.Select(notice => notice.Split(' ')[0]).Order());
    }

    [Theory]
    [InlineData(8, 40, true)]
    [InlineData(16, 48, true)]
    [InlineData(8, 48, false)]
    public void A_header_takes_no_slot_of_the_aap_ring(int header, int bytes, bool isAsFast)
    {
        Assert.Equal(isAsFast, Latency(header, bytes) == Latency(24, 24 + 32));

        static double Latency(int header, int bytes) => Nets.Replay(
            Encoding.ASCII.GetBytes($"cycle,source,destination,bytes\n0,0,5,{bytes}\n"),
            $"cores=16 network.model=flit network.topology=aap-ring network.link_width=8 network.header={header}")
            .Value("packetLatency");
    }

    [Fact]
    public void A_stall_ends_the_run_with_its_report() =>
        Assert.EndsWith("all are stuck", Assert.Throws<SimulationException>(() => Run(Closed, _ => Fate.Sticks)).Message);

    [Fact]
    public void Losing_every_packet_ends_the_run_too() =>
        Assert.Contains("delivered no packet", Assert.Throws<SimulationException>(() => Run(Closed, _ => Fate.IsLost)).Message);

    private static StatGroup Run(string settings, Func<Packet, Fate> fate, int urgentCycles = 5)
    {
        TrafficPlan plan = new(Guests.SettingsOf(settings), Nodes: 2, new(500), Seed: 1)
        {
            Build = network => new Scripted(network with { Clock = network.CoreClock }, fate, urgentCycles),
        };
        TrafficDriver driver = new(plan, new ClosedLoop(plan, headerBytes: 8, lineBytes: 64));
        driver.Start();
        driver.Run(() => { });
        return driver.Report(_ => null);
    }

    /// <summary>A packet takes five cycles, unless it is urgent or has another fate.</summary>
    private sealed class Scripted(NetworkPlan plan, Func<Packet, Fate> fate, int urgentCycles)
        : SteppedNetwork(plan, MessageOrder.None)
    {
        public override bool HasPriorities => true;

        public override bool MayGiveUp => true;

        protected override long StallCycles => 1000;

        public override long LeastTime(int source, int destination) => 1;

        public override void Audit() => throw new NotSupportedException();

        protected override void Enter(int id, long cycle)
        {
            Depart(id, cycle);
            Fate its = fate(this[id].Packet);
            if (its == Fate.IsLost) Drop(id);
            if (its == Fate.Arrives) Deliver(id, cycle + (this[id].Packet.IsUrgent ? urgentCycles : 5));
        }

        protected override long Advance(long cycle) => UnderWay > 0 ? cycle + 100 : EventQueue.Never;

        protected override string DescribeStall() => "all are stuck";
    }
}
