using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Hierarchies;

/// <summary>The <c>rings.*</c> settings, and the ring hierarchy that they describe.</summary>
internal static class RingSettings
{
    public static readonly Setting<string> Shape = new(
        "rings.shape", "",
        "The most nodes on a local ring, then the most rings on a ring at each level above; auto fits the number of nodes",
        RingShape.Auto, () => "auto, or factors as in 8x4x2", RingShape.Spell, shape => shape);

    public static readonly Setting<Switching> Method = Setting.Choice(
        "rings.switching", Switching.Wormhole,
        "Whether packets move whole or as cells, and whether one that finds no room to change rings waits or is dropped");

    public static readonly Setting<BufferSize> IriBuffer = BufferSize.Declare(
        "rings.iri_buffer",
        "Each up or down buffer between rings; auto is 4CL, but 16CL for dropping-cut-through and 64CL for dropping-cells");

    public static readonly Setting<int> Cells = Setting.Count(
        "rings.cells", 0, 0, 1024, "How many blocking cells a packet with a line is cut into; 0 makes each flit a cell");

    public static readonly Setting<Duration> Timeout = Setting.Duration(
        "rings.timeout", "5000", 1, 10_000_000,
        "How long a source waits before it sends a packet again, in cycles of the cores; a closed loop has traffic.timeout");

    public static readonly Setting<int> GlobalSpeed = Setting.Count(
        "rings.global_speed", 1, 1, 8, "How many times as fast as the other rings the global ring runs");

    public static readonly Setting<RingRouting> Routing = Setting.Choice(
        "rings.routing", RingRouting.Dividing,
        "Where a packet between rings turns to the high channel: at its highest ring's dividing link, or at its source or never");

    public static IReadOnlyList<Setting> All { get; } =
        [Shape, Method, IriBuffer, Cells, Timeout, GlobalSpeed, Routing, .. SwitchSettings.All];

    /// <exception cref="InputException">The settings do not go together, or the routing can deadlock.</exception>
    public static SteppedNetwork Build(NetworkPlan plan)
    {
        (RingFloorplan floor, SwitchRules rules) = Design(plan);
        if (!rules.Drops) SwitchSettings.RefuseDeadlock(plan.Settings, floor, SwitchSettings.Channels, Routing);
        return new OneCycleNetwork(plan, floor, rules, MessageOrder.None);
    }

    /// <summary>The hierarchy, whether or not it can deadlock.</summary>
    public static (RingFloorplan Floorplan, SwitchRules Rules) Design(NetworkPlan plan)
    {
        Settings settings = plan.Settings;
        int[] factors = FactorsFor(settings, plan.Nodes);
        bool isTree = RingFloorplan.LevelsFor(plan.Nodes, factors) > 1;
        SwitchRules rules = RulesFor(plan, isTree);
        (int longest, Switching method) = (rules.LongestPacket, rules.Switching);

        // Where nothing blocks, a ring buffer takes just what arrives while its station sends one packet or cell.
        int ring = method == Switching.DroppingCells ? 1
            : method == Switching.DroppingCutThrough ? longest
            : settings.Get(SwitchSettings.Buffer).Flits(longest, new(1, InLines: method != Switching.Cells));
        int usual = method == Switching.DroppingCells ? 64 : rules.Drops ? 16 : 4;
        int crossing = (isTree ? settings.Get(IriBuffer) : default).Flits(longest, new(usual, InLines: true));
        if (method == Switching.CutThrough && ring < longest) throw TooSmall(SwitchSettings.Buffer);
        if ((method == Switching.CutThrough || rules.Drops) && crossing < longest) throw TooSmall(IriBuffer);

        int lanes = rules.Drops ? 1 : settings.Get(SwitchSettings.Channels);
        RingRouting routing = lanes > 1 && isTree ? settings.Get(Routing) : RingRouting.Dividing;
        return (new(plan.Nodes, factors, new(lanes, ring, crossing, rules.GlobalSpeed, routing)), rules);

        InputException TooSmall(Setting buffer) =>
            settings.Refuse($"that buffer must hold a whole packet; give at least {longest} flits, or 1CL", buffer, Method);
    }

    /// <exception cref="InputException">The shape has no room for the nodes.</exception>
    public static int[] FactorsFor(Settings settings, int nodes)
    {
        if (settings.Get(Shape) == RingShape.Auto) return RingShape.Fit(nodes);
        int[] factors = RingShape.Parse(settings.Get(Shape));
        return RingShape.Room(factors) is var room && room >= nodes
            ? factors
            : throw settings.Refuse($"that holds {room} nodes, and there are {nodes}; give larger factors, or auto", Shape);
    }

    private static SwitchRules RulesFor(NetworkPlan plan, bool isTree)
    {
        Settings settings = plan.Settings;
        SwitchRules rules = SwitchSettings.RulesFor(plan, outputs: 1, settings.Get(Method), Arbitration.RingFirst);
        int cells = rules.Switching == Switching.Cells ? settings.Get(Cells) : rules.Switching == Switching.DroppingCells ? 0 : 1;
        if (cells > rules.LongestPacket)
            throw settings.Refuse($"a packet with a line has only {rules.LongestPacket} flits; give no more, or 0", Cells);
        bool hasTimers = rules.Drops && !plan.RequestersRepeat;
        return rules with
        {
            Cells = cells == 0 ? rules.LongestPacket : cells,
            Timeout = hasTimers ? plan.Clock.CycleFrom(plan.CoreClock.TimeOf(settings.Cycles(Timeout, plan.CoreClock))) : 0,
            GlobalSpeed = isTree ? settings.Get(GlobalSpeed) : 1,
        };
    }
}
