using System.Runtime.CompilerServices;
using System.Text;
using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Clusters;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Engines;
using Cohsim.Machines.Memory;
using Cohsim.Machines.Probes;
using Cohsim.Networks;
using Cohsim.Networks.Slotted;
using Cohsim.Protocols;

namespace Cohsim.Machines;

/// <summary>All of a machine below its cores: caches, homes, memory and the network, with real bytes.</summary>
internal sealed class MemorySystem : ITwoLevelHost
{
    private readonly HomeController[] _homes;
    private readonly MemoryController?[] _memories;
    private readonly MessageHistory _history;
    private Func<PredictorSite, Predictor?>? _makePredictor;

    public MemorySystem(MachineSettings machine, bool check)
    {
        RequireNetwork(machine);
        Machine = machine;
        Clock = machine.Clock;
        Events = new(Clock.Period);
        Hierarchy = new(machine);
        Controllers = new(machine, Hierarchy);
        Addresses = new(machine);
        Ideal = Idealisation.From(machine);
        Outer = Domain.Outermost(this);
        Fabric = Outer.Fabric;
        Clusters = machine.IsClustered ? new(machine) : null;
        Engines = EngineSettings.From(machine, Ideal);
        Domains = new(this);
        Relays = Relays.From(this);
        Probes = Outer.Traits.Probes != ProbeSenders.None ? new(this, (SlottedRing)Fabric.Steps!.Network) : null;
        Checker = check ? new(this) : null;
        Sharing = machine.Values.Get(SharingProbe.Enabled) ? new(this) : null;
        _history = new(machine.Cores);
        Caches = new CacheController[machine.Cores];
        _homes = new HomeController[machine.Tiles];
        _memories = new MemoryController?[machine.Tiles];
        for (int home = 0; home < machine.Tiles && !Controllers.HomeIsMemory; home++)
            _memories[Addresses.MemoryOf(home).Tile] ??= new(this);
        machine.Protocol.Bind(machine.Values, this);
        foreach (Controller controller in Caches.Concat<Controller>(_homes))
        {
            Tables[controller.Self.Number] = controller.Lines;
            controller.Predictor = _makePredictor?.Invoke(new(controller.Id, machine.Cores, machine.LineBytes));
        }

        Nodes = Engines is null ? null : new(this, _homes);
        long cacheDelay = machine.Protocol.Traits.CachesIntervene ? Clock.TimeOf(Controllers.CacheCycles) : long.MaxValue;
        Lookahead = Domains.OfCore(0).Lookahead(Math.Min(Clusters?.Latency ?? Controllers.HomeLatency, cacheDelay));
        if (Ideal is { CoversContention: true }) Lookahead = Clock.Period;
        Fabric.Ideal?.InterventionTime = Lookahead;
    }

    public static IReadOnlyList<Setting> Settings =>
    [
        .. HierarchySettings.All, .. ControllerSettings.All,
        .. ProtocolCatalogue.All.SelectMany(protocol => protocol.Settings).Distinct(),
        .. AddressMap.Settings, .. MemoryController.Settings, .. NetworkSettings.All, Fabric.HeaderSize,
        .. Idealisation.Settings, Relays.Enabled, .. ClusterSettings.All, .. EngineSettings.All,
    ];

    public MachineSettings Machine { get; }

    public Clock Clock { get; }

    public EventQueue Events { get; }

    public HierarchySettings Hierarchy { get; }

    public ControllerSettings Controllers { get; }

    public AddressMap Addresses { get; }

    /// <summary>Null unless some accesses are ideal.</summary>
    public Idealisation? Ideal { get; }

    /// <summary>Null unless the protocol has two levels.</summary>
    public ClusterSettings? Clusters { get; }

    /// <summary>Null unless tiles have protocol engines.</summary>
    public EngineSettings? Engines { get; }

    /// <summary>Null likewise.</summary>
    public NodeControllers? Nodes { get; }

    /// <summary>The domain of the homes. Its caches are the cores', or the clusters' bridges.</summary>
    public Domain Outer { get; }

    /// <summary>That domain's.</summary>
    public Fabric Fabric { get; }

    public Domains Domains { get; }

    /// <summary>The lines of caches, bridges and homes, by their component's number.</summary>
    public LineTable?[] Tables { get; } = new LineTable?[new Component(Part.Bus, 0).Number];

    /// <summary>Null unless the protocol sends probes round a ring.</summary>
    public RingProbes? Probes { get; }

    public FrameStore Frames { get; } = new();

    public CacheController[] Caches { get; }

    public MissLatencies MissLatencies { get; } = new();

    public Waits RequestWaits { get; } = Waits.OfRequests();

    public Waits InterventionWaits { get; } = Waits.OfInterventions();

    /// <summary>Null unless lines that caches pass on are timed as if they came straight.</summary>
    public Relays? Relays { get; }

    public LoadChecker? Checker { get; }

    public bool HasAtomicStores { get; private set; } = true;

    /// <summary>What every result of this machine must say.</summary>
    public IEnumerable<string> Caveats
    {
        get
        {
            if (!HasAtomicStores)
            {
                yield return $"stores are not atomic in this form of {Machine.Protocol.Name}: a core may read an old value for a "
                    + "while after a store, and fences do not wait for that to end";
            }

            if (Fabric.IgnoresBestEffort)
            {
                yield return $"this network carries the best-effort messages of {Machine.Protocol.Name} like any others, and "
                    + "drops none; use network.model=packet on a mesh or torus, or accept it with network.stale_after=0";
            }
        }
    }

    /// <summary>What a result must add about settings that turned out to have no effect on its run.</summary>
    public IEnumerable<string> IdleSettings => Relays is { Relayed: 0 }
        ? [$"{Relays.Enabled.Key} had no effect, as no cache passed a line on while its own miss ended"]
        : [];

    public SharingProbe? Sharing { get; }

    public RunLog? Log { get; set; }

    public IMemoryWatcher? Watcher { get; set; }

    /// <summary>The least time from any event until an intervention that it causes reaches a cache.</summary>
    public long Lookahead { get; }

    public ulong AllocateFrame(int toucher, ReadOnlySpan<byte> contents)
    {
        ulong frame = Addresses.NewFrame(toucher);
        Frames.Add(frame, contents);
        Checker?.Truth.Add(frame, contents);
        return frame;
    }

    public void FreeFrame(ulong frame)
    {
        Frames.Remove(frame);
        Checker?.Truth.Remove(frame);
    }

    public HomeController HomeOf(long line) => _homes[Addresses.HomeOf(line)];

    /// <summary>Runs an event of the memory system: a message's arrival, or a step of the network, a bus or engines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Deliver(Component receiver, int message)
    {
        Domain domain = Domains.Of(receiver);
        if (receiver.Part == Part.Network) Step(receiver, message);
        else if (domain.Bus is { } bus) bus.Deliver(receiver, message);
        else Hand(domain.Fabric, receiver, message);
    }

    /// <summary>Gives a message to its controller.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Hand(Fabric fabric, Component receiver, int message)
    {
        Record(in fabric.Pool[message]);
        Watcher?.Delivered(in fabric.Pool[message]);
        if (Nodes?.Take(receiver, message) == true) return;
        if (Domains.BridgeAt(receiver) is { } bridge) bridge.Receive(receiver, message);
        else if (receiver.Part == Part.Cache) Caches[receiver.Tile].Receive(message);
        else if (receiver.Part == Part.Home) _homes[receiver.Tile].Receive(message);
        else _memories[receiver.Tile]!.Receive(message);
    }

    /// <summary>Notes an arrival, for the log and for errors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Record(in Envelope envelope)
    {
        _history.Record(Events.Now, in envelope);
        Log?.Message(in envelope);
    }

    /// <summary>Adds what is not counted by core.</summary>
    public void Report(StatGroup stats, long now)
    {
        MissLatencies.Report(stats);
        foreach (HomeController home in _homes) home.Report(stats, now);
        foreach (MemoryController? memory in _memories) memory?.Report(stats.Group("memory"), now);
        RequestWaits.Report(stats, now, Clock);
        InterventionWaits.Report(stats, now, Clock);
        foreach (CacheController cache in Caches) cache.Inbox?.Report(stats.Group("inbox"));
        Relays?.Report(stats.Group("ideal"));
        Outer.Services.Report(stats);
        if (Clusters is null) Fabric.Laps?.Report(stats.Group("laps"));
        Outer.Report(stats.Group("network"), now);
        Domains.ReportClusters(stats, now);
        Nodes?.Report(stats, now);
        Fabric.Ideal?.Report(stats.Group("ideal"));
        foreach (HomeController home in _homes) home.Report(stats.Item("homes"), now);
        for (int tile = 0; tile < _memories.Length; tile++) _memories[tile]?.Report(stats.Item("memories", $"tile {tile}"), now);
        Sharing?.Report(stats.Group("sharing"));
    }

    /// <summary>
    /// The error for a fault of the protocol, with every controller's state of the line and its recent messages.
    /// </summary>
    public SimulationException ProtocolError(string fault, long line)
    {
        StringBuilder text = new($"protocol error in {Machine.Protocol.Name} at cycle {Clock.CycleAt(Events.Now)}: {fault}\n");
        IEnumerable<Controller> bridges = Domains.Clusters.Select(cluster => cluster.Bridge!.Inner);
        text.Append($"The line at physical address 0x{line << Machine.LineShift:x}:");
        foreach (Controller controller in Caches.Concat<Controller>(bridges).Prepend(HomeOf(line)))
        {
            if (controller.Lines.Find(line) is var row and not LineTable.None)
                text.Append($"\n  {NameOf(controller.Self)}: {controller.StateOf(row)}");
        }

        text.Append("\nIts latest messages, as they arrived:");
        foreach ((long time, Envelope envelope) in _history.Of(line))
            text.Append($"\n  cycle {Clock.CycleAt(time)}: {Describe(in envelope)}");
        return new(text.ToString());
    }

    /// <summary>With no message in flight: the error for an access that still waits, or null if none does.</summary>
    public SimulationException? Deadlock() => Array.Find(Caches, cache => cache.OldestOpen is not null) is { } stuck
        ? ProtocolError($"deadlock: no message is in flight, yet {stuck.Self} waits for a line", stuck.OldestOpen!.Line)
        : null;

    public string Describe(in Envelope envelope)
    {
        Message body = envelope.Body;
        string requester = body.Requester.IsHome ? "" : $" for {body.Requester}",
            peer = body.Peer.IsHome ? "" : $" peer {body.Peer}",
            count = body.Count == 0 ? "" : $" count {body.Count}",
            tag = body.Tag == 0 ? "" : $" tag {body.Tag}";
        string kind = Domains.Of(envelope.From).Fabric.NameOf(body.Kind);
        return $"{NameOf(envelope.From)} -> {NameOf(envelope.To)} {kind}{requester}{peer}{count}{tag}";
    }

    public string NameOf(Component component) =>
        Domains.BridgeAt(component) is { } bridge ? $"bridge {bridge.Cluster}" : $"{component}";

    private static void RequireNetwork(MachineSettings machine)
    {
        (ProtocolTraits traits, string shape) = (machine.OuterTraits, machine.Values.Get(NetworkSettings.Shape));
        string? need = traits.Snoops && shape != NetworkSettings.Bus
            ? "snoops, which needs a bus; start from that machine with -m bus4"
            : traits.Probes != ProbeSenders.None && shape != SlotSettings.Topology
                ? "sends probes round a slotted ring; start from that machine with -m slotted-ring"
                : null;
        if (need is null) return;
        throw machine.Values.Refuse(
            $"the protocol {need}, or take a protocol such as dir-mesi", MachineSettings.ProtocolSetting, NetworkSettings.Shape);
    }

    private void Step(Component stepper, int probe)
    {
        if (stepper.Depth > 0) Nodes![stepper.Tile].Engines.Tick();
        else if (probe == MessagePool.None) Fabric.Steps!.Tick();
        else Probes!.Visit(probe, stepper.Tile);
    }

    void IProtocolHost.Caches<TRules, TLine>(TRules rules)
    {
        for (int tile = 0; tile < Caches.Length; tile++) Caches[tile] = new CacheController<TRules, TLine>(this, tile, rules);
    }

    void ITwoLevelHost.Bridges<TRules, TState>(TRules rules)
    {
        foreach (Domain cluster in Domains.Clusters)
        {
            Bridge bridge = cluster.Bridge = new Bridge<TRules, TState>(this, cluster, rules);
            Tables[bridge.Inner.Self.Number] = Tables[bridge.Outer.Self.Number] = bridge.Lines;
        }
    }

    void IProtocolHost.NonAtomicStores()
    {
        HasAtomicStores = false;
        Checker?.AllowLaggingCopies();
    }

    void IProtocolHost.Predictors(Func<PredictorSite, Predictor?> make) => _makePredictor = make;

    void IProtocolHost.Homes<TRules, TEntry>(TRules rules)
    {
        for (int tile = 0; tile < _homes.Length; tile++) _homes[tile] = new HomeController<TRules, TEntry>(this, tile, rules);
    }
}
