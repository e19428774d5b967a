using System.Text.RegularExpressions;
using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;
using Cohsim.Networks.Traffic;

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

    private static readonly string[]
        OfNet = ["cycles", "packetsDelivered", "packetLatency", "offeredFlitRate", "acceptedFlitRate", "saturated"],
        OfClosedLoop = ["requests.rate", "requests.latency"],
        OfCurve = ["curve.peakThroughput", "curve.saturationRate", "curve.lowLoadLatency"];

    private static readonly string[] OfHistogram = ["mean", "count", "sum", "p50", "p90", "p99"];

    [GeneratedRegex(@"\[[^\]]*\]")]
    private static partial Regex Item { get; }

    /// <summary>The main statistics, then those asked for, as results spell them.</summary>
    /// <exception cref="InputException">No machine of the grid has one of them.</exception>
    public static List<string> Of(Grid grid, IReadOnlyList<Assignment> asked)
    {
        List<string> known = [];
        List<Assignment> unseen = [.. asked];
        foreach (Point point in grid.Points.Where((_, i) => i % grid.Repeats == 0).TakeWhile(_ => unseen.Count > 0))
        {
            StatGroup sample = point.Job.SampleStatistics();
            List<string> own = [.. sample.Leaves("", numbered: false).SelectMany(found =>
                found.Leaf is StatNode.Distribution ? OfHistogram.Select(part => $"{found.Path}.{part}") : [found.Path])];
            known = [.. known.Union(own)];
            unseen.RemoveAll(one => Spelt(one, own) is { } path && HasItems(sample, path));
        }

        if (unseen is [var wrong, ..])
        {
            throw wrong.Refuse(Spelt(wrong, known) is { } path
                ? $"no run has the item that {Spelling.Quote(path)} names; give its number, from 0, or its name in a result"
                : Spelling.Unknown("statistic", PathOf(wrong), known) + " See 'cohsim list statistics'");
        }

        return [.. grid.Points.SelectMany(point => MainOf(point.Job)).Union(asked.Select(one => Spelt(one, known)!))];
    }

    private static string[] MainOf(Job job)
    {
        if (job is not NetJob { Work: var work }) return Main;
        bool isClosed = work is NetJob.OnePoint or NetJob.WholeCurve && job.Settings.Peek(TrafficSettings.Kind) is Loop.Closed;
        return [.. OfNet, .. isClosed ? OfClosedLoop : [], .. work == NetJob.WholeCurve ? OfCurve : []];
    }

    /// <summary>Whether each number or name in brackets is that of an item.</summary>
    private static bool HasItems(StatGroup stats, string path)
    {
        if (Item.Match(path) is not { Success: true } bracket) return true;
        string which = bracket.Value[1..^1];
        IReadOnlyList<StatGroup> items = stats.Items(path[..bracket.Index]);
        StatGroup? item = int.TryParse(which, out int index)
            ? items.ElementAtOrDefault(index)
            : items.FirstOrDefault(one => which.Equals(one.Label, StringComparison.OrdinalIgnoreCase));
        return item is not null && HasItems(item, path[(bracket.Index + bracket.Length + 1)..]);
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
