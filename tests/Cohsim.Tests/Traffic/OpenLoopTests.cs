using Cohsim.Engine;
using Cohsim.Experiments.Net;
using Cohsim.Experiments.Sweeps;
using Cohsim.Experiments.Trials;
using Cohsim.Networks.Traffic;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Traffic;

public class OpenLoopTests
{
    private const string Short = "traffic.warmup=1000 traffic.batch_time=500";

    [Theory]
    [InlineData("", 13)]
    [InlineData("network.clock=500MHz", 4 * 13)]
    public void Without_load_the_latency_is_that_of_the_route(string clock, int cycles)
    {
        // Tornado on a ring of 10 crosses 4 links and 5 routers, and the tail is 4 flits behind.
        StatGroup stats = Nets.Run(
            $"cores=10 network.topology=ring traffic.pattern=tornado traffic.rate=0.0001 traffic.batch_time=1000000 {clock}");
        Assert.Equal(cycles, stats.Value("packetLatency"), tolerance: cycles * 0.001);
        Assert.Equal((10_010_000, 10_000_000), (stats.Count("cycles"), stats.Count("measuredCycles")));
        Assert.Equal(4, stats.Value("network.hops") / stats.Count("packetsDelivered"), tolerance: 0.01);
        Assert.Equal(0.0001, stats.Value("offeredFlitRate"), tolerance: 0.0001 * 4 / Math.Sqrt(stats.Count("packetsDelivered")));
        Assert.Equal(0, stats.Count("saturated"));
    }

    [Fact]
    public void A_source_queue_has_the_wait_of_queueing_theory()
    {
        // Bernoulli arrivals with load 0.6 at a server of 5 cycles wait 0.6 * (5 - 1) / (2 * (1 - 0.6)) = 3 cycles.
        StatGroup stats = Nets.Run("cores=2 traffic.pattern=neighbour traffic.rate=0.6 traffic.batch_time=50000");
        Assert.InRange(stats.Value("packets.latencyError"), 0.001, 0.2);
        Assert.Equal(2 + 1 + 4 + 3, stats.Value("packetLatency"), tolerance: 2 * stats.Value("packets.latencyError"));
        Assert.Equal(0.6 / 5, stats.Value("packets.rate"), tolerance: 2 * stats.Value("packets.rateError"));
    }

    [Fact]
    public void Overload_is_a_result_at_the_bisection_bound_in_bounded_memory()
    {
        // All that the four nodes of one half send crosses one link.
        NetPoint point = new(Guests.SettingsOf(
            "cores=8 network.columns=8 traffic.pattern=bit-complement traffic.rate=1 traffic.packet_size=16"));
        StatGroup stats = point.Run(null, CancellationToken.None).Stats;
        Assert.Equal((1, 1), (stats.Count("saturated"), stats.Value("offeredFlitRate")));
        Assert.Equal(0.25, stats.Value("acceptedFlitRate"), tolerance: 1e-4);
        Assert.Equal(8 * 1024, point.Driver.UnderWay);

        // What arrives at the end was made at a quarter of that time.
        Assert.Equal(0.75 * 60_000, stats.Value("packets.worstHigh"), tolerance: 1024);
    }

    [Fact]
    public void A_curve_finds_the_bound_of_a_hot_spot_with_any_number_of_threads()
    {
        // The hot spot takes a flit a cycle from the seven others.
        const string Settings =
            "cores=8 traffic.pattern=hot-spot traffic.packet_size=16 traffic.warmup=1000 traffic.batch_time=2000";
        StatGroup stats = Nets.Run(Settings, new() { Curve = [] }, new() { Jobs = 3 });
        (double below, double above) = (stats.Value("curve.saturationRate"), stats.Value("curve.firstSaturatedRate"));
        Assert.InRange(above - below, 0.0001, 0.02 * above);
        Assert.InRange(above, 1 / 7.0, 1.05 / 7);
        Assert.Equal(stats.Items("points").Max(point => point.Value("acceptedFlitRate")), stats.Value("curve.peakThroughput"), 9);

        StatGroup alone = Trial.Named("traffic").Run(Guests.SettingsOf(Settings), [$"{below}"], CancellationToken.None);
        StatGroup same = stats.Items("points").Single(point => point.Value("rate") == below);
        Assert.Equal(alone.Values(), same.Values().Skip(1));
    }

    [Fact]
    public void The_trial_of_a_curve_runs_the_rates_given()
    {
        StatGroup stats = Trial.Named("curve").Run(Guests.SettingsOf(Short), ["0.2", "0.01"], CancellationToken.None);
        Assert.Equal(["0.01", "0.2"], stats.Items("points").Select(point => point.Label));
        Assert.Equal((0.2, 0.2), (stats.Value("curve.peakRate"), stats.Value("curve.saturationRate")));
        Assert.False(stats.Has("curve.firstSaturatedRate"));
    }

    [Fact]
    public void Batches_give_the_interval_and_the_worst_cases()
    {
        BatchMeans means = new("x", new(Guests.SettingsOf(""), Nodes: 2, new(10), Seed: 1));
        means.Record(9990);
        means.Discard(0);
        foreach (int[] batch in (int[][])[[1, 3], [2, 6], [4, 8]])
        {
            foreach (int cycles in batch) means.Record(10 * cycles);
            means.EndBatch(0, 1000);
        }

        StatGroup stats = new();
        means.Report(stats, samples => Estimate.Of(samples).HalfWidth);
        string[] names = ["count", "rate", "rateError", "latency", "variance", "worstLow", "worstHigh"];
        Assert.Equal([6, 0.01, 0, 4, 34 / 5.0, 3, 8], names.Select(name => stats.Value($"x.{name}")));
        Assert.Equal(17 / 3.0, stats.Value("x.worst"), 9);

        // The means 2, 4 and 6 have a deviation of 2, and Student's t for two degrees of freedom is 4.3027.
        Assert.Equal(4.3027 * 2 / Math.Sqrt(3), stats.Value("x.latencyError"), tolerance: 1e-3);
    }

    [Theory]
    [InlineData("traffic.batch_time=20000")]
    [InlineData("traffic.loop=closed traffic.rate=0.02 traffic.outstanding=1 traffic.batch_requests=150")]
    public void Nothing_is_allocated_for_a_packet(string settings)
    {
        List<long> allocated = new(10_000);
        StatGroup stats = Nets.Run(
            $"network.topology=fixed {settings}",
            options: new() { Progress = (_, _) => allocated.Add(GC.GetAllocatedBytesForCurrentThread()) });

        // The lists of batches grow, but an object for each packet would take 24 bytes or more.
        Assert.InRange(allocated[^1] - allocated[allocated.Count / 2], 0, stats.Count("packetsDelivered") / 2);
    }
}
