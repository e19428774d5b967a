using Cohsim.Engine;
using Cohsim.Experiments.Runs;

namespace Cohsim.Experiments.Sweeps;

/// <summary>A sweep whose every point is known to be valid, and the folder for its results.</summary>
internal sealed class Sweep
{
    private const int MostNotices = 5;

    private readonly List<string> _statistics;
    private readonly TableShelf _shelf;

    /// <summary>Validates everything, and writes nothing.</summary>
    /// <exception cref="InputException">The file, something that it names, or the folder is wrong.</exception>
    public Sweep(SweepFile file, Overrides overrides, string folder, int threads, bool retryFailed, Action<string> notice)
    {
        _shelf = new TableShelf(ResultStore.At(folder), file.Path);
        _shelf.RefuseOthersFiles();
        Grid = new Grid(file, overrides, notice);
        Batch = Batch.Prepare([.. Grid.Points.Select(point => point.Job)], folder, threads, retryFailed);
        _statistics = StatisticColumns.Of(Grid, file.All("stats"));
        foreach (string text in Batch.Notices.Take(MostNotices)) notice(text);
        if (Batch.Notices.Count > MostNotices) notice($"and {Batch.Notices.Count - MostNotices} more such notices");
    }

    public Grid Grid { get; }

    public Batch Batch { get; }

    /// <summary>Writes the tables, with whatever has been stored by now.</summary>
    /// <returns>The number of other sweep files whose rows are in them too.</returns>
    /// <exception cref="SimulationException">The folder cannot be written.</exception>
    public int SaveTables() => _shelf.Save(() =>
    {
        Batch.Refresh();
        return new SweepTables(Grid, _statistics, Batch.Results, Batch.Store.Folder);
    });
}
