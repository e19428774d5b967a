using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Caches;

/// <summary>
/// All that one controller knows of its lines, a row for each: the controller's own fields, the protocol's state and
/// the data, side by side so that an event touches little of the host's memory. It grows with what is touched.
/// </summary>
/// <remarks>
/// A row is named by its offset in <see cref="Bytes"/>. Only <see cref="Add"/> makes such names and no guest value
/// becomes one, which is why fields are reached without a bounds check. <see cref="Add"/> may move the rows, so no
/// reference into one may be kept across it.
/// </remarks>
internal sealed class LineTable
{
    public const int None = 0;

    /// <summary>Where a row's own fields begin, after the table's key and link.</summary>
    public const int FirstField = 12;

    private const int Link = 8;
    private const int FirstRows = 16;

    private readonly int _rowBytes;
    private readonly int _dataOffset;
    private readonly int _lineBytes;
    private readonly int _strideBits;
    private int[] _buckets = new int[FirstRows * 2];
    private int _bucketBits = BitOperations.Log2(FirstRows * 2);
    private int _end;
    private int _free;

    /// <param name="fieldsEnd">The offset in a row at which its fields end and its data may begin.</param>
    /// <param name="lineBytes">The size of the data.</param>
    /// <param name="strideBits">
    /// How many low bits of a line's number say nothing, because the table gets only every so many lines.
    /// </param>
    public LineTable(int fieldsEnd, int lineBytes, int strideBits = 0)
    {
        _strideBits = strideBits;
        _dataOffset = Align(fieldsEnd);
        _lineBytes = lineBytes;
        _end = _rowBytes = _dataOffset + lineBytes;
        Bytes = new byte[(FirstRows + 1) * _rowBytes];
    }

    public byte[] Bytes { get; private set; }

    public static int Align(int offset) => (offset + 7) & ~7;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Field<T>(int row, int offset)
        where T : unmanaged =>
            ref Unsafe.As<byte, T>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(Bytes), (uint)(row + offset)));

    /// <summary>A field that is a set of so many nodes.</summary>
    public NodeSet SetAt(int row, int offset, int nodes) =>
        new(MemoryMarshal.CreateSpan(ref Field<ulong>(row, offset), NodeSet.WordsFor(nodes)), nodes);

    public long LineOf(int row) => Field<long>(row, 0);

    public int DataOffset(int row) => row + _dataOffset;

    public Span<byte> Data(int row) => MemoryMarshal.CreateSpan(ref Field<byte>(row, _dataOffset), _lineBytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(long line)
    {
        int row = Bucket(line);
        while (row != None && LineOf(row) != line) row = Field<int>(row, Link);
        return row;
    }

    /// <summary>Warns the host's cache that a line's row will soon be wanted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(long line)
    {
        int row = Bucket(line);
        HostCache.Prefetch(ref Field<byte>(row, 0));
        HostCache.Prefetch(ref Field<byte>(row, _rowBytes / 2));
        HostCache.Prefetch(ref Field<byte>(row, _rowBytes - 1));
    }

    /// <summary>A row, with its fields cleared, for a line that has none.</summary>
    public int Add(long line)
    {
        int row = _free;
        if (row == None) row = Extend();
        else _free = Field<int>(row, Link);
        for (int offset = 8; offset < _dataOffset; offset += 8) Field<long>(row, offset) = 0;
        Field<long>(row, 0) = line;
        Chain(row);
        return row;
    }

    public void Remove(int row)
    {
        ref int link = ref Bucket(LineOf(row));
        while (link != row) link = ref Field<int>(link, Link);
        link = Field<int>(row, Link);
        Field<int>(row, Link) = _free;
        _free = row;
    }

    // Fibonacci hashing spreads lines at any stride evenly, but runs of sixteen stay together in the host's cache.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int Bucket(long line)
    {
        ulong key = (ulong)line >> _strideBits;
        return ref _buckets[(int)((((key >> 4) * 0x9E3779B97F4A7C15) >> -_bucketBits) ^ (key & 15))];
    }

    private void Chain(int row)
    {
        ref int bucket = ref Bucket(LineOf(row));
        Field<int>(row, Link) = bucket;
        bucket = row;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Extend()
    {
        if (_end == Bytes.Length) Grow();
        _end += _rowBytes;
        return _end - _rowBytes;
    }

    // Every row is in use, or the free list would have served.
    private void Grow()
    {
        int rows = _end / _rowBytes, most = Array.MaxLength / _rowBytes;
        if (rows == most)
            throw new SimulationException(
                $"one controller tracks {rows:N0} lines, which is the limit; give it a finite directory.entries");
        byte[] larger = new byte[Math.Min((rows * 3L / 2) + 1, most) * _rowBytes];
        Bytes.CopyTo(larger, 0);
        Bytes = larger;
        if (_buckets.Length >= rows * 3) return;
        _buckets = new int[1 << ++_bucketBits];
        for (int row = _rowBytes; row < _end; row += _rowBytes) Chain(row);
    }
}
