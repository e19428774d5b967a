using Cohsim.Engine;
using Cohsim.Experiments.Net;
using Cohsim.Networks.Traffic;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Traffic;

public class ClosedLoopTests
{
    private const string Pair = "traffic.loop=closed cores=2 line=32 network.topology=fixed traffic.pattern=neighbour";
    private const string Rings = "traffic.loop=closed line=32 network.header=16 network.model=flit "
        + "network.topology=ring-hierarchy traffic.batches=4 traffic.batch_requests=50";

    [Theory]
    [InlineData("traffic.read_share=1", "reads", 10 + 13 + 10)]
    [InlineData("traffic.read_share=0", "writes", 10 + 10)]
    public void One_request_at_a_time_takes_its_round_trip(string share, string kind, int cycles)
    {
        StatGroup stats = Nets.Run($"{Pair} {share} traffic.outstanding=1 traffic.rate=0.05");
        Assert.Equal((cycles, cycles), (stats.Value($"{kind}.endedLatency"), stats.Value($"{kind}.worst")));
        Assert.Equal(0, stats.Value($"{kind}.variance"));

        // Each end of the measured time cuts through the other node's request at most.
        Assert.Equal(cycles, stats.Value($"{kind}.latency"), tolerance: cycles / stats.Value($"{kind}.count"));
        Assert.InRange(stats.Count($"{kind}.count"), 2 * 2000, 2 * 2200);

        // A node thinks for 20 cycles on average, and then is blocked.
        Assert.Equal(1.0 / (20 + cycles), stats.Value("requests.rate"), tolerance: 0.03 / (20 + cycles));
        Assert.Equal(cycles / (20.0 + cycles), stats.Value("blocked"), tolerance: 0.02);
        Assert.Equal(2 * stats.Value("requests.rate"), stats.Value("throughput"), 9);

        // Each request moves a packet of one flit and one of three.
        Assert.Equal(4 * stats.Value("requests.rate"), stats.Value("acceptedFlitRate"), tolerance: 1e-4);
        Assert.Equal(1, stats.Count("saturated"));
    }

    [Fact]
    public void A_busy_memory_bounds_the_rate_and_Littles_law_gives_the_latency()
    {
        // A line takes 10 + 3 cycles. Of the four requests' time, one cycle each is spent thinking.
        StatGroup stats = Nets.Run("traffic.loop=closed cores=1 line=32 traffic.rate=1 traffic.read_share=1");
        Assert.Equal(1 / 13.0, stats.Value("requests.rate"), 9);
        Assert.Equal(((4 * 13) - 1, 0), (stats.Value("requests.latency"), stats.Count("packetsDelivered")));
    }

    [Fact]
    public void The_mean_latency_includes_the_waits_of_starved_nodes()
    {
        // At the rate 1 a node replaces a request in the cycle after its response, or in up to four if several come together.
        StatGroup stats = Nets.Run($"{Rings} cores=64 traffic.rate=1 traffic.batch_limit=1");
        double lap = 64 * 4 / stats.Value("throughput");
        Assert.NotEqual(0, stats.Count("starved"));
        Assert.InRange(stats.Value("requests.latency"), lap - 4, lap);
        Assert.InRange(stats.Value("requests.endedLatency"), 0, 0.9 * lap);
        double ofKinds = (stats.Value("reads.latency") * stats.Count("reads.count"))
            + (stats.Value("writes.latency") * stats.Count("writes.count"));
        Assert.Equal(stats.Value("requests.latency"), ofKinds / stats.Count("requests.count"), 6);
    }

    [Theory]
    [InlineData("dropping-cut-through")]
    [InlineData("dropping-cells")]
    public void On_rings_that_drop_the_requester_repeats_what_no_nack_reports(string method)
    {
        StatGroup stats = Nets.Run(
            $"{Rings} cores=16 rings.shape=4x4 rings.switching={method} rings.iri_buffer=1CL traffic.timeout=1000");
        Assert.Equal((0, 0), (stats.Count("network.timeouts"), stats.Count("duplicates")));
        Assert.InRange(stats.Count("network.nacks"), 64, long.MaxValue);

        // Each loss costs one time-out, but for those of the 64 requests that are open at either end of the measured time.
        Assert.InRange(stats.Count("resends"), 10 * 64, long.MaxValue);
        Assert.Equal(stats.Count("packetsDropped"), stats.Count("resends"), tolerance: 64.0);
        Assert.InRange(
            stats.Value("retryDelay"), 1000.0 * (stats.Count("resends") - (4 * 64)) / stats.Count("requests.count"),
            stats.Value("requests.endedLatency"));
    }

    // A write goes to the next node over 1 link in 3 flits, and its answer over 7 links in 1 flit.
    [Theory]
    [InlineData(100, 0)]
    [InlineData(8, 1)]
    public void A_timer_that_expires_too_soon_makes_a_duplicate_whose_response_is_discarded(int timeout, int each)
    {
        StatGroup stats = Nets.Run($"{Rings} cores=8 rings.switching=dropping-cut-through traffic.pattern=neighbour "
            + $"traffic.read_share=0 traffic.outstanding=1 traffic.rate=0.00001 traffic.timeout={timeout}");
        long requests = stats.Count("requests.count");
        Assert.Equal((1 + 3) + (7 + 1), stats.Value("requests.latency"), tolerance: 0.05);
        Assert.Equal(each * requests, stats.Count("resends"), tolerance: 2.0);
        Assert.Equal(each * requests, stats.Count("duplicates"), tolerance: 2.0);
    }

    [Fact]
    public void Timed_requests_keep_their_period_and_their_own_count()
    {
        StatGroup stats = Nets.Run($"{Pair} traffic.rate=0.01 traffic.batch_requests=5 traffic.timed_period=1000");
        Assert.Equal(0.001, stats.Value("timed.rate"), tolerance: 1e-5);
        Assert.InRange(stats.Count("timed.count"), 2 * 200, 2 * 210);
        Assert.Equal(stats.Count("requests.count"), stats.Count("timed.count") + stats.Count("bestEffort.count"));
        Assert.Equal(0.7, stats.Value("reads.count") / stats.Count("requests.count"), tolerance: 0.03);
        Assert.Equal((0.011, 0), (stats.Value("offeredRequestRate"), stats.Count("saturated")));
    }

    [Theory]
    [InlineData("network.model=packet", "traffic.timeout traffic.urgent")]
    [InlineData("network.model=flit", "traffic.timeout traffic.urgent")]
    [InlineData("network.model=flit network.topology=ring-hierarchy", "traffic.timeout traffic.urgent")]
    [InlineData($"{Rings} rings.switching=dropping-cells rings.timeout=70", "rings.timeout traffic.urgent")]
    [InlineData("network.model=flit network.router=one-cycle", "traffic.timeout traffic.urgent")]
    [InlineData("network.model=flit network.router=one-cycle switch.priorities=true", "traffic.timeout")]
    [InlineData("network.model=flit network.topology=sci-ring", "traffic.urgent")]
    public void What_a_network_does_not_heed_gets_a_notice(string network, string idle)
    {
        Settings settings = Guests.SettingsOf($"traffic.loop=closed traffic.urgent=reads traffic.timeout=70 {network}");
        Assert.Equal(idle.Split(' '), NetRun.Sample(settings, new()).Notices.Select(notice => notice.Split(' ')[0]).Order());
    }

    [Fact]
    public void A_batch_waits_for_its_slowest_stream_but_not_for_ever()
    {
        BatchQuota quota = new([2, 2], unhindered: 5, limit: 3);
        quota.Restart(100);
        Assert.False(quota.Complete(0, 104) || quota.Complete(0, 110) || quota.Complete(1, 120) || quota.Complete(0, 129));
        Assert.True(quota.Complete(0, 100 + (3 * 10)));
        Assert.Equal(1, quota.Lacking);

        quota.Restart(200);
        Assert.False(quota.Complete(0, 201) || quota.Complete(0, 202) || quota.Complete(1, 214));
        Assert.True(quota.Complete(1, 214));
        Assert.Equal(0, quota.Lacking);
    }
}
