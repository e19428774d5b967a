namespace Cohsim.Bench;

/// <summary>Measures the chosen rows, and prints each table as soon as it is complete.</summary>
internal sealed class SpeedReport(Rig rig, IReadOnlyCollection<Row> rows, int yardRuns, long accesses, TextWriter output)
{
    private static readonly string[] L1dMisses = ["readMisses", "writeMisses", "upgrades"];

    private double? _yard;

    /// <summary>A BookSim executable to run beside Cohsim; null to go by its recorded times.</summary>
    public string? BookSim { get; init; }

    /// <summary>Those of the protocols row; empty for all.</summary>
    public IReadOnlyList<string> Protocols { get; init; } = [];

    private double Yard => _yard ??= rig.MeasureYard(yardRuns);

    public void Print()
    {
        rig.Prepare();
        if (rows.Any(row => row is not (Row.Scale or Row.Check or Row.Protocols) && (row != Row.Net || BookSim is null)))
            output.WriteLine($"One yard is {Yard:F3} s here. Ratios to peers are estimates made with it, good to about 20%.");
        PrintPrograms();
        if (rows.Contains(Row.Net)) new NetworkReport(rig, BookSim, () => Yard, output).Print();
        if (rows.Contains(Row.Scale)) PrintScale();
        if (rows.Contains(Row.Startup)) PrintStartUp();
        if (rows.Contains(Row.Check)) new CheckReport(rig, output).Print();
        if (rows.Contains(Row.Replay)) new ReplayReport(rig, Yard, accesses, output).Print();
        if (rows.Contains(Row.Protocols)) new ProtocolReport(rig, output).Print(Protocols);
    }

    public static string Verdict(string goal, bool reached) => $"{goal}: {(reached ? "reached" : "missed")}";

    private static string Beside(long ours, long theirs)
    {
        double excess = ((double)ours / theirs) - 1;
        string remark = Math.Abs(excess) > Goals.CountTolerance ? ", too far" : "";
        return $"{ours / 1e6:F1} M / {theirs / 1e6:F1} M ({excess:+0.0%;-0.0%}{remark})";
    }

    private void PrintPrograms()
    {
        var table = new Table(
            "Programs, against gem5", "Program", "Model", "Instructions, ours / gem5", "L1D misses, ours / gem5", "Seconds",
            "Yards", "gem5, yards", "Ratio", "First", "Target");
        foreach ((_, Goal goal, long instructions, long misses) in Goals.Packet.Where(entry => rows.Contains(entry.Row)))
            Add(goal, "packet", instructions, misses);
        foreach ((Goal goal, long instructions) in rows.Contains(Row.Flit) ? Goals.Flit : [])
            Add(goal, "flit", instructions, null);
        table.Print(output);

        void Add(Goal goal, string model, long instructions, long? misses)
        {
            Measurement run = rig.Simulate(goal.Work, $"network.model={model}");
            double yards = run.Seconds / Yard, ratio = goal.PeerYards / yards;
            long ourMisses = L1dMisses.Sum(name => run.Count("l1d", name));
            table.Add(
                goal.Work, model, Beside(run.Count("instructions"), instructions),
                misses is null ? $"{ourMisses / 1e6:F1} M" : Beside(ourMisses, misses.Value), $"{run.Seconds:F2}", $"{yards:F2}",
                $"{goal.PeerYards}", $"{ratio:F1}×", Verdict($"{goal.First}×", ratio >= goal.First),
                Verdict($"{goal.Target}×", ratio >= goal.Target));
        }
    }

    private void PrintScale()
    {
        var table = new Table(
            "Scale", "Program", "Cores", "Seconds", "Messages", "Hops", "ns per message", "ns per message and hop", "Peak",
            "Target");
        double? perHopAt16 = null;
        foreach (int cores in (int[])[16, 1024])
        {
            string work = $"scatter {cores} 65536 {Goals.ScaleUpdates / cores}";
            Measurement run = rig.Simulate(work, $"cores={cores}");
            long messages = run.Count("network", "messages"), hops = run.Count("network", "hops");
            double perHop = run.Seconds * 1e9 / hops;
            string verdict = perHopAt16 is null
                ? ""
                : Verdict("no slower per hop", perHop <= perHopAt16) + "; " +
                    Verdict($"under {Goals.ScalePeakBytes / 1e9} GB", run.PeakBytes < Goals.ScalePeakBytes);
            perHopAt16 ??= perHop;
            table.Add(
                work, $"{cores}", $"{run.Seconds:F2}", $"{messages / 1e6:F1} M", $"{hops / 1e6:F1} M",
                $"{run.Seconds * 1e9 / messages:F0}", $"{perHop:F1}", $"{run.PeakBytes / 1e6:F0} MB", verdict);
        }

        table.Print(output);
    }

    private void PrintStartUp()
    {
        const string Work = "stencil 1 4 1";
        double seconds = rig.Simulate(Work).Seconds, yards = seconds / Yard;
        var table = new Table("Start-up", "Program", "Seconds", "Yards", "Target");
        table.Add(Work, $"{seconds:F2}", $"{yards:F2}", Verdict($"under {Goals.StartUpYards} yard", yards < Goals.StartUpYards));
        table.Print(output);
    }
}
