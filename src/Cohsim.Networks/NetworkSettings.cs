using Cohsim.Engine;
using Cohsim.Networks.Aap;
using Cohsim.Networks.Buses;
using Cohsim.Networks.Hierarchies;
using Cohsim.Networks.Packets;
using Cohsim.Networks.Routers;
using Cohsim.Networks.Sci;
using Cohsim.Networks.Slotted;
using Cohsim.Networks.Stepping;
using Cohsim.Networks.Topologies;
using Cohsim.Networks.Traffic;

namespace Cohsim.Networks;

/// <summary>The <c>network.*</c> settings, and the network that they describe.</summary>
internal static class NetworkSettings
{
    public const string Bus = "bus";

    private const string FixedDelay = "fixed", Flit = "flit", PairOrder = "pair", TotalOrder = "total", OneCycle = "one-cycle";
    private const long SlowestClock = 1_000_000;

    private static readonly (string Name, Func<Settings, int, Topology> Make)[] Topologies =
    [
        ("mesh", (settings, nodes) => new Grid(SidesFor(settings, nodes), wraps: false)),
        ("torus", (settings, nodes) => new Grid(SidesFor(settings, nodes), wraps: true)),
        ("hypercube", (_, nodes) => new Hypercube(nodes)),
        ("ring", (_, nodes) => new Grid([nodes], wraps: true)),
        ("crossbar", (_, nodes) => new Crossbar(nodes)),
    ];

    private static readonly (string Name, Func<NetworkPlan, SteppedNetwork> Build)[] FlitOnly =
    [
        ("graph", RouterSettings.Build),
        ("ring-hierarchy", RingSettings.Build),
        ("aap-ring", AapSettings.Build),
        ("sci-ring", SciSettings.Build),
        (SlotSettings.Topology, SlotSettings.Build),
    ];

    public static readonly Setting<string> Model = Setting.Name(
        "network.model", "packet", ["packet", Flit],
        "The level of detail: packet books each link's time and has no buffers; flit moves each flit through finite buffers");

    public static readonly Setting<string> Shape = Setting.Name(
        "network.topology", "mesh",
        [.. Array.ConvertAll(Topologies, known => known.Name), Bus, FixedDelay, .. Array.ConvertAll(FlitOnly, one => one.Name)],
        "How the nodes are joined; fixed is a constant delay without contention");

    public static readonly Setting<string> Router = Setting.Name(
        "network.router", "pipelined", ["pipelined", OneCycle],
        "The routers of a flit-level mesh, torus or ring; one-cycle is a wormhole switch timed like a ring hierarchy's");

    public static readonly Setting<int> Columns = Setting.Count(
        "network.columns", 0, 0, 1024, "Routers in a row of a mesh or torus; 0 fits the number of nodes");

    public static readonly Setting<int> Dimensions = Setting.Count(
        "network.dimensions", 2, 1, 10, "The dimensions of a mesh or torus; their sides fit the number of nodes");

    public static readonly Setting<long> Frequency = Setting.Frequency(
        "network.clock", "0Hz", "0Hz", "100GHz", "The clock of routers and links, or of the bus; 0Hz follows the cores' clock");

    public static readonly Setting<long> LinkWidth = Setting.Size(
        "network.link_width", "16B", "1B", "4KB", "What a link or the bus carries in one network cycle: one flit");

    public static readonly Setting<Duration> RouterLatency = Setting.Duration(
        "network.router_latency", "1", 0, 1000, "The time for a packet's head to pass a router, in network cycles");

    public static readonly Setting<Duration> LinkLatency = Setting.Duration(
        "network.link_latency", "1", 1, 1000, "The time for a flit to cross a link, in network cycles");

    public static readonly Setting<Duration> Latency = Setting.Duration(
        "network.latency", "10", 1, 1_000_000, "The time between any two nodes of the fixed topology, in network cycles");

    public static readonly Setting<Duration> NodeBus = Setting.Duration(
        "network.node_bus", "0", 0, 1000,
        "In the fixed topology, how long a message holds the bus inside its source and its destination; 0 for no such bus");

    public static readonly Setting<bool> SinglePort = Setting.Flag(
        "network.single_port", true, "A node sends one flit and takes one per cycle; otherwise it uses all its links at once");

    public static readonly Setting<string> Order = Setting.Name(
        "network.order", "none", ["none", PairOrder, TotalOrder],
        "The order kept within a message class; raised to pair where the protocol needs that. Only the packet model has total");

    public static readonly Setting<bool> Multicast = Setting.Flag(
        "network.multicast", true, "A multicast crosses each link of its tree once; otherwise each destination gets a packet");

    public static readonly Setting<Duration> Jitter = Setting.Duration(
        "network.jitter", "0", 0, 1_000_000, "The most random delay added to each arrival to provoke races, in network cycles");

    public static IReadOnlyList<Setting> All { get; } =
    [
        Model, Shape, Router, Columns, Dimensions, Frequency, LinkWidth, RouterLatency, LinkLatency, Latency, NodeBus, SinglePort,
        Order, Multicast, Jitter, SpareTime.StaleAfter, .. BusSettings.All, .. RouterSettings.All, .. RingSettings.All,
        .. AapSettings.All, .. SciSettings.All, .. SlotSettings.All, .. NetworkInterface.Settings, .. TrafficSettings.All,
    ];

    /// <exception cref="InputException">The settings do not go together, or cannot give the order needed.</exception>
    public static Network Build(NetworkPlan plan)
    {
        (Settings settings, int nodes) = (plan.Settings, plan.Nodes);
        string model = settings.Get(Model), shape = settings.Get(Shape);
        Clock clock = ClockFor(settings, plan.CoreClock);
        plan = WithClock(WithOrder(plan), clock);
        Func<NetworkPlan, SteppedNetwork>? build = Array.Find(FlitOnly, known => known.Name == shape).Build;
        if (model == Flit)
        {
            return shape is Bus or FixedDelay
                ? throw settings.Refuse("that topology has no flit model; set network.model=packet", Shape, Model)
                : (build ?? (HasOneCycleRouters(settings) ? SwitchSettings.Build : RouterSettings.Build))(plan);
        }

        if (build is not null) throw settings.Refuse("that topology has no packet model; set network.model=flit", Shape, Model);
        var delivery = new Delivery(plan);
        if (shape == FixedDelay)
        {
            int bus = (int)settings.Cycles(NodeBus, clock);
            return new FixedDelayNetwork(nodes, clock, settings.Cycles(Latency, clock), bus, delivery);
        }

        if (shape == Bus) return new BusNetwork(clock, (int)settings.Get(LinkWidth), settings.Get(Multicast), delivery);

        Topology topology = TopologyFor(settings, nodes);
        var fabric = new PacketFabric(
            clock,
            (int)settings.Get(LinkWidth),
            (int)settings.Cycles(RouterLatency, clock),
            (int)settings.Cycles(LinkLatency, clock),
            SinglePort: topology.IsDirect && settings.Get(SinglePort),
            SharesTree: settings.Get(Multicast))
        { StaleAfter = plan.HasBestEffort ? plan.Cycles(SpareTime.StaleAfter) : 0 };
        return new PacketNetwork(topology, nodes, fabric, delivery);
    }

    /// <summary>The bytes of a flit, for settings that <see cref="Build"/> accepts.</summary>
    public static int FlitBytes(Settings settings) =>
        (int)settings.Get(LinkWidth) / (HasOneCycleRouters(settings) ? SwitchSettings.LinksSharingPins(settings) : 1);

    /// <summary>The routers and links of any topology but <c>bus</c> and <c>fixed</c>, which have none.</summary>
    public static Topology TopologyFor(Settings settings, int nodes)
    {
        string shape = settings.Get(Shape);
        return Array.Find(Topologies, known => known.Name == shape).Make(settings, nodes);
    }

    /// <summary>The routers along each dimension of a mesh or torus.</summary>
    public static int[] SidesFor(Settings settings, int nodes)
    {
        (int columns, int dimensions) = (settings.Get(Columns), settings.Get(Dimensions));
        if (columns > nodes)
            throw settings.Refuse($"there are more columns than nodes; give at most {nodes}, or 0 to fit", Columns);
        if (dimensions == 1 && columns != 0 && columns != nodes)
            throw settings.Refuse($"one row must hold all {nodes} routers; give 0 columns to fit", Columns, Dimensions);
        return Grid.FitSides(nodes, dimensions, columns);
    }

    /// <summary>A plan with its network's clock, and the jitter in cycles of that.</summary>
    public static NetworkPlan WithClock(NetworkPlan plan, Clock clock) => plan with
    {
        Clock = clock,
        Jitter = plan.Settings.Cycles(Jitter, clock) is > 0 and long most
            ? new(plan.Nodes, (int)most, clock.Period, plan.Seed)
            : null,
    };

    public static Clock ClockFor(Settings settings, Clock coreClock) => ClockFor(settings, Frequency, coreClock);

    public static Clock ClockFor(Settings settings, Setting<long> rate, Clock coreClock) => settings.Get(rate) switch
    {
        0 => coreClock,
        < SlowestClock => throw settings.Refuse("that is too slow; give 1MHz or more, or 0Hz to follow the cores", rate),
        long hertz => Clock.FromHertz(hertz),
    };

    private static NetworkPlan WithOrder(NetworkPlan plan)
    {
        const string Fit = "network.order=total on a mesh or torus with network.model=packet, as with -m mesh16";
        (Settings settings, string order) = (plan.Settings, plan.Settings.Get(Order));
        if (order == TotalOrder)
        {
            return settings.Get(Model) == Flit
                ? throw settings.Refuse($"a flit network keeps order only between two nodes; set {Fit}", Order, Model)
                : plan with { Order = MessageOrder.Total };
        }

        if (plan.Order == MessageOrder.Total)
        {
            throw settings.Refuse(
                $"the protocol needs all nodes to get its messages in one order, which this network does not keep; set {Fit}",
                Order, Model);
        }

        return order == PairOrder ? plan with { Order = MessageOrder.Pair, OrderedClasses = -1 } : plan;
    }

    private static bool HasOneCycleRouters(Settings settings) =>
        settings.Get(Model) == Flit && !Array.Exists(FlitOnly, known => known.Name == settings.Get(Shape))
        && settings.Get(Router) == OneCycle;
}
