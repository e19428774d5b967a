using System.Globalization;
using Cohsim.Engine;
using Cohsim.Experiments.Models;
using Cohsim.Machines;
using Cohsim.Machines.Coherence;
using Cohsim.Networks;
using Cohsim.Networks.Hierarchies;
using Cohsim.Networks.Traffic;

namespace Cohsim.Experiments.Trials;

/// <summary>The arithmetic of Ravindran's thesis, and its experiments that vary the size of the machine.</summary>
internal static class RingTrials
{
    private const string Hierarchy = "ring-hierarchy";
    private const double NearlyAll = 0.9;

    private static readonly Statistic
        Limit = new("limit", "per node and cycle", "The request rate at which the model saturates"),
        NextLevel = new("nextLevel", "rings", "The children of a further level that halves the limit"),
        DoubleSpeed = new("doubleSpeed", "rings", "The children of a global ring of twice the speed, at the same limit"),
        BufferBytes = new("bufferBytes", "bytes", "The buffers for passing flits in the largest NIC or router"),
        TagBits = new("tagBits", "bits", "What a cell needs to name its source and its destination"),
        TagShare = new("tagShare", "fraction", "Those bits over the bits of a flit"),
        StaticBits = new("staticBits", "bits", "The status registers of a link with static channels"),
        DynamicBits = new("dynamicBits", "bits", "The status registers of a link with dynamic channels"),
        Cycle = new("cycle", "channels", "The length of a cycle of channel dependences; 0 if there is none"),
        Crossover = new("crossover", "nodes", "Where its latency passes the mesh's or the torus's; the last size if never"),
        SaturatesAt = new("saturatesAt", "rings", "The fewest children with which the global ring nears its greatest use");

    public static IReadOnlyList<Trial> All { get; } =
    [
        new("ring-model", (settings, _, _) => Model(settings)),
        new("ring-design", (settings, _, _) => Design(settings)),
        new("ring-registers", (_, words, _) => Registers(Numbers(words))),
        new("ring-crossover", (settings, words, cancellation) => Crossovers(settings, Numbers(words), cancellation)),
        new("ring-growth", (settings, words, cancellation) => Growth(settings, Numbers(words), cancellation)),
    ];

    private static int[] Numbers(IReadOnlyList<string> words) =>
        [.. words.Select(word => int.Parse(word, CultureInfo.InvariantCulture))];

    private static int HeaderOf(Settings settings) => (int)settings.Get(Fabric.HeaderSize);

    private static NetworkPlan PlanOf(Settings settings)
    {
        MachineSettings machine = new(settings);
        return new(settings, machine.Cores, machine.Clock, new NoPackets())
        {
            MostBytes = HeaderOf(settings) + machine.LineBytes,
            Clock = NetworkSettings.ClockFor(settings, machine.Clock),
        };
    }

    private static StatGroup Model(Settings settings)
    {
        NetworkPlan plan = PlanOf(settings);
        SwitchRules rules = RingSettings.Design(plan).Rules;
        int[] factors = [.. RingSettings.FactorsFor(settings, plan.Nodes).Where(factor => factor > 1)];
        if (factors.Length == 0) throw settings.Refuse("the model needs two nodes or more", MachineSettings.CoresSetting);
        int phits = ((HeaderOf(settings) + rules.FlitBytes - 1) / rules.FlitBytes) + rules.LongestPacket;
        RingSaturation model = new(phits, factors, (double)plan.Clock.Period / plan.CoreClock.Period, rules.GlobalSpeed);
        StatGroup stats = new();
        stats.AddReal(Limit, model.Limit);
        stats.AddReal(NextLevel, model.ChildrenOfNextLevelAt(model.Limit / 2));
        stats.AddReal(DoubleSpeed, (model with { GlobalSpeed = 2 * model.GlobalSpeed }).ChildrenAt(model.Limit));
        return stats;
    }

    /// <summary>What the stations of the network that would be built hold, and whether it could deadlock.</summary>
    private static StatGroup Design(Settings settings)
    {
        NetworkPlan plan = PlanOf(settings);
        (Floorplan floor, SwitchRules rules) = settings.Get(NetworkSettings.Shape) == Hierarchy
            ? ((Floorplan, SwitchRules))RingSettings.Design(plan)
            : SwitchSettings.Design(plan);
        int flits = floor.Buffers.Chunk(floor.Slots)
            .Max(station => station.Where(buffer => buffer.Kind == BufferKind.Transit).Sum(buffer => buffer.Capacity));
        StatGroup stats = new();
        stats.Add(BufferBytes, (long)flits * rules.FlitBytes);
        stats.Add(TagBits, SwitchOverheads.CellTagBits(plan.Nodes));
        stats.AddRatio(TagShare, SwitchOverheads.CellTagBits(plan.Nodes), 8 * rules.FlitBytes);
        stats.Add(Cycle, Dependences.CycleIn(floor).Count);
        return stats;
    }

    private static StatGroup Registers(int[] sizes)
    {
        if (sizes is not [int channels, int flits]) throw new InputException("'ring-registers' takes channels and flits");
        StatGroup stats = new();
        stats.Add(StaticBits, SwitchOverheads.StaticStatusBits(channels, flits));
        stats.Add(DynamicBits, SwitchOverheads.DynamicStatusBits(channels, flits));
        return stats;
    }

    /// <summary>Runs the four networks at rising numbers of nodes, and interpolates where each ring falls behind.</summary>
    private static StatGroup Crossovers(Settings settings, int[] sizes, CancellationToken cancellation)
    {
        StatGroup stats = new();
        double[] best = [.. Latencies("mesh", "mesh").Zip(Latencies("torus", "torus"), Math.Min)];
        foreach ((string name, string topology) in ((string, string)[])[("hierarchy", Hierarchy), ("twoWay", "ring")])
        {
            double[] behind = [.. Latencies(name, topology).Zip(best, (ring, grid) => ring - grid)];
            int at = Array.FindIndex(behind, cycles => cycles > 0);
            double nodes = at < 0 ? sizes[^1]
                : at == 0 ? sizes[0]
                : double.Lerp(sizes[at - 1], sizes[at], behind[at - 1] / (behind[at - 1] - behind[at]));
            stats.Group(name).AddReal(Crossover, nodes);
        }

        return stats;

        double[] Latencies(string name, string topology) => Array.ConvertAll(sizes, nodes =>
            Run(stats.Group(name), settings.With(NetworkSettings.Shape.Key, topology), nodes, cancellation)
                .Value("requests.latency"));
    }

    /// <summary>Puts each of some numbers of copies of the machine under a new global ring.</summary>
    private static StatGroup Growth(Settings settings, int[] copies, CancellationToken cancellation)
    {
        StatGroup stats = new();
        int nodes = settings.Get(MachineSettings.CoresSetting);
        string below = string.Join('x', RingSettings.FactorsFor(settings, nodes));
        double[] use = Array.ConvertAll(copies, count =>
            Run(stats, settings.With(RingSettings.Shape.Key, $"{below}x{count}"), count * nodes, cancellation)
                .Items("network.levels")[^1].Value("linkUse"));
        stats.Add(SaturatesAt, copies[Array.FindIndex(use, share => share >= NearlyAll * use.Max())]);
        return stats;
    }

    private static StatGroup Run(StatGroup parent, Settings settings, int nodes, CancellationToken cancellation)
    {
        StatGroup item = parent.Item("sizes", $"{nodes}");
        item.Accumulate(Trial.Named("traffic").Run(settings.With("cores", $"{nodes}"), [], cancellation), +1);
        return item;
    }

    private sealed class NoPackets : IPacketSink
    {
        public void Arrives(int tag, int node, long time) => throw new InvalidOperationException("A design carries no packets.");
    }
}
