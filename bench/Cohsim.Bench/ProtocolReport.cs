namespace Cohsim.Bench;

/// <summary>Times one program under every protocol, and sets the host time for a message against dir-mesi's.</summary>
internal sealed class ProtocolReport(Rig rig, TextWriter output)
{
    private const int Cores = 16, ClusterSize = 4, RowsBetweenReferences = 6;
    private const string Work = "scatter 16 65536 100000", Reference = "dir-mesi";

    /// <param name="chosen">The protocols to time; empty for all.</param>
    public void Print(IReadOnlyList<string> chosen)
    {
        var table = new Table(
            $"Protocols, on {Work}", "Protocol", "Seconds", "Messages", "ns per message", $"Times {Reference}", "Target",
            "Times, with a broadcast as one");
        IEnumerable<string> names = chosen.Count > 0 ? chosen : TimedProcess.Run(rig.Scratch, [.. rig.Cohsim, "list", "protocols"]).Output
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split()[0]);

        // Every row depends on the reference, so that is timed again and again among them.
        List<Timing> rows = [], references = [];
        foreach (string[] some in names.Where(name => name != Reference).Chunk(RowsBetweenReferences))
        {
            references.Add(Time(Reference));
            rows.AddRange(some.Select(Time));
        }

        if (references.Count == 0) references.Add(Time(Reference));
        Timing reference = references[0] with { Seconds = Rig.Median(references.Select(run => run.Seconds)) };
        foreach (Timing row in rows.Prepend(reference))
        {
            double factor = row.Nanoseconds / reference.Nanoseconds;
            table.Add(
                row.Protocol, $"{row.Seconds:F2}", $"{row.Received / 1e6:F1} M", $"{row.Nanoseconds:F0}", $"{factor:F2}×",
                SpeedReport.Verdict($"{Goals.ProtocolFactor}×", factor <= Goals.ProtocolFactor),
                row.Received == row.Sent ? "" : $"{factor * row.Received / row.Sent:F2}×");
        }

        table.Print(output);
    }

    private static string[] NetworkFor(string protocol) => protocol.Split('-')[0] switch
    {
        "snoop" => ["network.topology=bus", "l2.inclusive=false"],
        "ring" => ["network.topology=slotted-ring", "network.model=flit", "l2.inclusive=false"],
        "ordered" => ["network.order=total"],
        _ => [],
    };

    private Timing Time(string protocol)
    {
        Measurement run = rig.Simulate(Work, [$"protocol={protocol}", .. NetworkFor(protocol)]);

        // A broadcast reaches the other caches and the home, and counts for each as a multicast does.
        long sent = run.Count("network", "messages"), copies = (Cores - 1) * run.Count("network", "broadcasts");
        if (run.Stats.TryGetProperty("cluster", out _))
        {
            sent += run.Count("cluster", "network", "messages");
            copies += (ClusterSize - 1) * run.Count("cluster", "network", "broadcasts");
        }

        return new(protocol, run.Seconds, sent, sent + copies);
    }

    private sealed record Timing(string Protocol, double Seconds, long Sent, long Received)
    {
        public double Nanoseconds => Seconds * 1e9 / Received;
    }
}
