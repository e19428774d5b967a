using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;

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
        var store = ResultStore.At(folder);
        _shelf = new TableShelf(store, file.Path);
        _shelf.RefuseOthersFiles();
        Grid = new Grid(file, overrides, notice);
        foreach (Assignment input in file.All("inputs"))
        {
            string real = HostPath.Resolve(Grid.Points[0].Job.Locate(input.Value)) + Path.DirectorySeparatorChar;
            if ((store.Folder + Path.DirectorySeparatorChar).StartsWith(real, StringComparison.Ordinal))
                throw input.Refuse($"the input {Spelling.Quote(input.Value)} holds the results, so every run would change it");
        }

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
