using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Engines;
using Cohsim.Networks;
using Cohsim.Networks.Buses;
using Cohsim.Networks.Packets;

namespace Cohsim.Machines.Clusters;

/// <summary>The buses and the bridge of each cluster. Times are picoseconds.</summary>
internal sealed class ClusterSettings(MachineSettings machine)
{
    private const int UsualSize = 4;

    private static readonly Setting<int> Size = Setting.Count(
        "cluster.size", 0, 0, MachineSettings.MostCores,
        "Cores in each cluster of a two-level protocol; 0 for the most, up to 4, that divide the cores.");

    private static readonly Setting<int> BusesSetting = Setting.Count(
        "cluster.buses", 1, 1, 64, "Buses that share a cluster's cores equally. What goes between them passes its engines.");

    private static readonly Setting<long> BusClock = Setting.Frequency(
        "cluster.bus_clock", "0Hz", "0Hz", "100GHz", "The clock of each cluster's bus; 0Hz follows the cores' clock.");

    private static readonly Setting<long> BusWidth = Setting.Size(
        "cluster.bus_width", "16B", "1B", "4KB", "What that bus carries in one of its cycles.");

    private static readonly Setting<long> CacheSize = Setting.Capacity(
        "bridge.size", "2MB", "16B", "1GB", "Capacity of each bridge's cache, which includes the lines of its cluster.");

    private static readonly Setting<bool> RemoteOnly = Setting.Flag(
        "bridge.remote_only", false,
        "Whether that cache leaves out the lines whose home is the cluster, as a remote access cache.");

    private static readonly ShapeSettings CacheShapes = new("bridge", "a bridge's cache", ways: 8);

    private static readonly Setting<Duration> LatencySetting = Setting.Duration(
        "bridge.latency", "4", 1, 10_000, "Time from a bridge taking a message or bus request until what it causes leaves.");

    private static readonly Setting<Duration> ReadSetting = Setting.Duration(
        "bridge.read_latency", "6", 0, 10_000, "Further time if that has a line from the bridge's cache.");

    private static readonly Setting<Duration> OccupancySetting = Setting.Duration(
        "bridge.occupancy", "2", 0, 10_000, "Time after taking one message or bus request before a bridge takes the next.");

    private readonly Clock _busClock = NetworkSettings.ClockFor(machine.Values, BusClock, machine.Clock);

    public static IReadOnlyList<Setting> All =>
    [
        Size, BusesSetting, BusClock, BusWidth, CacheSize, RemoteOnly, CacheShapes.Ways, CacheShapes.Policy, LatencySetting,
        ReadSetting, OccupancySetting,
    ];

    public int Buses { get; } = BusesOf(machine);

    public bool CachesOwnLines { get; } = !machine.Values.Get(RemoteOnly);

    public CacheShape Cache { get; } = CacheShapes.FromBytes(machine, CacheSize);

    public long Latency { get; } = machine.Time(LatencySetting);

    public long ReadTime { get; } = machine.Time(ReadSetting);

    public long Occupancy { get; } = machine.Time(OccupancySetting);

    public static int SizeOf(MachineSettings machine)
    {
        int size = machine.Values.Get(Size);
        if (size == 0) return Enumerable.Range(1, UsualSize).Last(fit => machine.Cores % fit == 0);
        return machine.Cores % size == 0
            ? size
            : throw machine.Values.Refuse(
                "the cores must fill whole clusters; take a size that divides them, or 0 to fit",
                MachineSettings.CoresSetting, Size);
    }

    public BusNetwork Bus(NetworkPlan plan, int cluster)
    {
        plan = NetworkSettings.WithClock(plan with { Seed = plan.Seed ^ ((long)(cluster + 1) << 48) }, _busClock);
        return new(_busClock, (int)machine.Values.Get(BusWidth), multicasts: true, new Delivery(plan), Buses);
    }

    private static int BusesOf(MachineSettings machine)
    {
        (Settings values, int buses) = (machine.Values, machine.Values.Get(BusesSetting));
        if (machine.ClusterSize % buses != 0)
            throw values.Refuse($"the buses must share a cluster's {machine.ClusterSize} cores equally", BusesSetting, Size);
        return buses == 1 || values.Get(EngineSettings.CountSetting) > 0
            ? buses
            : throw values.Refuse(
                "only protocol engines can join buses; take one or more", BusesSetting, EngineSettings.CountSetting);
    }
}
