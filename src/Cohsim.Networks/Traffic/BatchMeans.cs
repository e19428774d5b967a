using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>Half the width of the 95% confidence interval of some samples' mean; null if they are too few.</summary>
internal delegate double? HalfWidth(IReadOnlyCollection<double> samples);

/// <summary>The latencies and the rate of one class of packets or requests, each counted in the batch in which it ends.</summary>
internal sealed class BatchMeans(string name, TrafficPlan plan)
{
    private static readonly Statistic
        Count = new("count", "completions", "How many ended while the run was measured"),
        Rate = new("rate", "per node and cycle", "That count over the nodes and the measured core cycles"),
        RateError = new("rateError", "per node and cycle", "Half the width of the rate's 95% confidence interval"),
        Latency = new("latency", "cycles", "Their mean latency"),
        LatencyError = new("latencyError", "cycles", "Half the width of that mean's 95% confidence interval"),
        Variance = new("variance", "cycles squared", "The variance of single latencies"),
        Worst = new("worst", "cycles", "The longest latency of a batch, averaged over the batches"),
        WorstLow = new("worstLow", "cycles", "The least of those longest latencies"),
        WorstHigh = new("worstHigh", "cycles", "The longest latency of all"),
        Latencies = new("latencies", "cycles", "Single latencies, rounded up");

    private readonly List<double> _rates = [], _means = [], _maxima = [];
    private readonly double _period = plan.CoreClock.Period;
    private Histogram _histogram = new();
    private long _inBatch;
    private double _batchSum, _batchMost, _sum, _squares, _cycles;

    /// <summary>Of the batches that have ended.</summary>
    public long Total { get; private set; }

    public double Mean => Total == 0 ? 0 : _sum / Total;

    public void Record(long picoseconds)
    {
        double cycles = picoseconds / _period;
        _inBatch++;
        _batchSum += cycles;
        _squares += cycles * cycles;
        if (cycles > _batchMost) _batchMost = cycles;
        _histogram.Record((long)Math.Ceiling(cycles));
    }

    /// <summary>Forgets the warm-up, before any batch has ended.</summary>
    public void Discard() => (_histogram, _inBatch, _batchSum, _batchMost, _squares) = (new(), 0, 0, 0, 0);

    public void EndBatch(long picoseconds)
    {
        double cycles = picoseconds / _period;
        if (cycles > 0) _rates.Add(_inBatch / (cycles * plan.Nodes));
        if (_inBatch > 0)
        {
            _means.Add(_batchSum / _inBatch);
            _maxima.Add(_batchMost);
        }

        (Total, _sum, _cycles) = (Total + _inBatch, _sum + _batchSum, _cycles + cycles);
        (_inBatch, _batchSum, _batchMost) = (0, 0, 0);
    }

    /// <summary>An interval that too few batches cannot give is left out.</summary>
    public void Report(StatGroup parent, HalfWidth halfWidth)
    {
        StatGroup stats = parent.Group(name);
        stats.Add(Count, Total);
        stats.AddReal(Rate, _cycles == 0 ? 0 : Total / (_cycles * plan.Nodes));
        if (halfWidth(_rates) is { } rateError) stats.AddReal(RateError, rateError);
        stats.AddReal(Latency, Mean);
        if (halfWidth(_means) is { } latencyError) stats.AddReal(LatencyError, latencyError);
        stats.AddReal(Variance, Total < 2 ? 0 : Math.Max(0, (_squares - (_sum * Mean)) / (Total - 1)));
        stats.AddReal(Worst, _maxima.DefaultIfEmpty().Average());
        stats.AddReal(WorstLow, _maxima.DefaultIfEmpty().Min());
        stats.AddReal(WorstHigh, _maxima.DefaultIfEmpty().Max());
        stats.Add(Latencies, _histogram);
    }
}
