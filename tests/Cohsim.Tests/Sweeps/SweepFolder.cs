using Cohsim.Experiments.Runs;
using Cohsim.Experiments.Sweeps;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;

namespace Cohsim.Tests.Sweeps;

/// <summary>A directory with some tiny programs, in which sweeps run inside the test's process.</summary>
internal sealed class SweepFolder : IDisposable
{
    private readonly Folder _folder = new();

    public SweepFolder()
    {
        File.WriteAllBytes(this["copy"], TinyPrograms.CopyByte);
        File.WriteAllBytes(this["count"], TinyPrograms.CountArguments);
        Write("in", "a");
    }

    public List<string> Notices { get; } = [];

    public string this[string name] => _folder[name];

    public string Write(string name, string text) => _folder.Write(name, text);

    public Sweep Open(string file, string output = "out") =>
        new(SweepFile.Read(this[file]), Overrides.None, this[output], threads: 1, retryFailed: false, Notices.Add);

    public Sweep Load(string text, string file = "s.toml", string output = "out")
    {
        Write(file, text);
        return Open(file, output);
    }

    /// <returns>The rows of <c>results.csv</c>.</returns>
    public List<Dictionary<string, string>> Run(string text, string file = "s.toml")
    {
        Sweep sweep = Load(text, file);
        new LocalRunner().Run(sweep.Batch);
        sweep.SaveTables();
        return Table("results.csv");
    }

    public List<Dictionary<string, string>> Table(string name)
    {
        var table = CsvTable.Parse(File.ReadAllText(this[$"out/{name}"]));
        return [.. table.Rows.Select(row => table.Columns.Zip(row).ToDictionary())];
    }

    public void Dispose() => _folder.Dispose();
}
