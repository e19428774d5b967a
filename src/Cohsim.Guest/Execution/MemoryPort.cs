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

    private readonly int _lineShift;
    private readonly DataGrant[] _data;
    private readonly CodeGrant[] _code;
    private readonly long[] _dataUse;
    private readonly long[] _codeUse;
    private readonly int _dataMask;
    private readonly int _codeMask;
    private byte[] _bytes = [];

    /// <summary>The cycle in which the next instruction starts.</summary>
    public long Cycle;

    /// <summary>No instruction starts in this cycle or later.</summary>
    public long Limit;

    /// <summary>No instruction touches a cache in this cycle or later, as a message may have changed it by then.</summary>
    public long Horizon;

    public long Instructions, Reads, Writes, Fetches;

    /// <summary>How often the hart has read a cycle, time or instruction counter.</summary>
    public long CounterReads;

    /// <summary>The address of the latest load.</summary>
    public ulong LastRead;

    public MemoryRequest Request;

    /// <summary>The fetch buffer: the two lines of code used last. Only other lines are read from the cache.</summary>
    public BufferedLine Current = BufferedLine.Empty, Previous = BufferedLine.Empty;

    /// <param name="lineBytes">A power of two from 16 to 4,096.</param>
    /// <param name="dataUse">For each slot of the data cache, the cycle of its last use; hits are written here.</param>
    /// <param name="codeUse">The same for the instruction cache.</param>
    public MemoryPort(int lineBytes, long[] dataUse, long[] codeUse)
    {
        _lineShift = BitOperations.Log2((uint)lineBytes);
        OffsetMask = (ulong)lineBytes - 1;
        (_dataUse, _codeUse) = (dataUse, codeUse);
        _data = new DataGrant[GrantsFor(dataUse.Length)];
        _code = new CodeGrant[GrantsFor(codeUse.Length / 2)];
        (_dataMask, _codeMask) = (_data.Length - 1, _code.Length - 1);
        RevokeAll();
    }

    /// <summary>The bits of an address that lie within a line.</summary>
    public ulong OffsetMask { get; }

    /// <summary>Cycles that a load or store hit takes beyond the one of any instruction.</summary>
    public int HitDelay { get; init; }

    /// <summary>Picoseconds per cycle.</summary>
    public long Period { get; init; }

    /// <summary>The bytes for an aligned load, counted as a hit, or a null reference. The caller minds the horizon.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref byte TryRead(ulong address, int size, long cycle)
    {
        ref DataGrant grant = ref DataGrantFor(address);
        if (grant.Readable != (address & (~OffsetMask | (uint)(size - 1)))) return ref Unsafe.NullRef<byte>();
        Reads++;
        LastRead = address;
        return ref Use(in grant, address, cycle);
    }

    /// <summary>As <see cref="TryRead"/>, for a store.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref byte TryWrite(ulong address, int size, long cycle)
    {
        ref DataGrant grant = ref DataGrantFor(address);
        if (grant.Writable != (address & (~OffsetMask | (uint)(size - 1)))) return ref Unsafe.NullRef<byte>();
        Writes++;
        return ref Use(in grant, address, cycle);
    }

    /// <summary>Makes the line at an aligned address <see cref="Current"/>, if that needs no help from the core.</summary>
    /// <returns>False if the hart must stop, for the reason that <see cref="CannotFetch"/> gives.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryFetch(ulong line, long cycle)
    {
        if (Current.Address == line) return true;
        if (Previous.Address == line)
        {
            (Current, Previous) = (Previous, Current);
            return true;
        }

        ref CodeGrant grant = ref _code[IndexOf(line) & _codeMask];
        if (grant.Line.Address != line || cycle >= Horizon) return false;
        Fetches++;
        _codeUse[grant.Slot] = cycle;
        Buffer(grant.Line);
        return true;
    }

    public Stop CannotFetch(ulong line, long cycle)
    {
        Request = new(MemoryOperation.Fetch, line, 0, 0);
        return cycle >= Horizon ? Stop.Paused : Stop.Fetch;
    }

    public void Buffer(BufferedLine line) => (Previous, Current) = (Current, line);

    public void EmptyFetchBuffer() => Current = Previous = BufferedLine.Empty;

    /// <summary>Lets the hart use a line, which stands at an offset of the node's <paramref name="bytes"/>.</summary>
    public void GrantData(ulong line, bool writable, byte[] bytes, int offset, int slot)
    {
        MoveBytes(bytes);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)offset + OffsetMask, (ulong)bytes.Length);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)slot, (uint)_dataUse.Length);
        DataGrantFor(line) = new(line, writable ? line : NoLine, (uint)offset, (uint)slot);
    }

    /// <summary>Follows the node's lines into a larger array.</summary>
    public void MoveBytes(byte[] bytes)
    {
        if (bytes == _bytes) return;
        ArgumentOutOfRangeException.ThrowIfLessThan(bytes.Length, _bytes.Length);
        _bytes = bytes;
    }

    public void GrantCode(BufferedLine line, int slot) => _code[IndexOf(line.Address) & _codeMask] = new(line, slot);

    public void RevokeData(ulong line)
    {
        ref DataGrant grant = ref DataGrantFor(line);
        if (grant.Readable == line) grant = DataGrant.None;
    }

    public void RevokeCode(ulong line)
    {
        ref CodeGrant grant = ref _code[IndexOf(line) & _codeMask];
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
    private int IndexOf(ulong address) => (int)((address + (address >> 7)) >> _lineShift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref DataGrant DataGrantFor(ulong address) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_data), (uint)(IndexOf(address & ~OffsetMask) & _dataMask));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref byte Use(in DataGrant grant, ulong address, long cycle)
    {
        Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_dataUse), grant.Slot) = cycle;
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_bytes), (nuint)(grant.Offset + (address & OffsetMask)));
    }

    private readonly record struct DataGrant(ulong Readable, ulong Writable, uint Offset, uint Slot)
    {
        public static DataGrant None => new(NoLine, NoLine, 0, 0);
    }

    private readonly record struct CodeGrant(BufferedLine Line, int Slot);
}

/// <summary>A line of code and the virtual address at which it was fetched.</summary>
internal readonly record struct BufferedLine(ulong Address, CodeLine? Code)
{
    public static BufferedLine Empty => new(ulong.MaxValue, null);
}
