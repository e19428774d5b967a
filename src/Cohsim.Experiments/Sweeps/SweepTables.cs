using Cohsim.Engine;
using Cohsim.Experiments.Runs;

namespace Cohsim.Experiments.Sweeps;

/// <summary>A sweep's results as tables. Nothing in them depends on where or when the runs were made.</summary>
internal sealed class SweepTables
{
    private readonly Grid _grid;
    private readonly IReadOnlyList<string> _statistics;
    private readonly string _folder;
    private readonly Row[] _rows;

    public SweepTables(Grid grid, IReadOnlyList<string> statistics, IReadOnlyList<JobResult> results, string folder)
    {
        (_grid, _statistics, _folder) = (grid, statistics, folder);

        // The statistics of a failed run stay in its JSON, where they cannot stray into a plot.
        _rows = [.. grid.Points.Zip(results, (point, result) =>
        {
            ResultDocument? json = result.Status == JobStatus.Ok ? result.Read() : null;
            return new Row(point, result, [.. statistics.Select(path => json?.Statistic(path))]);
        })];
    }

    /// <summary>A row for each run.</summary>
    public CsvTable Results => new(
        [.. PointColumns, "seed", "status", "reason", .. StatisticColumns, "json"],
        [.. _rows.Select(string[] (row) =>
        [
            .. Cells(row.Point), Cell(row.Point, _grid.Seed), row.Result.StatusName,
            CsvTable.Text(row.Result.Reason?.Split('\n')[0] ?? ""), .. row.Values.Select(CsvTable.Number),
            row.Result.JsonPath is { } path ? Path.GetRelativePath(_folder, path).Replace('\\', '/') : "",
        ])]);

    /// <summary>A row for each set of runs that differ only in their seeds; null if there are no repeats.</summary>
    public CsvTable? Summary => _grid.Repeats < 2 ? null : new(
        [.. PointColumns, "runs", "ok", .. StatisticColumns.SelectMany(name => new[] { name + ".mean", name + ".ci95" })],
        [.. _rows.Chunk(_grid.Repeats).Select(string[] (runs) =>
        [
            .. Cells(runs[0].Point), $"{runs.Length}", $"{runs.Count(run => run.Result.Status == JobStatus.Ok)}",
            .. _statistics.Select((_, i) => Estimate.Of([.. runs.Select(run => run.Values[i]).OfType<double>()]))
                .SelectMany(estimate => new[] { estimate.Mean, estimate.HalfWidth }).Select(CsvTable.Number),
        ])]);

    private IEnumerable<string> PointColumns => ["case", "machine", "program", .. _grid.Varied.Select(setting => setting.Key)];

    private IEnumerable<string> StatisticColumns =>
        _statistics.Select(path => PointColumns.Contains(path) ? "stats." + path : path).Select(CsvTable.Text);

    /// <summary>As in a result's JSON, sizes, frequencies and cycles are plain numbers.</summary>
    private static string Cell(Point point, Setting setting) => point.Job.Settings.Peek(setting) switch
    {
        (int or long) and var number => $"{number}",
        Duration { IsTime: false } cycles => $"{cycles.Amount}",
        _ => CsvTable.Text(point.Job.Settings.Text(setting)),
    };

    private IEnumerable<string> Cells(Point point) =>
    [
        CsvTable.Text(point.Case), CsvTable.Text(point.Machine), CsvTable.Text(point.Program),
        .. _grid.Varied.Select(setting => Cell(point, setting)),
    ];

    private sealed record Row(Point Point, JobResult Result, double?[] Values);
}
