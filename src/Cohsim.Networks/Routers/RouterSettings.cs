using System.Globalization;
using System.Numerics;
using Cohsim.Engine;
using Cohsim.Networks.Stepping;
using Cohsim.Networks.Topologies;

namespace Cohsim.Networks.Routers;

/// <summary>The <c>router.*</c> settings, and the network of virtual-channel routers that they describe.</summary>
internal static class RouterSettings
{
    public const string NoGraph = "none";
    public const int MostSpeedup = 64;

    public static readonly Setting<string> Graph = new(
        "network.graph", "", "The file that lists the links of the graph topology", NoGraph, () => "a path, or none",
        text => text.Contains('\0') ? throw new FormatException("it is no path") : Locate(text, folder: ""), path => path);

    public static readonly Setting<int> Nodes = Setting.Count(
        "router.nodes", 1, 1, Wiring.MostPorts, "Nodes on each router, each with its own port");

    public static readonly Setting<int> Channels = Setting.Count(
        "router.channels", 0, 0, ChannelMap.MostChannels,
        "Virtual channels of a link, for all classes together; 0 gives each class two, or what its routing needs");

    public static readonly Setting<ChannelChoice> Choice = Setting.Choice(
        "router.channel_choice", ChannelChoice.Class,
        "Which virtual channel a packet takes: one of its class's, any (the free one with most room), its block's, "
        + "or by direction, one of those for requests or for responses");

    public static readonly Setting<int> Buffer = Setting.Count(
        "router.buffer", 8, 1, 65_536, "Flits that a virtual channel holds at a router's input");

    public static readonly Setting<int> OutputBuffer = Setting.Count(
        "router.output_buffer", 0, 0, 65_536, "Flits that a virtual channel holds between the switch and the link");

    public static readonly Setting<Switching> Switching = Setting.Choice(
        "router.switching", Routers.Switching.Wormhole,
        "Whether a head takes any free channel, or only one with room for its whole packet");

    public static readonly Setting<bool> WaitForTail = Setting.Flag(
        "router.wait_for_tail", false, "A channel is free only when its last packet's credits are all back");

    public static readonly Setting<RoutingKind> Routing = Setting.Choice(
        "router.routing", RoutingKind.Auto,
        "How a packet finds its way; auto is dimension-order, or in a graph its table if it has one and up-down if not");

    public static readonly Setting<bool> RandomTies = Setting.Flag(
        "router.random_ties", false, "Half way round a torus a packet tosses a coin, and does not go by its router's place");

    public static readonly Setting<AllocatorKind> ChannelAllocator = Setting.Choice(
        "router.channel_allocator", AllocatorKind.Islip, "How heads are matched with free virtual channels");

    public static readonly Setting<AllocatorKind> SwitchAllocator = Setting.Choice(
        "router.switch_allocator", AllocatorKind.Islip, "How input ports are matched with output ports");

    public static readonly Setting<int> ChannelIterations = Setting.Count(
        "router.channel_iterations", 1, 1, 64, "Rounds of an islip channel allocator");

    public static readonly Setting<int> SwitchIterations = Setting.Count(
        "router.switch_iterations", 1, 1, 64, "Rounds of an islip switch allocator");

    public static readonly Setting<Duration>
        RoutingDelay = Delay("routing", "A head's time to find its output"),
        ChannelDelay = Delay("channel", "A head's time to be given a virtual channel"),
        SwitchDelay = Delay("switch", "A flit's time to be given the switch, before it crosses in network.router_latency"),
        CreditDelay = Delay("credit", "A router's time to take in a credit"),
        InjectionDelay = Delay("injection", "The time from a node to its router"),
        EjectionDelay = Delay("ejection", "The time from a router to its node");

    public static readonly Setting<bool> Pipelined = Setting.Flag(
        "router.pipelined", true, "A stage of several cycles starts new work in each; otherwise it finishes one batch first");

    public static readonly Setting<int> InputSpeedup = Setting.Count(
        "router.input_speedup", 1, 1, MostSpeedup, "Inputs of the switch for each input port, whose channels share them out");

    public static readonly Setting<int> OutputSpeedup = Setting.Count(
        "router.output_speedup", 1, 1, MostSpeedup, "Outputs of the switch for each output port; flits then queue for the link");

    public static readonly Setting<double> InternalSpeedup = new(
        "router.internal_speedup", "", "Steps of a router in each network cycle; its stages' delays then count steps", 1,
        () => $"1 to {MostSpeedup}, such as 1.5",
        text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double steps)
            && steps is >= 1 and <= MostSpeedup
                ? Math.Round(steps, 6)
                : throw new FormatException($"give a number from 1 to {MostSpeedup}, such as 1.5"),
        steps => steps.ToString(CultureInfo.InvariantCulture));

    public static readonly Setting<bool> Speculative = Setting.Flag(
        "router.speculative", false, "A head asks for the switch while it asks for a channel, which needs a channel_delay of 1");

    public static IReadOnlyList<Setting> All { get; } =
    [
        Graph, Nodes, Channels, Choice, Buffer, OutputBuffer, Switching, WaitForTail, Routing, RandomTies, ChannelAllocator,
        SwitchAllocator, ChannelIterations, SwitchIterations, RoutingDelay, ChannelDelay, SwitchDelay, CreditDelay,
        InjectionDelay, EjectionDelay, Pipelined, InputSpeedup, OutputSpeedup, InternalSpeedup, Speculative,
    ];

    /// <summary>A value of <see cref="Graph"/> that was written in some folder, as it reads from any other.</summary>
    public static string Locate(string graph, string folder) =>
        graph.Trim() is "" or NoGraph || graph.Contains('\0')
            ? graph.Trim()
            : Path.GetFullPath(Path.Combine(folder, graph.Trim()));

    /// <summary>The graph's file, if the settings use one.</summary>
    public static string[] FilesOf(Settings settings) =>
        settings.Text(NetworkSettings.Shape) == "graph" && settings.Text(Graph) is not NoGraph and string path ? [path] : [];

    /// <exception cref="InputException">The settings do not go together, or the routing can deadlock.</exception>
    public static SteppedNetwork Build(NetworkPlan plan)
    {
        Settings settings = plan.Settings;
        Wiring wiring = WiringFor(plan);
        RouterDesign design = new(plan);
        Routing routing = RouteTables.For(settings, wiring);
        ChannelMap channels = new(plan, routing);
        if (ChannelDependence.FindCycle(wiring, routing, channels.Lanes) is { } cycle)
        {
            string cure = channels.Lanes < routing.Lanes ? channels.Cure : RouteTables.CureFor(wiring);
            throw settings.Refuse(
                $"the routing can deadlock, since each of these links may wait for the next: {cycle}; {cure}",
                NetworkSettings.Shape, channels.Lanes < routing.Lanes ? Channels : Routing);
        }

        design.CheckSwitch(settings, wiring, channels.Count);
        return new RouterNetwork(plan, design, wiring, routing, channels);
    }

    public static Wiring WiringFor(NetworkPlan plan)
    {
        Settings settings = plan.Settings;
        string shape = settings.Get(NetworkSettings.Shape);
        int latency = plan.Cycles(NetworkSettings.LinkLatency);
        Wiring wiring = shape switch
        {
            "graph" when settings.Get(Graph) == NoGraph =>
                throw settings.Refuse("name the file of links, as in network.graph=links.txt", NetworkSettings.Shape),
            "graph" => GraphFile.Read(settings.Get(Graph), plan.Nodes, PlaceOf, latency),
            "crossbar" => Wiring.Of(new Grid([1], wraps: false), new int[plan.Nodes], latency),
            _ => Wiring.Of(GridOf(PlaceOf(plan.Nodes - 1) + 1), [.. Enumerable.Range(0, plan.Nodes).Select(PlaceOf)], latency),
        };
        for (int router = 0; router < wiring.Routers; router++)
        {
            if (Math.Max(wiring.Inputs(router), wiring.Outputs(router)) is > Wiring.MostPorts and int ports)
            {
                throw settings.Refuse(
                    $"router {router} would have {ports} ports for its links and nodes, and the most is {Wiring.MostPorts}",
                    NetworkSettings.Shape, NetworkSettings.Model);
            }
        }

        return wiring;

        int PlaceOf(int node) => node / settings.Get(Nodes);

        Grid GridOf(int routers) => shape == "hypercube"
            ? new([.. Enumerable.Repeat(2, BitsFor(routers))], wraps: false)
            : (Grid)NetworkSettings.TopologyFor(settings, routers);
    }

    /// <summary>The bits that tell so many things apart.</summary>
    public static int BitsFor(int count) => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)count));

    private static Setting<Duration> Delay(string stage, string meaning) =>
        Setting.Duration($"router.{stage}_delay", "0", 0, 1000, meaning + ", in network cycles");
}
