using System.Numerics;
using Cohsim.Engine;

namespace Cohsim.Machines.Caches;

/// <summary>The caches of one tile.</summary>
internal sealed class HierarchySettings
{
    private static readonly Setting<long> L1ISize = Setting.Capacity(
        "l1i.size", "32KB", "16B", "64MB", "Capacity of each instruction cache.");
    private static readonly ShapeSettings L1IShape = new("l1i", "the instruction cache", ways: 4);
    private static readonly Setting<long> L1DSize = Setting.Capacity(
        "l1d.size", "32KB", "16B", "64MB", "Capacity of each data cache.");
    private static readonly ShapeSettings L1DShape = new("l1d", "the data cache", ways: 4);

    private static readonly Setting<Duration> L1DLatency = Setting.Duration(
        "l1d.latency", "1", 1, 1000, "Time of a load or store that hits, the instruction's own cycle included.");

    private static readonly Setting<bool> L1DWriteThrough = Setting.Flag(
        "l1d.write_through", false, "Whether every store goes on to an inclusive private L2, and none brings a line in.");

    private static readonly Setting<long> L1DLine = Setting.Size(
        "l1d.line", "0B", "0B", "4KB", "Size of a write-through data cache's line, from 8B up to the protocol's; 0 for that.");

    private static readonly Setting<long> L2Size = Setting.Capacity(
        "l2.size", "512KB", "0B", "128MB", "Capacity of each tile's L2; 0 for none.");
    private static readonly ShapeSettings L2Shape = new("l2", "the L2", ways: 8);

    private static readonly Setting<bool> L2Shared = Setting.Flag(
        "l2.shared", true, "Whether each L2 caches the lines whose home is its tile, for all cores, or is private to its core.");

    private static readonly Setting<bool> L2Inclusive = Setting.Flag(
        "l2.inclusive", true, "Whether a line that leaves the L2 must leave the L1 caches too.");

    private static readonly Setting<Duration> L2Latency = Setting.Duration(
        "l2.latency", "6", 0, 10_000, "Time to read a line of the L2.");

    public HierarchySettings(MachineSettings machine)
    {
        L1I = L1IShape.FromBytes(machine, L1ISize);
        (LineShift, L1DLineShift) = (machine.LineShift, DataLineShift(machine));
        L1D = L1DShape.FromBytes(machine, L1DSize, L1DLineShift == LineShift ? MachineSettings.LineSetting : L1DLine);
        if (machine.Values.Get(L1DWriteThrough))
            (WriteThrough, L1D) = (CheckWriteThrough(machine, L1D), CacheShape.Infinite("l1d"));
        HitCycles = machine.Cycles(L1DLatency);
        if (machine.Values.Get(L2Size) == 0) return;

        CacheShape l2 = L2Shape.FromBytes(machine, L2Size);
        if (machine.Values.Get(L2Shared)) SharedL2 = l2;
        else PrivateL2 = l2;
        Inclusive = machine.Values.Get(L2Inclusive);
        L2Cycles = machine.Cycles(L2Latency);
        if (machine.OuterTraits.BroadcastsRequests && SharedL2 is not null && Inclusive)
        {
            throw machine.Values.Refuse(
                "a shared L2 cannot recall lines from snooping caches, so it cannot include them; "
                + "set l2.inclusive=false, l2.shared=false or l2.size=0",
                MachineSettings.ProtocolSetting, L2Size, L2Shared, L2Inclusive);
        }
    }

    public static IReadOnlyList<Setting> All =>
    [
        L1ISize, L1IShape.Ways, L1IShape.Policy, L1DSize, L1DShape.Ways, L1DShape.Policy, L1DLatency,
        L1DWriteThrough, L1DLine, L2Size, L2Shape.Ways, L2Shape.Policy, L2Shared, L2Inclusive, L2Latency,
    ];

    public CacheShape L1I { get; }

    /// <summary>Behind a <see cref="WriteThrough"/> cache, this only marks the lines of the L2 that were used as data.</summary>
    public CacheShape L1D { get; }

    /// <summary>The data cache, if it writes through.</summary>
    public CacheShape? WriteThrough { get; }

    public int LineShift { get; }

    public int L1DLineShift { get; }

    public CacheShape? SharedL2 { get; }

    public CacheShape? PrivateL2 { get; }

    public bool Inclusive { get; }

    public int HitCycles { get; }

    public int L2Cycles { get; }

    private static int DataLineShift(MachineSettings machine)
    {
        long bytes = machine.Values.Get(L1DLine);
        if (bytes == 0 || bytes == machine.LineBytes) return machine.LineShift;
        if (bytes < sizeof(ulong) || bytes > machine.LineBytes || !BitOperations.IsPow2(bytes))
            throw machine.Values.Refuse("give a power of two from 8B up to the line", L1DLine, MachineSettings.LineSetting);
        return machine.Values.Get(L1DWriteThrough)
            ? BitOperations.Log2((ulong)bytes)
            : throw machine.Values.Refuse("only a write-through cache may have shorter lines", L1DLine, L1DWriteThrough);
    }

    private static CacheShape CheckWriteThrough(MachineSettings machine, CacheShape shape)
    {
        Settings values = machine.Values;
        if (shape.IsInfinite) throw values.Refuse("a write-through cache must have a size", L1DWriteThrough, L1DSize);
        return values.Get(L2Size) != 0 && !values.Get(L2Shared) && values.Get(L2Inclusive)
            ? shape
            : throw values.Refuse("a write-through cache needs an L2 that is private and inclusive", L1DWriteThrough, L2Size,
                L2Shared, L2Inclusive);
    }
}
