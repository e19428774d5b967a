using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;

namespace Cohsim.Experiments.Sweeps;

/// <summary>
/// The tables of a folder. Each sweep file keeps its own under <c>sweeps/</c>, and those at the top hold the rows of all, so
/// that sweeps that share a folder lose none.
/// </summary>
internal sealed class TableShelf(ResultStore store, string sweepFile)
{
    public const string ResultsName = "results.csv", SummaryName = "summary.csv";
    private const string SourceName = "source";

    private readonly string _shelf = Path.Join(store.Folder, "sweeps");

    /// <summary>The sweep file, as seen from the folder, so that the two may be moved together.</summary>
    private readonly string _source = HostPath.Resolve(sweepFile) is var path && HostPath.Descriptor(path) is null
        ? Path.GetRelativePath(store.Folder, path)
        : "pipe";

    /// <exception cref="InputException">The folder has a table that Cohsim did not write.</exception>
    public void RefuseOthersFiles()
    {
        foreach (string path in (string[])[Path.Join(store.Folder, ResultsName), Path.Join(store.Folder, SummaryName)])
        {
            if (Directory.Exists(path) || (File.Exists(path) && !store.Exists))
                throw new InputException($"'{path}' is not from a sweep, and would be overwritten; give another folder");
        }
    }

    /// <summary>Makes the tables while no other sweep is writing its own, and saves them.</summary>
    /// <returns>The number of other sweep files whose rows are in the folder's tables.</returns>
    /// <exception cref="SimulationException">The folder cannot be written.</exception>
    public int Save(Func<SweepTables> make) => store.Writing(() =>
    {
        Directory.CreateDirectory(_shelf);
        using IDisposable? held = FileLock.Take(Path.Join(_shelf, ".lock"), CancellationToken.None);
        SweepTables tables = make();
        string results = tables.Results.ToCsv();
        string stem = string.Concat(Path.GetFileNameWithoutExtension(_source).Take(40));
        string own = Directory.CreateDirectory(Path.Join(_shelf, $"{stem}-{Fingerprint.Of(_source)[..8]}")).FullName;
        Put(Path.Join(own, SourceName), _source);
        Put(Path.Join(own, ResultsName), results);
        Put(Path.Join(own, SummaryName), tables.Summary?.ToCsv());

        List<(string Source, string Folder)> sweeps = [];
        foreach (string folder in Directory.GetDirectories(_shelf).Order(StringComparer.Ordinal))
        {
            if (Get(Path.Join(folder, SourceName)) is not { } source) continue;
            bool isOldName = folder != own && !File.Exists(Path.Combine(store.Folder, source))
                && Get(Path.Join(folder, ResultsName)) == results;
            if (isOldName) Directory.Delete(folder, recursive: true);
            else sweeps.Add((source, folder));
        }

        foreach (string name in (string[])[ResultsName, SummaryName]) Put(Path.Join(store.Folder, name), Join(sweeps, name));
        return sweeps.Count - 1;
    });

    private static string? Get(string path) => File.Exists(path) ? File.ReadAllText(path) : null;

    private static void Put(string path, string? text)
    {
        if (text is null) File.Delete(path);
        else if (Get(path) != text) ResultStore.Replace(path, text);
    }

    private static string? Join(List<(string Source, string Folder)> sweeps, string name)
    {
        if (sweeps is [var only]) return Get(Path.Join(only.Folder, name));
        List<(string, CsvTable)> tables = [];
        foreach ((string source, string folder) in sweeps)
        {
            try
            {
                if (Get(Path.Join(folder, name)) is { } csv) tables.Add((source, CsvTable.Parse(csv)));
            }
            catch (InvalidDataException)
            {
                // That sweep writes its damaged table again when it next runs.
            }
        }

        return tables.Count == 0 ? null : CsvTable.Join("sweep", tables).ToCsv();
    }
}
