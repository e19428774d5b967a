using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>A table of what Cohsim knows by name, drawn from the declarations. The name is the first column.</summary>
internal sealed record Listing(string[] Columns, IReadOnlyList<string[]> Rows)
{
    public static Listing OfProtocols(Settings settings) => new(
        ["Protocol", "Summary"],
        [.. Catalogue.ProtocolsOf(settings).Select(protocol => new[] { protocol.Name, protocol.Summary })]);

    public static Listing OfMachines() =>
        new(["Machine", "Summary"], [.. Presets.Names.Select(name => new[] { name, Presets.Summary(name) })]);

    public static Listing OfWorkloads() =>
        new(["Workload", "Summary"], [.. Workloads.All.Select(workload => new[] { workload.Name, workload.Summary })]);

    public static Listing OfSettings(Settings settings) => new(
        ["Setting", "Value", "Allowed", "Meaning"],
        [.. settings.Catalogue.Select(setting =>
            new[] { setting.Key, settings.Text(setting), setting.RangeText, setting.Meaning })]);

    /// <summary>Which statistics there are depends on the machine's parts, so it is built and run for one cycle.</summary>
    public static Listing OfStatistics(Settings settings)
    {
        StatGroup stats = Simulation.Run(settings.With("run.max_cycles", "1"), Workloads.Find(Workloads.All[0].Name)!).Stats;
        foreach (Statistic counter in Catalogue.ProtocolsOf(settings).SelectMany(protocol => protocol.Traits.Counters))
        {
            if (!stats.Has($"protocol.{counter.Name}")) stats.Group("protocol").Add(counter, 0);
        }

        return new Listing(
            ["Statistic", "Unit", "Meaning"],
            [
                .. stats.Leaves("", numbered: false).DistinctBy(found => found.Path).Select(found => new[]
                {
                    found.Path,
                    found.Leaf.Statistic.Unit + (found.Leaf is StatNode.Distribution ? " (histogram)" : ""),
                    found.Leaf.Statistic.Meaning,
                }),
            ]);
    }
}
