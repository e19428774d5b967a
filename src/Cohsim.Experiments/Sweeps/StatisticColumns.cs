using System.Text.RegularExpressions;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Experiments.Sweeps;

/// <summary>Which statistics a sweep's tables show.</summary>
internal static partial class StatisticColumns
{
    private static readonly string[] Main =
    [
        "cycles", "nanoseconds", "instructions", "ipc", "l1d.reads", "l1d.writes", "l1d.readMisses", "l1d.writeMisses",
        "l1d.upgrades", "l1d.missRate", "l1d.invalidationsReceived", "l2.missRate", "memory.reads", "memory.writes",
        "network.messages", "network.bytes",
    ];

    private static readonly string[] OfHistogram = ["mean", "count", "sum", "p50", "p90", "p99"];

    [GeneratedRegex(@"\[[^\]]*\]")]
    private static partial Regex Item { get; }

    /// <summary>The main statistics, then those asked for, as results spell them.</summary>
    /// <exception cref="InputException">No machine of the grid has one of them.</exception>
    public static List<string> Of(Grid grid, IReadOnlyList<Assignment> asked)
    {
        List<string> known = [];
        foreach (Point point in grid.Points.Where((_, i) => i % grid.Repeats == 0))
        {
            if (asked.All(one => Spelt(one, known) is not null)) break;
            known = [.. known.Union(point.Job.SampleStatistics().Leaves("", numbered: false).SelectMany(found =>
                found.Leaf is StatNode.Distribution ? OfHistogram.Select(part => $"{found.Path}.{part}") : [found.Path]))];
        }

        return [.. Main.Union(asked.Select(one => Spelt(one, known)
            ?? throw one.Refuse(Spelling.Unknown("statistic", PathOf(one), known) + " See 'cohsim list statistics'")))];
    }

    private static string PathOf(Assignment asked) =>
        asked.Value.Trim().Split('.', 2) is [var head, var rest] && Spelling.Fold(head) == "stats" ? rest : asked.Value.Trim();

    private static string? Spelt(Assignment asked, List<string> known)
    {
        string path = PathOf(asked);
        Queue<string> items = new(Item.Matches(path).Select(item => item.Value));
        if (items.Contains("[i]")) throw asked.Refuse($"in {Spelling.Quote(path)}, write an item's number or name for i");
        return Spelling.IndexOf(Item.Replace(path, "[i]"), known) is >= 0 and var index
            ? Item.Replace(known[index], _ => items.Dequeue())
            : null;
    }
}
