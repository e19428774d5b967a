using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Networks;
using Cohsim.Protocols;

namespace Cohsim.Machines.Engines;

/// <summary>The protocol engines of each tile. Times are cycles of their <see cref="Clock"/>.</summary>
internal sealed class EngineSettings
{
    public static readonly Setting<int> CountSetting = Setting.Count(
        "controller.engines", 0, 0, 16,
        "Protocol engines in front of each home and bridge, which share the lines by their lowest bits; 0 for none.");

    private static readonly Setting<long> Frequency = Setting.Frequency(
        "controller.clock", "0Hz", "0Hz", "100GHz", "The engines' clock; 0Hz follows the cores' clock.");

    private static readonly Setting<int> StagesSetting = Setting.Count(
        "controller.stages", 3, 1, 1000, "Cycles of that clock that an engine takes over a message. Lookups end halfway.");

    private static readonly Setting<bool> Pipelined = Setting.Flag(
        "controller.pipelined", false, "Whether an engine begins a message in every cycle.");

    private static readonly Setting<bool> SplitLocal = Setting.Flag(
        "controller.split_local", false, "Whether a cluster has so many engines for its own lines, and as many for the others.");

    private static readonly Setting<bool> SplitStreamsSetting = Setting.Flag(
        "controller.split_streams", false, "Whether each engine handles requests and responses side by side.");

    private static readonly Setting<bool> Nonblocking = Setting.Flag(
        "controller.nonblocking", false, "Whether a request whose lookup misses steps aside, and does not stall its engine.");

    private static readonly Setting<bool> EarlyFetch = Setting.Flag(
        "controller.early_fetch", false, "Whether a request starts the fills that it needs as soon as it joins its queue.");

    private static readonly Setting<Collisions> CollisionsSetting = Setting.Choice(
        "controller.collisions", Collisions.Buffer,
        "Whether a request for a busy line waits at its home, or goes back to its sender to be sent again.");

    private static readonly Setting<int> Pending = Setting.Count(
        "controller.pending", 64, 2, 4096, "Lines with an open transaction. In a cluster, half are for its own requests.");

    private static readonly Setting<int> Entries = Setting.Count(
        "controller.cache.entries", 16_384, 1, 1 << 22,
        "Lines that the directory cache knows of, and the tag cache too. The engines have equal shares.");

    private static readonly Setting<int> SpanSetting = Setting.Count(
        "controller.cache.span", 16, 1, 1024, "Consecutive lines whose entries those caches fill and replace together.");

    private static readonly ShapeSettings Shapes = new("controller.cache", "the directory cache and the tag cache", ways: 4);

    private static readonly Setting<Duration> FillLatency = Setting.Duration(
        "controller.cache.fill_latency", "24ns", 0, 10_000,
        "Time to read entries from the directory, or tags from the bridge's cache, in the engines' cycles.");

    private static readonly Setting<Duration> FillOccupancy = Setting.Duration(
        "controller.cache.fill_occupancy", "4ns", 0, 10_000,
        "Time from one such read or write to the next, for all engines together, in their cycles.");

    private static readonly Setting<Duration> BusLatency = Setting.Duration(
        "controller.bus_latency", "1", 0, 10_000,
        "Time from a response on a cluster's bus until it joins its engine's queue, in the engines' cycles.");

    private EngineSettings(MachineSettings machine)
    {
        Settings values = machine.Values;
        Clock = NetworkSettings.ClockFor(values, Frequency, machine.Clock);
        Interleaved = values.Get(CountSetting);
        Count = machine.IsClustered && values.Get(SplitLocal) ? 2 * Interleaved : Interleaved;
        Stages = values.Get(StagesSetting);
        Interval = values.Get(Pipelined) ? 1 : Stages;
        (SplitsStreams, Suspends) = (values.Get(SplitStreamsSetting), values.Get(Nonblocking));
        (FetchesEarly, Bounces) = (values.Get(EarlyFetch), values.Get(CollisionsSetting) == Collisions.Bounce);
        OwnEntries = machine.IsClustered ? values.Get(Pending) / 2 : 0;
        HomeEntries = values.Get(Pending) - OwnEntries;
        Span = values.Get(SpanSetting);
        if (values.Get(Entries) % (Span * Count * values.Get(Shapes.Ways)) != 0)
        {
            throw values.Refuse(
                $"each of {Count} engines needs whole sets; give a multiple of {Span * Count * values.Get(Shapes.Ways)} entries",
                Entries, SpanSetting, Shapes.Ways, CountSetting);
        }

        Cache = Shapes.FromSlots(machine, Entries, values.Get(Entries) / (Span * Count));
        (FillCycles, FillInterval) = (values.Cycles(FillLatency, Clock), values.Cycles(FillOccupancy, Clock));
        BusTime = machine.IsClustered ? Clock.TimeOf(values.Cycles(BusLatency, Clock)) : 0;
    }

    private enum Collisions
    {
        Buffer,
        Bounce,
    }

    public static IReadOnlyList<Setting> All =>
    [
        CountSetting, Frequency, StagesSetting, Pipelined, SplitLocal, SplitStreamsSetting, Nonblocking, EarlyFetch,
        CollisionsSetting, Pending, BusLatency, Entries, SpanSetting, Shapes.Ways, Shapes.Policy, FillLatency, FillOccupancy,
    ];

    public Clock Clock { get; }

    /// <summary>The engines of a tile.</summary>
    public int Count { get; }

    /// <summary>Those to which consecutive lines are dealt: all, or half if the tile's own lines have their own.</summary>
    public int Interleaved { get; }

    public int Stages { get; }

    /// <summary>From beginning one message to beginning the next.</summary>
    public int Interval { get; }

    public int LookupCycles => (Stages + 1) / 2;

    public bool SplitsStreams { get; }

    public bool Suspends { get; }

    public bool FetchesEarly { get; }

    public bool Bounces { get; }

    /// <summary>Entries of the pending buffer for requests to the home.</summary>
    public int HomeEntries { get; }

    /// <summary>Those for the cluster's own requests, which wait for other homes and so must not be able to take all.</summary>
    public int OwnEntries { get; }

    /// <summary>One engine's directory cache, and its tag cache. A slot has a <see cref="Span"/> of entries.</summary>
    public CacheShape Cache { get; }

    public int Span { get; }

    public long FillCycles { get; }

    public long FillInterval { get; }

    /// <summary>In picoseconds.</summary>
    public long BusTime { get; }

    /// <returns>Null if tiles have no engines.</returns>
    public static EngineSettings? From(MachineSettings machine, Idealisation? ideal)
    {
        (Settings values, ProtocolTraits traits) = (machine.Values, machine.OuterTraits);
        if (values.Get(CountSetting) == 0) return null;
        if (traits.Snoops || traits.Probes != ProbeSenders.None)
        {
            throw values.Refuse(
                "a broadcast cannot wait for an engine; take a directory protocol such as dir-mesi",
                CountSetting, MachineSettings.ProtocolSetting);
        }

        if (ideal is not null)
            throw values.Refuse("ideal accesses cannot pass an engine's queues; turn every ideal.* off", CountSetting);
        EngineSettings settings = new(machine);
        int ordered = traits.Order > MessageOrder.None ? traits.OrderedBits : 0;
        if (settings.Bounces
            && traits.Messages.Any(kind => kind.Role == MessageRole.Request && (ordered >> kind.VirtualNetwork & 1) != 0))
        {
            throw values.Refuse(
                "the protocol needs its requests in order, which bouncing would upset; take buffer",
                CollisionsSetting, MachineSettings.ProtocolSetting);
        }

        return settings;
    }
}
