using System.Numerics;
using Cohsim.Engine;
using Cohsim.Machines.Clusters;
using Cohsim.Machines.Cores;
using Cohsim.Protocols;

namespace Cohsim.Machines;

/// <summary>What every part of a machine must agree on.</summary>
internal sealed class MachineSettings
{
    public const int MostCores = 1024;

    public static readonly Setting<int> CoresSetting = Setting.Count(
        "cores", 16, 1, MostCores,
        "Tiles, each with a core, its caches, a home and a place on the network. Cores in a cluster share the last two.");

    public static readonly Setting<long> LineSetting = Setting.Size(
        "line", "64B", "16B", "4KB", "Size of a cache line; a power of two.");

    public static readonly Setting<Protocol> ProtocolSetting = Setting.OneOf(
        "protocol", "dir-mesi", ProtocolCatalogue.All, protocol => protocol.Name, "The coherence protocol.");

    public static readonly Setting<Consistency> ConsistencySetting = Setting.Choice(
        "consistency", Consistency.Sc, "The memory model: which accesses may pass a core's buffered stores.");

    public static readonly Setting<long> Frequency = Setting.Frequency(
        "clock", "2GHz", "1MHz", "20GHz", "Clock of the cores, caches and homes. Its period is rounded to a picosecond.");

    public static readonly Setting<long> SeedSetting = Setting.Number(
        "seed", 1, 0, long.MaxValue, "Seeds all randomness: the guest's, random replacement and network jitter.");

    public MachineSettings(Settings settings)
    {
        Values = settings;
        Cores = settings.Get(CoresSetting);
        LineBytes = LineBytesOf(settings);
        LineShift = BitOperations.Log2((uint)LineBytes);
        Hertz = settings.Get(Frequency);
        Clock = Clock.FromHertz(Hertz);
        Seed = settings.Get(SeedSetting);
        Model = new(settings.Get(ConsistencySetting), LineShift);
        Protocol = settings.Get(ProtocolSetting);
    }

    public static IReadOnlyList<Setting> All =>
        [CoresSetting, ProtocolSetting, ConsistencySetting, Frequency, LineSetting, SeedSetting];

    public Settings Values { get; }

    public int Cores { get; }

    public int LineBytes { get; }

    public int LineShift { get; }

    public long Hertz { get; }

    public Clock Clock { get; }

    public long Seed { get; }

    public MemoryModel Model { get; }

    public Protocol Protocol { get; init; }

    /// <summary>The cores behind each bridge; 1 if the protocol has no clusters.</summary>
    public int ClusterSize => field == 0 ? field = IsClustered ? ClusterSettings.SizeOf(this) : 1 : field;

    public bool IsClustered => Protocol is TwoLevelProtocol;

    /// <summary>The places on the network, each with a home: the clusters, or else the cores.</summary>
    public int Tiles => Cores / ClusterSize;

    /// <summary>Those of the protocol that the homes run.</summary>
    public ProtocolTraits OuterTraits => Protocol is TwoLevelProtocol levels ? levels.OuterTraits(Values) : Protocol.Traits;

    public static int LineBytesOf(Settings settings) => settings.Get(LineSetting) is var bytes && BitOperations.IsPow2(bytes)
        ? (int)bytes
        : throw settings.Refuse("the size of a line must be a power of two, such as 32B or 64B", LineSetting);

    public int Cycles(Setting<Duration> setting) => (int)Values.Cycles(setting, Clock);

    /// <summary>A duration in picoseconds, rounded up to whole cycles.</summary>
    public long Time(Setting<Duration> setting) => Clock.TimeOf(Cycles(setting));
}
