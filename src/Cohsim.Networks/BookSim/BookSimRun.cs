using Cohsim.Engine;
using Cohsim.Networks.Traffic;
using Keys = Cohsim.Networks.BookSim.BookSimKeys;

namespace Cohsim.Networks.BookSim;

/// <summary>Runs a BookSim 2 configuration on our routers, and measures it by BookSim's rules.</summary>
internal sealed class BookSimRun
{
    private const int SteadyPeriods = 3, DrainCheckCycles = 1000, ProgressCycles = 256;

    // Sources that have fallen behind by this share of the time offer more than the network takes.
    private const double SaturatingLag = 0.05;

    private static readonly Statistic Stable = new(
        "stable", TrafficStatistics.Flag, "Whether BookSim would give a result: the run warmed up, and kept below latency_thres");

    private readonly BookSimSources _sources;
    private readonly bool _measuresLatency;
    private readonly int _period, _warmUpPeriods, _mostPeriods;
    private readonly double _latencyLimit;
    private readonly (double Latency, double Accepted) _warmUpChange, _stopChange;
    private CancellationToken _cancellation;
    private long _from, _flitsBefore;
    private bool _isOverLimit;

    /// <exception cref="InputException">The keys do not go together.</exception>
    public BookSimRun(Settings keys)
    {
        Settings = keys;
        _sources = new(keys);
        (_measuresLatency, _latencyLimit) = (keys.Get(Keys.SimType) == "latency", keys.Get(Keys.LatencyLimit));
        (_period, _warmUpPeriods) = (keys.Get(Keys.SamplePeriod), keys.Get(Keys.WarmUpPeriods));
        _mostPeriods = keys.Get(Keys.MostSamples);
        _warmUpChange = (keys.Get(Keys.WarmUpLatency), keys.Get(Keys.WarmUpAccepted));
        _stopChange = (keys.Get(Keys.StopLatency), keys.Get(Keys.StopAccepted));
    }

    /// <summary>Every key of BookSim's, resolved. <see cref="Settings.Unread"/> names those that were set to no effect.</summary>
    public Settings Settings { get; }

    /// <summary>Told the cycles and the packets so far, every few cycles.</summary>
    public Action<long, long>? Progress { get; set; }

    public long Sent => _sources.Sent;

    /// <summary>The numbers given to <see cref="Follow"/> that no packet has had.</summary>
    public IEnumerable<long> Unseen => _sources.Follower?.Unseen ?? [];

    /// <summary>Node-cycles since the statistics were cleared.</summary>
    private long Chances => (_sources.Now - _from) * _sources.Network.Plan.Nodes;

    private long Accepted => _sources.Network.FlitsEjected - _flitsBefore;

    /// <summary>Prints each hop of some packets, which are numbered from 0 as they are sent.</summary>
    public void Follow(IReadOnlyCollection<long> numbers, Action<string> print) => _sources.Follow(numbers, print);

    /// <summary>Runs it, once. If that is cancelled, the statistics are of what has run.</summary>
    public StatGroup Run(CancellationToken cancellation = default)
    {
        _cancellation = cancellation;
        bool isWarm = Sample();
        (long accepted, long chances, long measured) = (Accepted, Chances, _sources.Now - _from);
        bool lags = _sources.Lag > SaturatingLag * _sources.Now;
        if (isWarm && !_isOverLimit) Drain();

        StatGroup stats = new();
        stats.Add(TrafficStatistics.Cycles, _sources.Now);
        stats.Add(TrafficStatistics.MeasuredCycles, measured);
        stats.Add(TrafficStatistics.PacketsDelivered, _sources.Samples);
        stats.AddRatio(TrafficStatistics.PacketLatency, _sources.LatencySum, _sources.Samples);
        stats.AddRatio(TrafficStatistics.AcceptedFlitRate, accepted, chances);
        stats.Add(TrafficStatistics.Saturated, _isOverLimit || lags ? 1 : 0);
        stats.Add(Stable, isWarm && !_isOverLimit ? 1 : 0);
        _sources.Network.Report(stats.Group("network"), _sources.Network.Plan.Clock.TimeOf(_sources.Now));
        return stats;
    }

    // A negative bound is none, and a change that is not a number, for want of packets, is within any.
    private static bool Exceeds(double value, double bound) => bound >= 0 && value > bound;

    /// <summary>Runs sample periods until three in a row change the means little. Says whether the warm-up ended.</summary>
    private bool Sample()
    {
        (double latency, double accepted) = (0, 0);
        bool startsAfresh = false;
        for (int period = 0, steady = 0; period < _mostPeriods && steady < SteadyPeriods; period++)
        {
            bool isWarming = _sources.Phase == Phase.WarmingUp;
            if (startsAfresh || (isWarming && period % 2 == 0))
            {
                _sources.Clear();
                (_from, _flitsBefore, startsAfresh) = (_sources.Now, _sources.Network.FlitsEjected, false);
            }

            for (int cycle = 0; cycle < _period && !_cancellation.IsCancellationRequested; cycle++) RunCycle();
            _isOverLimit = _measuresLatency && Exceeds(_sources.LatencySoFar, _latencyLimit);
            if (_isOverLimit || _cancellation.IsCancellationRequested) break;

            (double lastLatency, double lastAccepted) = (latency, accepted);
            (latency, accepted) = ((double)_sources.LatencySum / _sources.Samples, (double)Accepted / Chances);
            (double Latency, double Accepted) bound = isWarming ? _warmUpChange : _stopChange;
            bool isSteady = !Exceeds(Math.Abs(1 - (lastAccepted / accepted)), bound.Accepted)
                && !(_measuresLatency && Exceeds(Math.Abs(1 - (lastLatency / latency)), bound.Latency));
            if (!isWarming) steady = isSteady ? steady + 1 : 0;
            else if (startsAfresh = _warmUpPeriods > 0 ? period + 1 >= _warmUpPeriods : isSteady) _sources.Begin(Phase.Running);
        }

        return _sources.Phase == Phase.Running;
    }

    private void Drain()
    {
        _sources.Begin(Phase.Draining);
        while (_measuresLatency && _sources.AwaitsMeasured && !_cancellation.IsCancellationRequested)
        {
            RunCycle();
            bool isChecked = (_sources.Now - _sources.DrainedFrom) % DrainCheckCycles == 0;
            if (_isOverLimit = isChecked && Exceeds(_sources.LatencySoFar, _latencyLimit)) return;
        }

        _sources.Begin(Phase.Emptying);
        while (_sources.Network.UnderWay > 0 && !_cancellation.IsCancellationRequested) RunCycle();
    }

    private void RunCycle()
    {
        _sources.RunCycle();
        if (_sources.Now % ProgressCycles == 0) Progress?.Invoke(_sources.Now, _sources.Sent);
    }
}
