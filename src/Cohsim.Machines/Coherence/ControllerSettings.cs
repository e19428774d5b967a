using Cohsim.Engine;
using Cohsim.Machines.Caches;

namespace Cohsim.Machines.Coherence;

/// <summary>The timing and the buffers of cache and home controllers. Times are picoseconds.</summary>
internal sealed class ControllerSettings
{
    private static readonly Setting<Duration> CacheLatency = Setting.Duration(
        "cache.latency", "2", 1, 10_000,
        "Time from a miss or message at a core's caches until what it causes leaves. A private L2 adds its latency.");

    private static readonly Setting<Duration> FillLatency = Setting.Duration(
        "cache.fill_latency", "0", 0, 10_000, "Time from the answer to a miss or upgrade until the core goes on.");

    private static readonly Setting<Duration> SupplySetting = Setting.Duration(
        "cache.supply_latency", "0", 0, 10_000,
        "If longer than cache.latency, the time from a request for a cache's copy until that leaves.");

    private static readonly Setting<int> WritebackBuffersSetting = Setting.Count(
        "cache.writeback_buffers", 8, 1, 1024,
        "Evictions that a core's caches may have under way. A miss that must evict waits for one.");

    private static readonly Setting<int> CacheMissBuffersSetting = Setting.Count(
        "cache.miss_buffers", 8, 1, 256,
        "Misses that a core's caches may have under way. Only a core with a store buffer makes several.");

    private static readonly Setting<Duration> ReservationHoldSetting = Setting.Duration(
        "cache.reservation_hold", "24", 16, 10_000,
        "How long a load-reserved keeps its line from others, after the data reaches the core.");

    private static readonly Setting<Duration> HomeLatencySetting = Setting.Duration(
        "home.latency", "10", 1, 10_000,
        "Time from a home taking a message until what it causes leaves. Data from a shared L2 adds that latency.");

    private static readonly Setting<Duration> HomeOccupancySetting = Setting.Duration(
        "home.occupancy", "2", 0, 10_000, "Time after taking one message before a home takes the next.");

    private static readonly Setting<Duration> InvalidationSetting = Setting.Duration(
        "home.invalidation_occupancy", "0", 0, 10_000,
        "Further time for each cache that a home multicasts to. If not 0, those messages leave one after another.");

    public static readonly Setting<bool> InMemorySetting = Setting.Flag(
        "home.in_memory", false,
        "Whether each home is a memory module itself, which reads or writes a line within home.latency.");

    private static readonly Setting<Duration> HomeReadSetting = Setting.Duration(
        "home.read_latency", "0", 0, 10_000,
        "If longer than home.latency, the time that a home which is memory takes to send a line.");

    private static readonly Setting<int> MissBuffersSetting = Setting.Count(
        "home.miss_buffers", 16, 1, 4096, "Reads of memory that a home may have under way.");

    private static readonly Setting<int> Entries = Setting.Count(
        "directory.entries", 0, 0, 1 << 22,
        "Lines that each home can track before it recalls one; 0 for no limit but an inclusive shared L2.");

    private static readonly ShapeSettings DirectoryShape = new("directory", "a finite directory", ways: 8);

    public ControllerSettings(MachineSettings machine, HierarchySettings hierarchy)
    {
        CacheCycles = machine.Cycles(CacheLatency) + (hierarchy.PrivateL2 is null ? 0 : hierarchy.L2Cycles);
        FillCycles = machine.Cycles(FillLatency);
        SupplyLatency = machine.Time(SupplySetting);
        CacheMissBuffers = machine.Model.BuffersStores ? machine.Values.Get(CacheMissBuffersSetting) : 1;
        WritebackBuffers = machine.Values.Get(WritebackBuffersSetting);

        // The hold begins when the load is performed, which may be a private L2's latency before the core goes on.
        ReservationHold = machine.Clock.TimeOf(
            machine.Cycles(ReservationHoldSetting) + CacheCycles + FillCycles + hierarchy.HitCycles);
        HomeLatency = machine.Time(HomeLatencySetting);
        HomeOccupancy = machine.Time(HomeOccupancySetting);
        InvalidationOccupancy = machine.Time(InvalidationSetting);
        HomeIsMemory = machine.Values.Get(InMemorySetting);
        if (HomeIsMemory && hierarchy.SharedL2 is not null)
        {
            throw machine.Values.Refuse(
                "a home that is memory has no shared L2 in front of it; set l2.size=0 or l2.shared=false", InMemorySetting);
        }

        HomeReadTime = HomeIsMemory ? Math.Max(0, machine.Time(HomeReadSetting) - HomeLatency) : 0;
        MissBuffers = HomeIsMemory ? 0 : machine.Values.Get(MissBuffersSetting);
        int entries = machine.Values.Get(Entries);
        if (entries > 0 && machine.OuterTraits.BroadcastsRequests)
        {
            throw machine.Values.Refuse(
                "snooping keeps no directory; leave directory.entries at 0, or take a protocol such as dir-mesi",
                MachineSettings.ProtocolSetting, Entries);
        }

        Directory = entries == 0 ? null : DirectoryShape.FromSlots(machine, Entries, entries);
    }

    public static IReadOnlyList<Setting> All =>
    [
        CacheLatency, FillLatency, Inbox.OccupancySetting, CacheMissBuffersSetting, WritebackBuffersSetting,
        ReservationHoldSetting, HomeLatencySetting, HomeOccupancySetting, InvalidationSetting, InMemorySetting,
        MissBuffersSetting, SupplySetting, HomeReadSetting, Entries, DirectoryShape.Ways, DirectoryShape.Policy,
    ];

    public int CacheCycles { get; }

    public int FillCycles { get; }

    public long SupplyLatency { get; }

    /// <summary>What a line adds to the latency of a home that is memory.</summary>
    public long HomeReadTime { get; }

    public int CacheMissBuffers { get; }

    public int WritebackBuffers { get; }

    public long ReservationHold { get; }

    public long HomeLatency { get; }

    public long HomeOccupancy { get; }

    public long InvalidationOccupancy { get; }

    public bool HomeIsMemory { get; }

    public int MissBuffers { get; }

    public CacheShape? Directory { get; }
}
