using System.Text.Json;
using System.Text.Unicode;

namespace Cohsim.Bench;

/// <summary>Times <c>cohsim replay</c> on made-up traces of two lengths, to show its rate and that its memory is flat.</summary>
internal sealed class ReplayReport(Rig rig, double yard, long accesses, TextWriter output)
{
    private const int OwnBytes = 16 << 10, SharedBytes = 1 << 20;

    private static readonly Pattern[] Patterns =
    [
        new("hits", "bus4", Cores: 4, Run: 1, SharedOneIn: 0, Orders: ["timed", "serial"]),
        new("shared", "mesh16", Cores: 16, Run: 1, SharedOneIn: 50, Orders: ["timed"]),
        new("uneven", "mesh16", Cores: 4, Run: 100_000, SharedOneIn: 0, Orders: ["timed"]),
    ];

    public void Print()
    {
        var table = new Table(
            "Replaying traces", "Trace", "Machine", "Order", "Accesses", "Miss rate", "Seconds", "Yards", "Accesses a second",
            "Accesses a yard", "Peak", "Target");
        string trace = Path.Combine(rig.Scratch, "bench.trace");
        foreach (Pattern pattern in Patterns)
        {
            Dictionary<string, long> shortPeaks = [];
            foreach (long count in (long[])[accesses, 10 * accesses])
            {
                Write(trace, pattern, count);
                foreach (string order in pattern.Orders)
                {
                    Measurement run = Replay(trace, pattern, order, count);
                    double rate = count / run.Seconds, misses = run.Count("l1d", "readMisses") + run.Count("l1d", "writeMisses");
                    string verdict = shortPeaks.TryAdd(order, run.PeakBytes) ? "" : Judge(pattern, run, rate, shortPeaks[order]);
                    table.Add(
                        pattern.Name, pattern.Machine, order, $"{count / 1e6:0.###} M", $"{misses / count:0.00%}",
                        $"{run.Seconds:F2}", $"{run.Seconds / yard:F2}", $"{rate / 1e6:F1} M", $"{rate * yard / 1e6:F1} M",
                        $"{run.PeakBytes / 1e6:F0} MB", verdict);
                }
            }
        }

        File.Delete(trace);
        table.Print(output);
    }

    private static string Judge(Pattern pattern, Measurement run, double rate, long shortPeak) =>
        SpeedReport.Verdict("flat memory", run.PeakBytes <= shortPeak * (1 + Goals.ReplayGrowth))
        + (pattern.SharedOneIn > 0 ? "" : "; " + SpeedReport.Verdict($"{Goals.ReplayRate / 1e6} M", rate >= Goals.ReplayRate));

    private static void Write(string path, Pattern pattern, long count)
    {
        Random random = new(1);
        Span<byte> line = stackalloc byte[32];
        try
        {
            using FileStream file = new(path, FileMode.Create, FileAccess.Write, FileShare.None, 1 << 20);
            for (long at = 0; at < count; at++)
            {
                long core = at / pattern.Run % pattern.Cores;
                long address = pattern.SharedOneIn > 0 && random.Next(pattern.SharedOneIn) == 0
                    ? 0x1000_0000 + random.Next(SharedBytes)
                    : 0x7000_0000 + (core * OwnBytes) + random.Next(OwnBytes);
                Utf8.TryWrite(line, $"{core} {(random.Next(4) == 0 ? 'w' : 'r')} {address & ~3:x}\n", out int length);
                file.Write(line[..length]);
            }

            // Or the disk would be written while the replay is timed.
            file.Flush(flushToDisk: true);
        }
        catch (IOException problem)
        {
            throw new BenchException($"cannot write a trace: {problem.Message}; set TMPDIR, or lower --accesses", problem);
        }
    }

    private Measurement Replay(string trace, Pattern pattern, string order, long count)
    {
        TimedProcess process = rig.Repeat(
            $"replay of {count:N0} accesses, {pattern.Name}, {order}",
            [
                .. rig.Cohsim, "replay", trace, "--machine", pattern.Machine, "--quiet", "--json", "-",
                .. order == "serial" ? (string[])["--serial"] : [],
            ]);
        Measurement run = new(process.Seconds, process.PeakBytes, JsonElement.Parse(process.Output).GetProperty("stats"));
        long counted = run.Count("l1d", "reads") + run.Count("l1d", "writes");
        return counted == count ? run : throw new BenchException($"replay counted {counted:N0} of {count:N0} accesses");
    }

    /// <param name="Name">What the table calls it.</param>
    /// <param name="Machine">The preset that replays it.</param>
    /// <param name="Cores">How many make accesses.</param>
    /// <param name="Run">How many lines in a row are one core's.</param>
    /// <param name="SharedOneIn">How rare accesses to shared data are; 0 for none.</param>
    /// <param name="Orders">How it is replayed.</param>
    private sealed record Pattern(string Name, string Machine, int Cores, int Run, int SharedOneIn, string[] Orders);
}
