using Cohsim.Engine;
using Cohsim.Experiments.Net;
using Cohsim.Machines;
using Cohsim.Networks.Traffic;

namespace Cohsim.Experiments.Trials;

/// <summary>What <c>cohsim net</c> measures: <c>traffic [RATE]</c> is one point, and <c>curve [RATE...]</c> is several.</summary>
internal static class TrafficTrials
{
    public static IReadOnlyList<Trial> All { get; } = [new("traffic", Point), new("curve", Points)];

    private static StatGroup Point(Settings settings, IReadOnlyList<string> words, CancellationToken cancellation) => words switch
    {
        [] => Measure(settings, new(), cancellation),
        [var rate] => Measure(settings.With(TrafficSettings.Rate.Key, rate), new(), cancellation),
        _ => throw new InputException("the trial 'traffic' takes one rate at most; 'curve' takes several"),
    };

    private static StatGroup Points(Settings settings, IReadOnlyList<string> words, CancellationToken cancellation) =>
        Measure(settings, new() { Curve = [.. words.SelectMany(Curve.ParseRates)] }, cancellation);

    private static StatGroup Measure(Settings settings, NetRequest request, CancellationToken cancellation)
    {
        RunResult result = NetRun.Run(settings, request, new() { Cancellation = cancellation }).Run;
        cancellation.ThrowIfCancellationRequested();
        return result.Problem is null ? result.Stats : throw new SimulationException(result.Problem);
    }
}
