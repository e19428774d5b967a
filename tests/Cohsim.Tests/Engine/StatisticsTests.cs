using Cohsim.Engine;
using CsCheck;

namespace Cohsim.Tests.Engine;

public class StatisticsTests
{
    private static readonly Statistic Reads = new("reads", "accesses", "Loads");
    private static readonly Statistic Use = new("use", "fraction", "Share of cycles busy");
    private static readonly Statistic Latency = new("latency", "cycles", "Time to fill");

    [Fact]
    public void A_sample_lies_in_its_bucket_which_is_at_most_an_eighth_as_wide() =>
        Gen.Select(Gen.Long[0, long.MaxValue], Gen.Int[0, 62], (bits, shift) => bits >> shift).Sample(value =>
        {
            var histogram = new Histogram();
            histogram.Record(value);
            Histogram.Bucket bucket = Assert.Single(histogram.Buckets());
            Assert.InRange(value, bucket.From, bucket.To);
            Assert.True(value >= 1L << 32 || bucket.To - bucket.From + 1 <= Math.Max(1, value / 8));
            Assert.Equal((1, value), (histogram.Count, histogram.Sum));
        }, iter: 5000);

    [Fact]
    public void Percentiles_are_by_nearest_rank()
    {
        var histogram = new Histogram();
        for (int value = 1; value <= 10; value++) histogram.Record(value);
        Assert.Equal((5, 9, 10), (histogram.Percentile(50), histogram.Percentile(90), histogram.Percentile(99)));
        Assert.Equal(5.5, histogram.Mean);
    }

    [Fact]
    public void Recording_allocates_nothing()
    {
        var histogram = new Histogram();
        histogram.Record(0);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int value = 0; value < 500; value++) histogram.Record(value * 977L);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void A_region_is_the_difference_of_two_reports()
    {
        var latencies = new Histogram();
        latencies.Record(1000);
        StatGroup start = Report(reads: 10, busy: 90, cycles: 100, latencies);
        latencies.Record(4);
        latencies.Record(6);
        StatGroup end = Report(reads: 25, busy: 100, cycles: 200, latencies);

        var region = new StatGroup();
        region.Accumulate(start, -1);
        region.Accumulate(end, 1);

        Assert.Equal(15, region.Count("cores[1].l1d.reads"));
        Assert.Equal(0.1, region.Value("use"));
        Assert.Equal((2, 5.0), (region.Count("latency"), region.Value("latency")));
        Assert.Equal("second", region.Items("cores")[1].Label);
        Assert.Equal(10, start.Count("cores[1].l1d.reads"));
    }

    [Fact]
    public void Parts_that_report_the_same_statistic_add_up()
    {
        var stats = new StatGroup();
        stats.Group("l1d").Add(Reads, 2);
        stats.Group("l1d").Add(Reads, 3);
        stats.AddRatio(Use, 1, 2);
        stats.AddRatio(Use, 0, 6);
        Assert.Equal([("l1d.reads", 5.0), ("use", 1.0 / 8)], stats.Values());
    }

    [Fact]
    public void Paths_name_a_list_once_and_a_wrong_path_is_an_error()
    {
        StatGroup stats = Report(1, 0, 0, new Histogram());
        Assert.Equal([("use", Use), ("latency", Latency), ("cores[i].l1d.reads", Reads)], stats.Paths());
        Assert.Equal(0, stats.Value("use"));
        Assert.False(stats.Has("cores[2].l1d.reads"));
        Assert.Throws<KeyNotFoundException>(() => stats.Count("cores[0].l1d.read"));
        Assert.Throws<KeyNotFoundException>(() => stats.Count("use"));
    }

    private static StatGroup Report(long reads, long busy, long cycles, Histogram latencies)
    {
        var stats = new StatGroup();
        stats.AddRatio(Use, busy, cycles);
        stats.Add(Latency, latencies);
        stats.Item("cores").Group("l1d").Add(Reads, 0);
        stats.Item("cores", "second").Group("l1d").Add(Reads, reads);
        return stats;
    }
}
