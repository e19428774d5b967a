using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Hierarchies;

/// <summary>The <c>switch.*</c> settings of stations that take one cycle, and the direct networks made of them.</summary>
internal static class SwitchSettings
{
    public static readonly Setting<BufferSize> Buffer = BufferSize.Declare(
        "switch.buffer",
        "Each channel's buffer in a blocking ring or one-cycle router; auto shares 1CL among its links, and is 1 for cells");

    public static readonly Setting<int> Channels = Setting.Count(
        "switch.virtual_channels", 2, 1, 2, "Static virtual channels on each link of a blocking ring or one-cycle router");

    public static readonly Setting<bool> EqualPins = Setting.Flag(
        "switch.equal_pins", false,
        "A one-cycle router shares network.link_width among its links: 2 on a ring, and 4 in a mesh or torus");

    public static readonly Setting<bool> Priorities = Setting.Flag(
        "switch.priorities", false,
        "A one-cycle router serves urgent packets first, and then passing ones before its node's; otherwise inputs take turns");

    public static readonly Setting<bool> Inheritance = Setting.Flag(
        "switch.inheritance", true,
        "With priorities and traffic.urgent, a node's first packet counts as urgent while one behind it is");

    public static readonly Setting<int> Pool = Setting.Count(
        "switch.dynamic_channels", 0, 0, 16,
        "With priorities and traffic.urgent, the channels that a router lends to urgent packets that would block");

    public static IReadOnlyList<Setting> All { get; } = [Buffer, Channels, EqualPins, Priorities, Inheritance, Pool];

    /// <exception cref="InputException">The settings do not go together, or the routing can deadlock.</exception>
    public static SteppedNetwork Build(NetworkPlan plan)
    {
        (GridFloorplan floor, SwitchRules rules) = Design(plan);
        RefuseDeadlock(plan.Settings, floor, Channels, NetworkSettings.Shape);

        // One packet can pass another only where it has a choice of channels.
        bool keepsOrder = floor.Lanes == 1 && floor.Buffers.All(buffer => buffer.Kind != BufferKind.Dynamic);
        return new OneCycleNetwork(plan, floor, rules, keepsOrder ? MessageOrder.Pair : MessageOrder.None);
    }

    /// <summary>The mesh, torus or two-way ring, whether or not it can deadlock.</summary>
    public static (GridFloorplan Floorplan, SwitchRules Rules) Design(NetworkPlan plan)
    {
        Settings settings = plan.Settings;
        string shape = settings.Get(NetworkSettings.Shape);
        int[] sides = shape switch
        {
            "ring" => [plan.Nodes],
            "mesh" or "torus" when settings.Get(NetworkSettings.Dimensions) == 2 =>
                NetworkSettings.SidesFor(settings, plan.Nodes),
            _ => throw settings.Refuse(
                "one-cycle routers make a ring, or a mesh or torus of two dimensions; set network.router=pipelined",
                NetworkSettings.Shape, NetworkSettings.Dimensions, NetworkSettings.Router),
        };

        // What only urgent packets use stays unread without them, so that a user who set it is told.
        int pool = plan.MarksUrgent ? settings.Get(Pool) : 0;
        Arbitration arbitration = !settings.Get(Priorities) ? Arbitration.RoundRobin
            : plan.MarksUrgent && settings.Get(Inheritance) ? Arbitration.InheritedPriority
            : Arbitration.Priority;
        if (pool > 0 && arbitration == Arbitration.RoundRobin)
            throw settings.Refuse("dynamic channels are for urgent packets; set switch.priorities=true", Pool, Priorities);

        SwitchRules rules = RulesFor(plan, LinksSharingPins(settings), Switching.Wormhole, arbitration);
        int flits = settings.Get(Buffer).Flits(rules.LongestPacket, new(1m / LinksOf(settings), InLines: true));
        return (new(plan.Nodes, sides[0], wraps: shape != "mesh", settings.Get(Channels), flits, pool), rules);
    }

    public static int LinksSharingPins(Settings settings) => settings.Get(EqualPins) ? LinksOf(settings) : 1;

    /// <param name="plan">What the network is built for.</param>
    /// <param name="outputs">How many links share a station's width.</param>
    /// <param name="switching">The method.</param>
    /// <param name="arbitration">The policy.</param>
    public static SwitchRules RulesFor(NetworkPlan plan, int outputs, Switching switching, Arbitration arbitration)
    {
        Settings settings = plan.Settings;
        if (plan.SinkRefuses)
            throw settings.Refuse("there a node takes every packet, so its queue can have no limit", NetworkSettings.Shape);
        (int width, int rest) = Math.DivRem((int)settings.Get(NetworkSettings.LinkWidth), outputs);
        return rest == 0
            ? new(width, (plan.MostBytes + width - 1) / width, switching, arbitration)
            : throw settings.Refuse(
                $"{outputs} links cannot share that evenly; give a multiple of {outputs} bytes",
                NetworkSettings.LinkWidth, EqualPins);
    }

    /// <exception cref="InputException">The channels depend on each other in a cycle.</exception>
    public static void RefuseDeadlock(Settings settings, Floorplan floor, params Setting[] causes)
    {
        const int Shown = 8;
        if (Dependences.CycleIn(floor) is not [_, ..] cycle) return;
        string channels = string.Join(", ", cycle.Take(Shown)) + (cycle.Count > Shown ? $" and {cycle.Count - Shown} more" : "");
        string cure = floor.Lanes == 1 ? "switch.virtual_channels=2" : "rings.routing=dividing";
        throw settings.Refuse(
            $"that can deadlock, as these channels wait for each other in a cycle: {channels}; set {cure}", causes);
    }

    private static int LinksOf(Settings settings) => settings.Get(NetworkSettings.Shape) == "ring" ? 2 : 4;
}
