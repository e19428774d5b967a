using System.Numerics;
using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

internal enum PatternKind
{
    Uniform,
    Transpose,
    BitComplement,
    BitReverse,
    Shuffle,
    Tornado,
    Neighbour,
    HotSpot,
    Local,
}

/// <summary>Chooses where a node's next packet goes, which may be to the node itself.</summary>
internal delegate int Pattern(int source, SeededRandom random);

/// <summary>
/// The patterns of Dally and Towles, "Principles and Practices of Interconnection Networks", and the clusters of locality of
/// Ravindran, "Performance Issues in the Design of Hierarchical-ring and Direct Networks for Shared-memory Multiprocessors".
/// </summary>
internal static class Patterns
{
    private const int Neighbours = 4;

    /// <exception cref="InputException">The pattern does not fit the nodes.</exception>
    public static Pattern Of(TrafficPlan plan)
    {
        int nodes = plan.Nodes, bits = BitOperations.Log2((uint)nodes), mask = nodes - 1;
        return plan.Settings.Get(TrafficSettings.Pattern) switch
        {
            PatternKind.Uniform => (_, random) => random.Below(nodes),
            PatternKind.Transpose when !BitOperations.IsPow2(nodes) || bits % 2 != 0 =>
                throw Misfit(plan, "it swaps the halves of a node's number, so cores must be a power of four, such as 16 or 64"),
            PatternKind.Transpose => OfBits(plan, node => ((node >> (bits / 2)) | (node << (bits / 2))) & mask),
            PatternKind.BitComplement => OfBits(plan, node => ~node & mask),
            PatternKind.BitReverse =>
                OfBits(plan, node => Enumerable.Range(0, bits).Sum(bit => ((node >> bit) & 1) << (bits - 1 - bit))),
            PatternKind.Shuffle => OfBits(plan, node => ((node << 1) | ((node << 1) >> bits)) & mask),
            PatternKind.Tornado => OfDigits(plan, radix => ((radix + 1) / 2) - 1),
            PatternKind.Neighbour => OfDigits(plan, _ => 1),
            PatternKind.HotSpot => HotSpot(plan),
            _ => Local(plan),
        };
    }

    private static InputException Misfit(TrafficPlan plan, string why) =>
        plan.Settings.Refuse($"the pattern does not fit {plan.Nodes} nodes: {why}", TrafficSettings.Pattern);

    private static Pattern OfBits(TrafficPlan plan, Func<int, int> target) => BitOperations.IsPow2(plan.Nodes)
        ? Permutation(plan, target)
        : throw Misfit(plan, "it works on the bits of a node's number, so cores must be a power of two");

    private static Pattern OfDigits(TrafficPlan plan, Func<int, int> step)
    {
        var layout = Layout.Of(plan);
        return layout.Places == plan.Nodes
            ? Permutation(plan, node => layout.Shifted(node, step))
            : throw Misfit(plan, $"it works on coordinates, so they must fill the {string.Join('x', layout.Radices)} routers");
    }

    private static Pattern Permutation(TrafficPlan plan, Func<int, int> target)
    {
        int[] targets = [.. Enumerable.Range(0, plan.Nodes).Select(target)];
        return targets.Index().Any(one => one.Item != one.Index)
            ? (source, _) => targets[source]
            : throw Misfit(plan, "on this topology every node would send to itself");
    }

    private static Pattern HotSpot(TrafficPlan plan)
    {
        int nodes = plan.Nodes, hot = plan.Settings.Get(TrafficSettings.HotNode);
        if (hot >= nodes) throw plan.Settings.Refuse($"the nodes are 0 to {nodes - 1}", TrafficSettings.HotNode);
        Chance isHot = new(plan.Settings.Get(TrafficSettings.HotShare));
        return (_, random) => isHot.Happens(random) ? hot : random.Below(nodes);
    }

    private static Pattern Local(TrafficPlan plan)
    {
        var layout = Layout.Of(plan);
        int nodes = plan.Nodes, near = Math.Min(Neighbours, nodes - 1), far = nodes - 1 - near;
        Chance isLocal = new(plan.Settings.Get(TrafficSettings.Locality)), isOwn = new(0.5), isNear = new(far > 0 ? 0.8 : 1);

        // The sort is stable, so of nodes that are equally far the lower comes first.
        int[][] byDistance =
        [
            .. Enumerable.Range(0, nodes).Select(
                from => Enumerable.Range(0, nodes).OrderBy(to => to == from ? -1 : layout.Distance(from, to)).ToArray()),
        ];
        return (source, random) =>
            !isLocal.Happens(random) ? random.Below(nodes)
            : near == 0 || isOwn.Happens(random) ? source
            : byDistance[source][1 + (isNear.Happens(random) ? random.Below(near) : near + random.Below(far))];
    }
}
