using System.Collections.Concurrent;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Networks.Traffic;

namespace Cohsim.Experiments.Net;

/// <summary>Latency and throughput over the offered rate. Points run in rounds, so threads cannot change which are run.</summary>
internal sealed class Curve(ICurveSubject subject, NetOptions options)
{
    /// <summary>What stands for the rates of a curve that chooses its own.</summary>
    public const string Chosen = "auto";

    private const double Precision = 0.02;
    private const int MostRounds = 6;

    // As shares of what the network accepts at the highest rate. A closed loop nears that only when it is offered far more.
    private static readonly double[]
        OpenShares = [0.05, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1, 1.15, 1.4],
        ClosedShares = [0.05, 0.2, 0.4, 0.6, 0.8, 1, 1.25, 1.6, 2.5, 5];

    private static readonly Statistic
        Rate = new("rate", "as traffic.rate", "What this point was offered"),
        Peak = new("peakThroughput", "as traffic.rate", "The most that any point accepted"),
        PeakRate = new("peakRate", "as traffic.rate", "What that point was offered"),
        Saturation = new("saturationRate", "as traffic.rate", "The highest rate tried below the first saturated one"),
        FirstSaturated = new("firstSaturatedRate", "as traffic.rate", "The lowest saturated rate; absent if there is none"),
        LowLoad = new("lowLoadLatency", "cycles", "The mean latency at the lowest rate"),
        Packets = new("packets", "packets", "Packets sent in all points, warm-up included");

    private readonly SortedDictionary<double, StatGroup> _points = [];
    private readonly Lock _progress = new();
    private long _cycles, _packets;
    private Ending _ending = NetPoint.Finished;

    private double? FirstSaturatedRate =>
        _points.Where(point => point.Value.Count("saturated") != 0).Select(point => (double?)point.Key).FirstOrDefault();

    private double SaturationRate => _points.TakeWhile(point => point.Value.Count("saturated") == 0).LastOrDefault().Key;

    /// <summary>Reads rates that are separated by commas, or <see cref="Chosen"/>.</summary>
    /// <exception cref="InputException">One is no rate.</exception>
    public static double[] ParseRates(string text)
    {
        if (Spelling.Fold(text) == Chosen) return [];
        return [.. text.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty("").Select(Parse)];

        static double Parse(string rate)
        {
            try
            {
                return (double)TrafficSettings.Rate.Parse(rate)!;
            }
            catch (FormatException problem)
            {
                throw new InputException($"a rate cannot be {Spelling.Quote(rate)}: {problem.Message}", problem);
            }
        }
    }

    /// <summary>Adds the statistics that sum a curve up, with values that mean nothing.</summary>
    public static void AddSample(StatGroup stats)
    {
        foreach (Statistic statistic in (Statistic[])[Peak, PeakRate, Saturation, FirstSaturated, LowLoad, Packets])
            stats.Group("curve").Add(statistic, 0);
    }

    /// <param name="rates">None to choose them, and to close in on saturation.</param>
    public RunResult Run(IReadOnlyList<double> rates)
    {
        if (rates.Count > 0) Measure(rates);
        else Search();
        return NetPoint.ResultOf(subject.Settings, _ending, Report());
    }

    private static double ToThreeDigits(double rate) => Math.Clamp(double.Parse($"{rate:G3}"), TrafficSettings.LeastRate, 1);

    private void Search()
    {
        Measure([1]);
        if (_points.Count == 0) return;
        double most = subject.Accepted(_points[1]);
        Measure((subject.IsClosed ? ClosedShares : OpenShares).Select(share => ToThreeDigits(share * most)));
        for (int round = 0; round < MostRounds && FirstSaturatedRate is { } high; round++)
        {
            double low = SaturationRate;
            if (high - low <= Precision * high) return;
            Measure([ToThreeDigits(low + ((high - low) / 3)), ToThreeDigits(high - ((high - low) / 3))]);
        }
    }

    private void Measure(IEnumerable<double> rates)
    {
        if (_ending.Outcome != RunOutcome.Exited) return;

        // The dearest first, so that the threads end together.
        double[] fresh = [.. rates.Except(_points.Keys).OrderDescending()];
        var results = new RunResult[fresh.Length];
        Parallel.ForEach(
            Partitioner.Create(Enumerable.Range(0, fresh.Length), EnumerablePartitionerOptions.NoBuffering),
            new ParallelOptions { MaxDegreeOfParallelism = options.Jobs },
            index => results[index] = Measure(fresh[index]));
        foreach ((double rate, RunResult result) in fresh.Zip(results))
        {
            if (result.Outcome == RunOutcome.Exited) _points[rate] = result.Stats;
            else if (result.Outcome == RunOutcome.Interrupted) _ending = Ending.Interruption(0);
            else _ending = Ending.Failure(0, $"at the rate {TrafficSettings.Text(rate)}, {result.Problem}");
        }
    }

    private RunResult Measure(double rate)
    {
        long lastCycles = 0, lastPackets = 0;
        (RunResult result, long sent) = subject.Run(rate, Count, options.Cancellation);
        Count(result.Stats.Count("cycles"), sent);
        return result;

        void Count(long cycles, long packets)
        {
            lock (_progress)
            {
                (_cycles, _packets) = (_cycles + cycles - lastCycles, _packets + packets - lastPackets);
                options.Progress?.Invoke(_cycles, _packets);
            }

            (lastCycles, lastPackets) = (cycles, packets);
        }
    }

    private StatGroup Report()
    {
        StatGroup stats = new();
        if (_points.Count == 0) return stats;
        (double peakRate, StatGroup peak) = _points.MaxBy(point => subject.Accepted(point.Value));
        stats.Accumulate(peak, +1);
        StatGroup curve = stats.Group("curve");
        curve.AddReal(Peak, subject.Accepted(peak));
        curve.AddReal(PeakRate, peakRate);
        curve.AddReal(Saturation, SaturationRate);
        if (FirstSaturatedRate is { } first) curve.AddReal(FirstSaturated, first);
        curve.AddReal(LowLoad, _points.First().Value.Value(subject.IsClosed ? "requests.latency" : "packetLatency"));
        curve.Add(Packets, _packets);
        foreach ((double rate, StatGroup point) in _points)
        {
            StatGroup item = stats.Item("points", TrafficSettings.Text(rate));
            item.AddReal(Rate, rate);
            item.Accumulate(point, +1);
        }

        return stats;
    }
}
