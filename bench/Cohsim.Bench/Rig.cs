using System.Text.Json;

namespace Cohsim.Bench;

/// <summary>Builds the guest programs in a temporary directory, and times Cohsim and QEMU on them.</summary>
internal sealed class Rig(string? cohsim, int repeats, TextWriter progress) : IDisposable
{
    private const string Qemu = "qemu-riscv64", Compiler = "riscv64-linux-gnu-gcc";

    private readonly string _directory = Directory.CreateTempSubdirectory("cohsim-bench-").FullName;
    private string? _cohsim = cohsim;

    /// <summary>Where commands run, and may leave files.</summary>
    public string Scratch => _directory;

    /// <summary>The words that start Cohsim, which is built on first use unless a path was given.</summary>
    public string[] Cohsim => (_cohsim ??= BuildCohsim()).EndsWith(".dll", StringComparison.OrdinalIgnoreCase)
        ? ["dotnet", _cohsim]
        : [_cohsim];

    public static string Checkout
    {
        get
        {
            for (string? at = AppContext.BaseDirectory; at is not null; at = Path.GetDirectoryName(at))
            {
                if (File.Exists(Path.Combine(at, "Cohsim.slnx"))) return at;
            }

            throw new BenchException("the bench is not inside a checkout; run 'dotnet run --project bench/Cohsim.Bench' in one");
        }
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    /// <summary>The unit in which peers' times are known: QEMU's mean time for a fixed piece of work.</summary>
    public double MeasureYard(int runs)
    {
        string[] guest = Build("stencil 1 514 100");
        progress.WriteLine($"Measuring the yard, runs: {runs}");
        return Enumerable.Range(0, runs).Average(_ => TimedProcess.Run(_directory, [Qemu, .. guest]).Seconds);
    }

    /// <summary>Times a command such as <c>stencil 16 514 100</c> on <c>mesh16</c>, holding each run to QEMU's output.</summary>
    public Measurement Simulate(string work, params string[] settings)
    {
        string[] guest = Build(work);
        string expected = TimedProcess.Run(_directory, [Qemu, .. guest]).Output;
        string result = Path.Combine(_directory, "result.json");
        string[] command =
        [
            .. Cohsim, "run", guest[0], "--machine", "mesh16", .. settings.SelectMany(setting => new[] { "--set", setting }),
            "--json", result, "--", .. guest[1..],
        ];

        List<Measurement> runs = [];
        while (runs.Count < repeats)
        {
            File.Delete(result);
            TimedProcess run = TimedProcess.Run(_directory, command);
            if (run.Output != expected)
                throw new BenchException($"{work}: cohsim printed '{run.Output.TrimEnd()}' and QEMU '{expected.TrimEnd()}'");
            JsonElement stats = JsonElement.Parse(File.ReadAllBytes(result)).GetProperty("stats");
            runs.Add(new Measurement(run.Seconds, run.PeakBytes, stats));
            if (!JsonElement.DeepEquals(runs[0].Stats, stats))
                throw new BenchException($"{work}: run {runs.Count} gave other statistics than run 1");
            progress.WriteLine($"{work}, run {runs.Count} of {repeats}: {run.Seconds:F2} s");
        }

        return new Measurement(Median(runs.Select(run => run.Seconds)), runs.Max(run => run.PeakBytes), runs[0].Stats);
    }

    /// <summary>Repeats any command, and gives its median time, its highest peak and its last output.</summary>
    public TimedProcess Repeat(string label, params string[] command) => Repeat(label, success: 0, command);

    /// <summary>The same, for a command that succeeds with another status.</summary>
    public TimedProcess Repeat(string label, int success, string[] command)
    {
        List<TimedProcess> runs = [];
        while (runs.Count < repeats)
        {
            runs.Add(TimedProcess.Run(_directory, success, command));
            progress.WriteLine($"{label}, run {runs.Count} of {repeats}: {runs[^1].Seconds:F2} s");
        }

        return new TimedProcess(Median(runs.Select(run => run.Seconds)), runs[^1].Output, runs.Max(run => run.PeakBytes));
    }

    /// <summary>Makes sure that Cohsim is built and starts, so that no build runs between measurements.</summary>
    public void Prepare() => TimedProcess.Run(_directory, [.. Cohsim, "--version"]);

    public void Dispose() => Directory.Delete(_directory, recursive: true);

    private string BuildCohsim()
    {
        progress.WriteLine("Building cohsim");
        string output = Path.Combine(_directory, "tool");
        TimedProcess.Run(Checkout, "dotnet", "publish", "src/Cohsim.Cli", "--configuration", "Release", "--output", output);
        return Path.Combine(output, "cohsim.dll");
    }

    /// <summary>The words of a command, its program compiled if it has not been yet.</summary>
    private string[] Build(string work)
    {
        string[] words = work.Split(' ');
        string source = Path.Combine(Checkout, "bench", "programs", words[0] + ".c");
        if (!File.Exists(Path.Combine(_directory, words[0])))
            TimedProcess.Run(_directory, Compiler, "-O2", "-static", "-pthread", "-fopenmp", source, "-o", words[0]);
        return ["./" + words[0], .. words[1..]];
    }
}
