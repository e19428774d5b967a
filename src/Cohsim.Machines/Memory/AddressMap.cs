using System.Numerics;
using Cohsim.Engine;
using Cohsim.Guest.Linux;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Memory;

/// <summary>Which tile is home to a line and which memory holds it, and which physical address a new frame gets.</summary>
internal sealed class AddressMap
{
    // Under first touch a frame's home is the top of its address, so that it is still known after the frame is freed.
    private const int HomeShift = 52;

    // Each home's frames start at another place in the cache sets. A prime keeps those places apart for any geometry.
    private const int HomeStagger = 37;

    private static readonly Setting<Homes> PlacementSetting = Setting.Choice(
        "home.placement", Homes.Interleaved,
        "Which tile is home: each line to the next, each page to the next as it is first touched, or each page to its first "
        + "toucher.");

    private static readonly Setting<long> ControllersSetting = Setting.CountOrAll(
        "memory.controllers", 0, 0, MachineSettings.MostCores,
        "Memory controllers, each serving consecutive homes; 0 for one to every four tiles, and all for one to each.");

    private readonly Homes _placement;
    private readonly Divisor _tiles;
    private readonly int _lineShift;
    private readonly int _unitShift;
    private readonly int _clusterSize;
    private readonly long[] _framesGiven;
    private TracePages? _pages;

    public AddressMap(MachineSettings machine)
    {
        _placement = machine.Values.Get(PlacementSetting);
        _tiles = new(machine.Tiles);
        _clusterSize = machine.ClusterSize;
        _lineShift = machine.LineShift;
        _unitShift = _placement == Homes.Interleaved ? 0 : IHardware.PageShift - _lineShift;
        _framesGiven = new long[machine.Tiles];
        long wanted = machine.Values.Get(ControllerSettings.InMemorySetting)
            ? Setting.Infinite
            : machine.Values.Get(ControllersSetting);
        int controllers = wanted == Setting.Infinite ? machine.Tiles : (int)wanted;
        if (controllers > machine.Tiles)
            throw machine.Values.Refuse("a tile has one memory controller at most; take fewer, or 0 to fit", ControllersSetting,
                MachineSettings.CoresSetting);
        Controllers = controllers > 0 ? controllers : (machine.Tiles + 3) / 4;
    }

    private enum Homes
    {
        Interleaved,
        RoundRobin,
        FirstTouch,
    }

    public static IReadOnlyList<Setting> Settings => [PlacementSetting, ControllersSetting];

    public int Controllers { get; }

    /// <summary>The power of two, rounded down, by which consecutive lines of one home lie apart.</summary>
    public int StrideBits => _placement == Homes.Interleaved ? BitOperations.Log2((ulong)_tiles.Value) : 0;

    public int HomeOf(long line) => _pages is not null
        ? _pages[line >> _unitShift].Home
        : (int)(_placement == Homes.FirstTouch ? line >> (HomeShift - _lineShift) : _tiles.Remainder(line >> _unitShift));

    /// <summary>Numbers the lines of one home densely, so that they use all of its sets.</summary>
    public long IndexAtHome(long line)
    {
        if (_placement == Homes.FirstTouch && _pages is null) return line;
        long unit = _pages is null ? _tiles.Quotient(line >> _unitShift) : _pages[line >> _unitShift].Index;
        return (unit << _unitShift) | (line & ((1L << _unitShift) - 1));
    }

    /// <summary>From now on addresses come from a trace, and <see cref="Touch"/> hears of each before a cache does.</summary>
    public void AdoptAddresses() =>
        _pages = _placement == Homes.Interleaved ? null : new((int)_tiles.Value, _placement == Homes.FirstTouch);

    public void Touch(ulong address, int core) => _pages?.Touch((long)(address >> IHardware.PageShift), core / _clusterSize);

    /// <summary>The memory controller behind a home, which stands in the middle of the homes that it serves.</summary>
    public Component MemoryOf(int home)
    {
        int tiles = (int)_tiles.Value, controller = home * Controllers / tiles;
        int first = ((controller * tiles) + Controllers - 1) / Controllers,
            next = (((controller + 1) * tiles) + Controllers - 1) / Controllers;
        return new(Part.Memory, (first + next) / 2);
    }

    /// <summary>A physical address that no frame has had.</summary>
    public ulong NewFrame(int core) => NewFrameFor(core / _clusterSize);

    private ulong NewFrameFor(int toucher) => (ulong)(_placement == Homes.FirstTouch
        ? ((long)toucher << HomeShift) | ((_framesGiven[toucher]++ + (toucher * HomeStagger)) << IHardware.PageShift)
        : _framesGiven[0]++ << IHardware.PageShift);
}
