using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>Half the width of the 95% confidence interval of some samples' mean; null if they are too few.</summary>
internal delegate double? HalfWidth(IReadOnlyCollection<double> samples);

/// <summary>The latencies and the rate of one class of packets or requests, each counted in the batch in which it ends.</summary>
/// <remarks>
/// The mean of those that ended leaves out what a starved node still waits for. So a closed loop also says what is open, and
/// its mean is by Little's law: the time for which any was open within the batches, over the number that ended. That time is
/// the latencies of those that ended, plus the ages of those open at the end, less the ages of those open at the start.
/// </remarks>
internal sealed class BatchMeans(string name, TrafficPlan plan)
{
    private static readonly Statistic
        Count = new("count", "completions", "How many ended while the run was measured"),
        Rate = new("rate", "per node and cycle", "That count over the nodes and the measured core cycles"),
        RateError = new("rateError", "per node and cycle", "Half the width of the rate's 95% confidence interval"),
        Latency = new("latency", "cycles", "The mean latency; in a closed loop by Little's law, so with the waits of those open"),
        EndedLatency = new("endedLatency", "cycles", "The mean latency of just those that ended"),
        LatencyError = new("latencyError", "cycles", "Half the width of that mean's 95% confidence interval"),
        Variance = new("variance", "cycles squared", "The variance of single latencies"),
        Worst = new("worst", "cycles", "The longest latency of a batch, averaged over the batches"),
        WorstLow = new("worstLow", "cycles", "The least of those longest latencies"),
        WorstHigh = new("worstHigh", "cycles", "The longest latency of all"),
        Latencies = new("latencies", "cycles", "Single latencies, rounded up");

    private readonly List<double> _rates = [], _means = [], _maxima = [];
    private readonly double _period = plan.CoreClock.Period;
    private Histogram _histogram = new();
    private long _inBatch, _open;
    private Int128 _openStarts;
    private double _agesAtBatch, _ageGained;
    private double _batchSum, _batchMost, _sum, _squares, _cycles;

    /// <summary>Of the batches that have ended.</summary>
    public long Total { get; private set; }

    public double Mean => Total == 0 ? 0 : (_sum + _ageGained) / Total;

    private double MeanOfEnded => Total == 0 ? 0 : _sum / Total;

    public void Open(long start) => (_open, _openStarts) = (_open + 1, _openStarts + start);

    /// <summary>One that was opened has ended or is lost. Only one that has ended is recorded too.</summary>
    public void Close(long start) => (_open, _openStarts) = (_open - 1, _openStarts - start);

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
    public void Discard(long now) =>
        (_histogram, _inBatch, _batchSum, _batchMost, _squares, _agesAtBatch) = (new(), 0, 0, 0, 0, AgesAt(now));

    public void EndBatch(long start, long now)
    {
        double cycles = (now - start) / _period, gained = AgesAt(now) - _agesAtBatch;
        (_agesAtBatch, _ageGained) = (AgesAt(now), _ageGained + gained);
        if (cycles > 0) _rates.Add(_inBatch / (cycles * plan.Nodes));
        if (_inBatch > 0)
        {
            _means.Add((_batchSum + gained) / _inBatch);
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
        stats.AddReal(EndedLatency, MeanOfEnded);
        stats.AddReal(Variance, Total < 2 ? 0 : Math.Max(0, (_squares - (_sum * MeanOfEnded)) / (Total - 1)));
        stats.AddReal(Worst, _maxima.DefaultIfEmpty().Average());
        stats.AddReal(WorstLow, _maxima.DefaultIfEmpty().Min());
        stats.AddReal(WorstHigh, _maxima.DefaultIfEmpty().Max());
        stats.Add(Latencies, _histogram);
    }

    private double AgesAt(long now) => (double)(((Int128)_open * now) - _openStarts) / _period;
}
