namespace Cohsim.Bench;

/// <summary>Times one program under every protocol, and sets the host time for a message against dir-mesi's.</summary>
internal sealed class ProtocolReport(Rig rig, TextWriter output)
{
    private const int Cores = 16, ClusterSize = 4;
    private const string Work = "scatter 16 65536 100000", Reference = "dir-mesi";

    public void Print()
    {
        var table = new Table(
            $"Protocols, on {Work}", "Protocol", "Seconds", "Messages", "ns per message", $"Times {Reference}", "Target",
            "Times, with a broadcast as one");
        IEnumerable<string> names = TimedProcess.Run(rig.Scratch, [.. rig.Cohsim, "list", "protocols"]).Output
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split()[0]);
        double? reference = null;
        foreach (string protocol in names.OrderBy(name => name != Reference))
        {
            Measurement run = rig.Simulate(Work, [$"protocol={protocol}", .. NetworkFor(protocol)]);

            // A broadcast reaches the other caches and the home, and counts for each as a multicast does.
            long sent = run.Count("network", "messages"), messages = sent + ((Cores - 1) * run.Count("network", "broadcasts"));
            if (run.Stats.TryGetProperty("cluster", out _))
            {
                long inside = run.Count("cluster", "network", "messages");
                sent += inside;
                messages += inside + ((ClusterSize - 1) * run.Count("cluster", "network", "broadcasts"));
            }

            double each = run.Seconds * 1e9 / messages, factor = each / (reference ??= each);
            table.Add(
                protocol, $"{run.Seconds:F2}", $"{messages / 1e6:F1} M", $"{each:F0}", $"{factor:F2}×",
                SpeedReport.Verdict($"{Goals.ProtocolFactor}×", factor <= Goals.ProtocolFactor),
                messages == sent ? "" : $"{factor * messages / sent:F2}×");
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
}
