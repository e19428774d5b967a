using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Cohsim.Bench;

/// <summary>Times our model checker and Rumur on dir-msi, each on its own text of the protocol.</summary>
internal sealed partial class CheckReport(Rig rig, TextWriter output)
{
    private static readonly string Threads = $"{Environment.ProcessorCount}";

    public void Print()
    {
        var table = new Table(
            $"Model checking dir-msi with 3 caches on {Threads} threads, against Rumur", "Symmetry", "Checker", "States",
            "Seconds", "Compile, seconds", "States a second", "Peak", "Our rate over its", "Its time over ours", "With compile");
        foreach (bool symmetry in (bool[])[true, false])
        {
            Search ours = Cohsim(symmetry);
            foreach (Search one in (Search[])[ours, Rumur(symmetry, true), Rumur(symmetry, false)])
            {
                table.Add(
                    symmetry ? "on" : "off", one.Checker, string.Join(" + ", one.States.Select(count => $"{count:N0}")),
                    $"{one.Run.Seconds:F2}",
                    one == ours ? "" : $"{one.CompileSeconds:F2}", $"{one.Rate:N0}", $"{one.Run.PeakBytes / 1e6:F0} MB",
                    Ratio(ours.Rate / one.Rate), Ratio(one.Run.Seconds / ours.Run.Seconds),
                    Ratio((one.Run.Seconds + one.CompileSeconds) / ours.Run.Seconds));

                string Ratio(double ratio) => one == ours ? "" : $"{ratio:F2}×";
            }
        }

        table.Print(output);
        output.WriteLine(
            "\nSeconds and rates count cohsim's start-up and JIT, and leave out Rumur's compile. The models differ: ours has\n"
            + "more states, as it also keeps each message's sender and the queues of stalled messages. Our second count is a\n"
            + "search for starvation, without symmetry, which Rumur does not make; it is in our time and our rate.");
    }

    private static string Replace(string model, string pattern, string replacement) => Regex.IsMatch(model, pattern)
        ? Regex.Replace(model, pattern, replacement)
        : throw new BenchException($"tests/murphi/dir-msi.m has nothing that matches '{pattern}'");

    [GeneratedRegex(@"(\d+) states, \d+ rules fired")]
    private static partial Regex RumursTotal();

    // Both checkers end with status 0 only if they verify the protocol, and any other status stops the bench.
    private Search Cohsim(bool symmetry)
    {
        TimedProcess run = rig.Repeat(
            "cohsim check",
            [
                .. rig.Cohsim, "check", "dir-msi", "--caches", "3", "--values", "2", "--jobs", Threads, "--quiet",
                "--json", "check.json", .. symmetry ? [] : (string[])["--no-symmetry"],
            ]);
        JsonElement result = JsonElement.Parse(File.ReadAllBytes(Path.Combine(rig.Scratch, "check.json")));
        JsonElement second = result.GetProperty("starvationStates");
        long first = result.GetProperty("states").GetInt64();
        long[] states = second.ValueKind == JsonValueKind.Null ? [first] : [first, second.GetInt64()];
        return new("cohsim", states, run, CompileSeconds: 0);
    }

    private Search Rumur(bool symmetry, bool progress)
    {
        string model = File.ReadAllText(Path.Combine(Rig.Checkout, "tests", "murphi", "dir-msi.m"));
        model = Replace(model, @"CACHES: \d+;", "CACHES: 3;");
        File.WriteAllText(Path.Combine(rig.Scratch, "model.m"), progress ? model : Replace(model, @"\nliveness [^;]+;", ""));

        // Schedules only make a counterexample easier to read. The other flags for cc are those of rumur-run.
        double compile = TimedProcess.Run(
            rig.Scratch, "rumur", "model.m", "--output", "model.c", "--threads", Threads, "--scalarset-schedules", "off",
            "--symmetry-reduction", symmetry ? "heuristic" : "off").Seconds;
        string wideAtomics = RuntimeInformation.OSArchitecture == Architecture.X64 ? "-mcx16" : "-latomic";
        compile += TimedProcess.Run(
            rig.Scratch, "cc", "-std=c11", "-O3", "-march=native", "-flto", "model.c", "-o", "verifier", wideAtomics,
            "-lpthread").Seconds;

        string name = progress ? "Rumur" : "Rumur, without progress";
        TimedProcess run = rig.Repeat(name, Path.Combine(rig.Scratch, "verifier"));
        return RumursTotal().Match(run.Output) is { Success: true } total
            ? new(name, [long.Parse(total.Groups[1].Value)], run, compile)
            : throw new BenchException($"Rumur's verifier printed no count of states:\n{run.Output}");
    }

    private sealed record Search(string Checker, long[] States, TimedProcess Run, double CompileSeconds)
    {
        public double Rate => States.Sum() / Run.Seconds;
    }
}
