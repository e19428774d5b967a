using System.Text.Json;
using System.Text.RegularExpressions;

namespace Cohsim.Bench;

/// <summary>Times <c>cohsim net --booksim</c> per simulated cycle, against BookSim itself or its recorded time.</summary>
/// <param name="rig">Where both run.</param>
/// <param name="booksim">The executable; null to go by yards.</param>
/// <param name="yard">Measures the yard, if it is needed.</param>
/// <param name="output">Where the table goes.</param>
internal sealed partial class NetworkReport(Rig rig, string? booksim, Func<double> yard, TextWriter output)
{
    // BookSim returns -1 from a simulation that was stable.
    private const int BookSimSuccess = 255;

    [GeneratedRegex(@"Time taken is (\d+) cycles")]
    private static partial Regex TimeTaken { get; }

    [GeneratedRegex(@"Packet latency average = ([0-9.]+) \(")]
    private static partial Regex OverallLatency { get; }

    public void Print()
    {
        string configuration = Path.Combine(rig.Scratch, "mesh.cfg"), result = Path.Combine(rig.Scratch, "net.json");
        File.WriteAllLines(configuration, Goals.NetKeys.Split(' ').Select(key => key + ";"));
        var table = new Table(
            booksim is null ? "Networks, against BookSim's recorded times" : "Networks, against BookSim",
            "Keys", "Cycles, ours / BookSim", "Latency", "Seconds", "BookSim, seconds", "Ratio", "First", "Target");
        foreach ((Goal goal, long recordedCycles) in Goals.Net)
        {
            string[] keys = goal.Work.Split(' ');
            double seconds = rig.Repeat(goal.Work,
            [
                .. rig.Cohsim, "net", "--booksim", configuration, .. keys.SelectMany(key => new[] { "--set", key }),
                "--json", result,
            ]).Seconds;
            JsonElement stats = JsonElement.Parse(File.ReadAllBytes(result)).GetProperty("stats");
            if (stats.GetProperty("saturated").GetBoolean()) throw new BenchException($"{goal.Work}: cohsim's network saturated");
            long cycles = stats.GetProperty("cycles").GetInt64();

            (double Seconds, long Cycles, string Latency) peer =
                booksim is null ? (goal.PeerYards * yard(), recordedCycles, "") : RunPeer(booksim, configuration, goal.Work);
            double ratio = peer.Seconds / peer.Cycles / (seconds / cycles);
            double latency = stats.GetProperty("packetLatency").GetDouble();
            table.Add(
                goal.Work, $"{cycles:N0} / {peer.Cycles:N0}", $"{latency:F2}{peer.Latency}", $"{seconds:F2}",
                $"{peer.Seconds:F2}", $"{ratio:F1}×", SpeedReport.Verdict($"{goal.First}×", ratio >= goal.First),
                SpeedReport.Verdict($"{goal.Target}×", ratio >= goal.Target));
        }

        table.Print(output);
    }

    private (double Seconds, long Cycles, string Latency) RunPeer(string executable, string configuration, string keys)
    {
        TimedProcess run = rig.Repeat($"BookSim, {keys}", BookSimSuccess, [executable, configuration, .. keys.Split(' ')]);
        Match taken = TimeTaken.Match(run.Output), mean = OverallLatency.Match(run.Output);
        return taken.Success && mean.Success
            ? (run.Seconds, long.Parse(taken.Groups[1].Value), $" / {double.Parse(mean.Groups[1].Value):F2}")
            : throw new BenchException($"{keys}: {executable} printed no cycles or no latency; give BookSim 2's executable");
    }
}
