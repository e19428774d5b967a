using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Aap;

internal enum PortPriority
{
    Ring,
    Local,
}

/// <summary>The settings of the S-1 AAP's rings. The network's clock is that of the nodes.</summary>
internal static class AapSettings
{
    private const int FewestNodes = 4, MostNodes = 1024;
    private const string None = "none";

    public static readonly Setting<int> Nodes = Setting.Count(
        "aap.nodes", 0, 0, MostNodes, "Nodes on the AAP's rings: an even number from 4, or 0 for the fewest that will do");

    public static readonly Setting<int> Ports = Setting.Count(
        "aap.ports", 0, 0, AapNode.MostPorts, "Ports of each node, one to a tile; 0 for the fewest that fit 128 nodes");

    private static readonly Setting<string> DeadNodes = new(
        "aap.dead_nodes", "", "Nodes that are configured out: they pass slots on, and have no ports", None,
        () => "none, or numbers such as 3,7", ParseNodes, text => text);

    private static readonly Setting<int> ResponseShare = Setting.Count(
        "aap.response_share", 25, 0, 99,
        "The percentage of slots that only responses may use, rounded down but at least one a ring; 0 for no such slot");

    private static readonly Setting<bool>
        Swap = Setting.Flag("aap.swap", true, "A node and a port that refuse each other swap through the emergency register"),
        KeepHole = Setting.Flag(
            "aap.keep_hole", true, "A swap's hole is kept even while the ring that the port needs has no command to exchange"),
        Detour = Setting.Flag(
            "aap.detour", true, "In an emergency a command may be exchanged onto the ring that is the longer way"),
        Overtaking = Setting.Flag("aap.overtaking", true, "In a quelet a response may pass a waiting command"),
        Counts = Setting.Flag("aap.generation_counts", true, "A node takes refused commands in the order in which they came"),
        TwinGuard = Setting.Flag(
            "aap.twin_guard", true, "Of two commands with one generation count, both are taken before the count steps");

    private static readonly Setting<PortPriority> Priority = Setting.Choice(
        "aap.priority", PortPriority.Ring, "Which traffic for a port goes first: that from the rings, or from the node's ports");

    public static IReadOnlyList<Setting> All { get; } =
        [Nodes, Ports, DeadNodes, ResponseShare, Swap, KeepHole, Detour, Overtaking, Counts, TwinGuard, Priority];

    public static SteppedNetwork Build(NetworkPlan plan)
    {
        Settings settings = plan.Settings;
        int[] dead = settings.Get(DeadNodes) is not None and var text ? [.. text.Split(',').Select(int.Parse)] : [];
        int nodes = settings.Get(Nodes), ports = settings.Get(Ports);
        if (ports == 0)
        {
            int places = Math.Max(1, (nodes == 0 ? AapShape.MostNodesBuilt : nodes) - dead.Length);
            ports = Math.Min(AapNode.MostPorts, (plan.Nodes + places - 1) / places);
        }

        int needed = ((plan.Nodes + ports - 1) / ports) + dead.Length;
        AapShape shape = ShapeFor(settings, needed, ports, plan.SinkRefuses);
        if (shape.Nodes < needed)
        {
            throw settings.Refuse(
                $"{plan.Nodes} tiles need {needed} nodes of {ports} ports, dead ones included; give more nodes or ports",
                Nodes, Ports);
        }

        if (dead is [.., int last] && last >= shape.Nodes)
            throw settings.Refuse($"the rings have only the nodes 0 to {shape.Nodes - 1}", DeadNodes, Nodes);
        return new AapNetwork(
            plan, shape, [.. Enumerable.Range(0, shape.Nodes).Except(dead)], (int)settings.Get(NetworkSettings.LinkWidth));
    }

    /// <param name="settings">The safeguards, and perhaps the number of nodes.</param>
    /// <param name="needed">The fewest nodes, if the settings give no number.</param>
    /// <param name="ports">Of each node.</param>
    /// <param name="portsRefuse">If they never do, there are no emergencies, and their settings are left unread.</param>
    public static AapShape ShapeFor(Settings settings, int needed, int ports, bool portsRefuse)
    {
        int nodes = settings.Get(Nodes), share = settings.Get(ResponseShare);
        if (nodes == 0) nodes = Math.Clamp(needed + (needed & 1), FewestNodes, MostNodes);
        if (nodes % 2 != 0) throw settings.Refuse("neighbours are clocked in opposite phase; give an even number", Nodes);
        if (nodes < FewestNodes) throw settings.Refuse("a ring needs a slot of each class; give 4 nodes or more", Nodes);
        bool swap = portsRefuse && settings.Get(Swap), counts = settings.Get(Counts);
        return new(nodes, ports, share == 0 ? 0 : Math.Max(1, nodes / 2 * share / 100), new(
            swap, swap && settings.Get(KeepHole), swap && settings.Get(Detour), settings.Get(Overtaking), counts,
            counts && settings.Get(TwinGuard), RingFirst: settings.Get(Priority) == PortPriority.Ring));
    }

    private static string ParseNodes(string text) => Spelling.Fold(text) == None
        ? None
        : string.Join(',', text.Split(',').Select(ParseNode).Distinct().Order());

    private static int ParseNode(string text) => int.TryParse(text, out int node) && node is >= 0 and < MostNodes
        ? node
        : throw new FormatException($"write none, or numbers of nodes from 0 to {MostNodes - 1} with commas between them");
}
