using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cohsim.Guest.Execution;

/// <summary>
/// A hart's whole view of memory and time. The core grants it lines that hit in the first-level caches, by virtual
/// address, and the hart uses those inline. Everything else stops the hart with a <see cref="Request"/>.
/// </summary>
/// <remarks>
/// Grants are a cache of the caches: losing one changes no result. Offsets and slots are checked when granted and
/// the arrays only grow, so no guest value reaches an unchecked address.
/// </remarks>
internal sealed class MemoryPort
{
    private const ulong NoLine = ulong.MaxValue;
    private const int MostGrants = 4096;

    private readonly int _lineShift, _dataShift;
    private readonly ulong _lineMask;
    private readonly DataGrant[] _data;
    private readonly CodeGrant[] _code;
    private readonly long[] _dataUse;
    private readonly long[] _codeUse;
    private readonly int _dataMask;
    private readonly int _codeMask;
    private byte[] _bytes = [];

    // The buffered lines stay in their places when they change roles, as storing a reference costs a write barrier.
    private ulong _currentAddress = NoLine, _previousAddress = NoLine;
    private CodePair _buffered;
    private nuint _currentPlace;
    private long _horizon;

    /// <summary>The cycle in which the next instruction starts.</summary>
    public long Cycle;

    /// <summary>No instruction starts in this cycle or later.</summary>
    public long Limit;

    public long Instructions, Reads, Writes, Fetches;

    /// <summary>How often the hart has read a cycle, time or instruction counter.</summary>
    public long CounterReads;

    /// <summary>The address of the latest load.</summary>
    public ulong LastRead;

    public MemoryRequest Request;

    /// <param name="lineBytes">A power of two from 16 to 4,096.</param>
    /// <param name="dataUse">For each slot of the data cache, the cycle of its last use; hits are written here.</param>
    /// <param name="codeUse">The same for the instruction cache.</param>
    /// <param name="dataShift">The logarithm of the data cache's line, if that is shorter.</param>
    public MemoryPort(int lineBytes, long[] dataUse, long[] codeUse, int? dataShift = null)
    {
        _lineShift = BitOperations.Log2((uint)lineBytes);
        OffsetMask = (ulong)lineBytes - 1;
        _dataShift = dataShift ?? _lineShift;
        _lineMask = ulong.MaxValue << _dataShift;
        (_dataUse, _codeUse) = (dataUse, codeUse);
        _data = new DataGrant[GrantsFor(dataUse.Length)];
        _code = new CodeGrant[GrantsFor(codeUse.Length / 2)];
        (_dataMask, _codeMask) = (_data.Length - 1, _code.Length - 1);
        RevokeAll();
    }

    /// <summary>No instruction touches a cache in this cycle or later, as a message may have changed it by then.</summary>
    public long Horizon
    {
        get => _horizon;
        set => (_horizon, InlineUntil) = (value, StoresAreBuffered ? 0 : value);
    }

    /// <summary>Whether the core must see every load, store and fence. It takes effect with the next horizon.</summary>
    public bool StoresAreBuffered { get; set; }

    /// <summary>The hart may make hits by itself before this cycle.</summary>
    public long InlineUntil { get; private set; }

    /// <summary>The bits of an address that lie within a line.</summary>
    public ulong OffsetMask { get; }

    /// <summary>The same for a line of the data cache, which is what a data grant covers.</summary>
    public ulong DataOffsetMask => ~_lineMask;

    /// <summary>Cycles that a load or store hit takes beyond the one of any instruction.</summary>
    public int HitDelay { get; init; }

    /// <summary>Picoseconds per cycle.</summary>
    public long Period { get; init; }

    /// <summary>The fetch buffer holds the two lines of code used last. Only other lines are read from the cache.</summary>
    public BufferedLine Current => new(CurrentAddress, CurrentCode);

    /// <inheritdoc cref="Current"/>
    public BufferedLine Previous => new(_previousAddress, Buffered(_currentPlace ^ 1));

    public ulong CurrentAddress => _currentAddress;

    public CodeLine? CurrentCode
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Buffered(_currentPlace);
    }

    /// <summary>
    /// The bytes for an aligned load, counted as a hit, or a null reference. The caller minds <see cref="InlineUntil"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref byte TryRead(ulong address, int size, long cycle)
    {
        ref DataGrant grant = ref DataGrantFor(address);
        if (grant.Readable == (address & (_lineMask | (uint)(size - 1))))
        {
            Reads++;
            LastRead = address;
            return ref Use(in grant, address, cycle);
        }

        return ref Unsafe.NullRef<byte>();
    }

    /// <summary>As <see cref="TryRead"/>, for a store.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref byte TryWrite(ulong address, int size, long cycle)
    {
        ref DataGrant grant = ref DataGrantFor(address);
        if (grant.Writable == (address & (_lineMask | (uint)(size - 1))))
        {
            Writes++;
            return ref Use(in grant, address, cycle);
        }

        return ref Unsafe.NullRef<byte>();
    }

    /// <summary>Makes the line at an aligned address <see cref="Current"/>, if that needs no help from the core.</summary>
    /// <returns>False if the hart must stop, for the reason that <see cref="CannotFetch"/> gives.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryFetch(ulong line, long cycle)
    {
        if (_currentAddress != line)
        {
            if (_previousAddress != line) return TryFetchGranted(line, cycle);
            MakeCurrent(line);
        }

        return true;
    }

    public Stop CannotFetch(ulong line, long cycle)
    {
        Request = new(MemoryOperation.Fetch, line, 0, 0);
        return cycle >= Horizon ? Stop.Paused : Stop.Fetch;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Buffer(BufferedLine line)
    {
        MakeCurrent(line.Address);
        Buffered(_currentPlace) = line.Code;
    }

    public void EmptyFetchBuffer() => (_currentAddress, _previousAddress, _buffered) = (NoLine, NoLine, default);

    /// <summary>Lets the hart use a line, which stands at an offset of the node's <paramref name="bytes"/>.</summary>
    public void GrantData(ulong line, bool writable, byte[] bytes, int offset, int slot)
    {
        MoveBytes(bytes);
        ArgumentOutOfRangeException.ThrowIfNotEqual(line & DataOffsetMask, 0UL);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)offset + DataOffsetMask, (ulong)bytes.Length);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)slot, (uint)_dataUse.Length);
        DataGrantFor(line) = new(line, writable ? line : NoLine, (uint)offset - (uint)line, (uint)slot);
    }

    /// <summary>Follows the node's lines into a larger array.</summary>
    public void MoveBytes(byte[] bytes)
    {
        if (bytes == _bytes) return;
        ArgumentOutOfRangeException.ThrowIfLessThan(bytes.Length, _bytes.Length);
        _bytes = bytes;
    }

    public void GrantCode(BufferedLine line, int slot) => _code[IndexOf(line.Address, _lineShift) & _codeMask] = new(line, slot);

    public void RevokeData(ulong line)
    {
        ref DataGrant grant = ref DataGrantFor(line);
        if (grant.Readable == line) grant = DataGrant.None;
    }

    public void RevokeCode(ulong line)
    {
        ref CodeGrant grant = ref _code[IndexOf(line, _lineShift) & _codeMask];
        if (grant.Line.Address == line) grant = new(BufferedLine.Empty, 0);
    }

    public void RevokeAll()
    {
        Array.Fill(_data, DataGrant.None);
        Array.Fill(_code, new(BufferedLine.Empty, 0));
    }

    private static int GrantsFor(int slots) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(slots, 16, MostGrants));

    // Higher bits are folded in, because arrays a power of two apart would otherwise share every entry.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IndexOf(ulong address, int shift)
    {
        uint line = (uint)(address >> shift);
        return (int)(line + (line >> 7));
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private bool TryFetchGranted(ulong line, long cycle)
    {
        ref CodeGrant grant = ref _code[IndexOf(line, _lineShift) & _codeMask];
        if (grant.Line.Address != line || cycle >= Horizon) return false;
        Fetches++;
        _codeUse[grant.Slot] = cycle;
        Buffer(grant.Line);
        return true;
    }

    /// <summary>Gives the role of the current line to the place of the previous one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeCurrent(ulong line)
    {
        (_previousAddress, _currentAddress) = (_currentAddress, line);
        _currentPlace ^= 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref CodeLine? Buffered(nuint place) => ref Unsafe.Add(ref _buffered[0], place);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref DataGrant DataGrantFor(ulong address) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_data), (uint)(IndexOf(address, _dataShift) & _dataMask));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref byte Use(in DataGrant grant, ulong address, long cycle)
    {
        Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_dataUse), grant.Slot) = cycle;
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_bytes), (uint)address + grant.Displacement);
    }

    // The displacement leads from an address in the line to its offset in the node's bytes, modulo 2^32.
    private readonly record struct DataGrant(ulong Readable, ulong Writable, uint Displacement, uint Slot)
    {
        public static DataGrant None => new(NoLine, NoLine, 0, 0);
    }

    private readonly record struct CodeGrant(BufferedLine Line, int Slot);

    [InlineArray(2)]
    private struct CodePair
    {
        private CodeLine? _first;
    }
}

/// <summary>A line of code and the virtual address at which it was fetched.</summary>
internal readonly record struct BufferedLine(ulong Address, CodeLine? Code)
{
    public static BufferedLine Empty => new(ulong.MaxValue, null);
}
