using System.Diagnostics;
using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Experiments.Trials;
using Cohsim.Machines;

namespace Cohsim.Experiments.Runs;

/// <param name="Settings">The machine.</param>
/// <param name="Words">The name of a <see cref="Trial"/>, then its arguments.</param>
internal sealed record TrialJob(Settings Settings, IReadOnlyList<string> Words) : Job(Settings)
{
    protected override string Command => "trial";

    public override IEnumerable<string> Validate()
    {
        Trial.Named(Words[0]);
        return [];
    }

    public override StatGroup SampleStatistics() => Measure(CancellationToken.None);

    public override RunResult Run(Attempt attempt, Stream json)
    {
        long start = Stopwatch.GetTimestamp();
        StatGroup stats = new();
        try
        {
            stats = Measure(attempt.Cancellation);
        }
        catch (OperationCanceledException)
        {
            // The outcome below says so.
        }

        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        ResultJson.Write(json, Command, Settings, seconds, fields =>
        {
            ResultJson.WriteList(fields, "trial", Words);
            fields.WritePropertyName("stats");
            StatisticsJson.Write(fields, stats);
        });
        RunOutcome outcome = attempt.Cancellation.IsCancellationRequested ? RunOutcome.Interrupted : RunOutcome.Exited;
        return new(Settings, outcome, ExitStatus: 0, Problem: null, RegionOfInterest: false, stats, seconds);
    }

    protected override void AddTo(JsonObject description) => description["trial"] = List(Words);

    private StatGroup Measure(CancellationToken cancellation) =>
        Trial.Named(Words[0]).Run(Settings, [.. Words.Skip(1)], cancellation);
}
