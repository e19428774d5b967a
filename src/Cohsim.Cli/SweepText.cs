using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Experiments.Sweeps;

namespace Cohsim.Cli;

/// <summary>What <c>cohsim sweep</c> says.</summary>
internal static class SweepText
{
    private const int MostFailures = 5;

    /// <summary>A line for each point: its status, a tab, and what it is.</summary>
    public static string Points(Sweep sweep) => string.Concat(sweep.Grid.Points.Zip(sweep.Batch.Results, (point, result) =>
        $"{result.StatusName}\t{Spelling.Printable(sweep.Grid.Describe(point)).Replace('\n', ' ')}\n"));

    public static string Plan(Sweep sweep)
    {
        (int points, BatchProgress progress) = (sweep.Grid.Points.Count, sweep.Batch.Progress);
        return Runs(points) + (progress.Total < points ? $", of which {progress.Total} differ" : "")
            + $": {progress.Done} stored, {progress.Total - progress.Done} to do";
    }

    public static IEnumerable<string> Failures(Sweep sweep)
    {
        var failures = sweep.Grid.Points.Zip(sweep.Batch.Results).Where(run => run.Second.IsFailure).ToList();
        foreach ((Point point, JobResult result) in failures.Take(MostFailures))
            yield return $"{sweep.Grid.Describe(point)}: {result.Reason?.Split('\n')[0]}";
        if (failures.Count > MostFailures) yield return $"and {failures.Count - MostFailures} more failures";
    }

    public static string Ending(Sweep sweep, string folder, int otherSweeps, bool onCluster)
    {
        IReadOnlyList<JobResult> results = sweep.Batch.Results;
        int failed = results.Count(result => result.IsFailure), ok = results.Count(result => result.Status == JobStatus.Ok);
        int pending = results.Count - ok - failed;
        List<string> lines =
        [
            $"{Runs(results.Count)}: {ok} ok" + (failed > 0 ? $", {failed} failed" : "")
                + (pending > 0 ? $", {pending} pending" : "") + $"; see {Path.Join(folder, TableShelf.ResultsName)}"
                + (sweep.Grid.Repeats > 1 ? $" and {TableShelf.SummaryName}" : ""),
        ];
        if (otherSweeps > 0) lines.Add("Other sweep files have rows there too; the column 'sweep' tells them apart.");
        if (results.Any(result => result is { IsFailure: true, JsonPath: not null }))
            lines.Add("A failed run's stdout and stderr are beside its JSON. It runs again only with --retry-failed.");
        if (pending > 0 && onCluster) lines.Add("The jobs stay with Slurm. The same command rejoins them.");
        else if (results.Any(result => result.JsonPath is null)) lines.Add("The same command runs those that have no result.");
        return string.Join('\n', lines);
    }

    private static string Runs(int count) => count == 1 ? "1 run" : $"{count} runs";
}
