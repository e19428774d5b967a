using Cohsim.Engine;

namespace Cohsim.Machines.Caches;

/// <summary>
/// The sets and ways of a cache: which row of a <see cref="LineTable"/> each slot holds, and which slot is next to go.
/// A use only stamps the slot with the time, and every policy is worked out from the stamps when a victim is needed.
/// </summary>
internal sealed class TagArray(CacheShape shape, long seed, int tile)
{
    public const int NoSlot = -1;

    private const int FirstOfInfinite = 4096;

    // The empty slots of an infinite cache, which has no sets and grows when it runs out.
    private readonly Stack<int>? _empty = shape.IsInfinite ? new(Enumerable.Range(0, FirstOfInfinite).Reverse()) : null;
    private readonly long[]? _filled = shape.Replacement == Replacement.Fifo ? new long[shape.Slots] : null;
    private readonly SeededRandom _random = new(seed, shape.Name, tile);
    private readonly Divisor _sets = new(Math.Max(1, shape.Sets));
    private readonly Replacement _policy = shape.Replacement;
    private int[] _rows = new int[shape.IsInfinite ? FirstOfInfinite : shape.Slots];

    public int Ways { get; } = shape.Ways;

    /// <summary>When each slot was used last, in any unit that grows.</summary>
    public long[] Used { get; private set; } = new long[shape.IsInfinite ? FirstOfInfinite : shape.Slots];

    /// <summary>The row in a slot, or <see cref="LineTable.None"/>.</summary>
    public int this[int slot] => _rows[slot];

    public void Fill(int slot, int row, long when)
    {
        _empty?.Pop();
        _rows[slot] = row;
        Used[slot] = when;
        if (_filled is not null) _filled[slot] = when;
    }

    public void Empty(int slot)
    {
        _rows[slot] = LineTable.None;
        _empty?.Push(slot);
    }

    /// <summary>Where in the first <see cref="Used"/> a hit may be stamped. An infinite cache never reads its stamps.</summary>
    public int StampOf(int slot) => _empty is null ? slot : 0;

    public int FirstOfSet(long line) => (int)_sets.Remainder(line) * Ways;

    /// <summary>The next slot of the same set, wrapping round.</summary>
    public int NextInSet(int slot) => (slot + 1) % Ways == 0 ? slot + 1 - Ways : slot + 1;

    /// <summary>The slot for a line: an empty one of its set, or else the policy's victim.</summary>
    public int SlotFor(long line)
    {
        if (_empty is not null) return _empty.Count > 0 ? _empty.Peek() : Grow(_empty);
        int first = FirstOfSet(line);
        ReadOnlySpan<int> rows = _rows.AsSpan(first, Ways);
        for (int way = 0; way < rows.Length; way++)
        {
            if (rows[way] == LineTable.None) return first + way;
        }

        return first + _policy switch
        {
            Replacement.Lru => Oldest(Used.AsSpan(first, Ways)),
            Replacement.Fifo => Oldest(_filled.AsSpan(first, Ways)),
            Replacement.Plru => AwayFromNewest(Used.AsSpan(first, Ways)),
            _ => _random.Below(Ways),
        };
    }

    private int Grow(Stack<int> empty)
    {
        int slots = _rows.Length;
        Array.Resize(ref _rows, 2 * slots);
        Used = new long[2 * slots];
        for (int slot = (2 * slots) - 1; slot >= slots; slot--) empty.Push(slot);
        return slots;
    }

    private static int Oldest(ReadOnlySpan<long> stamps)
    {
        // The way rides in the low bits, which leaves a minimum without branches to mispredict.
        const int WayBits = 12;
        long origin = stamps[0], oldest = 0;
        for (int way = 1; way < stamps.Length; way++)
        {
            long ahead = (Math.Clamp(stamps[way] - origin, -1L << 49, 1L << 49) << WayBits) + way - oldest;
            oldest += ahead & (ahead >> 63);
        }

        return (int)oldest & ((1 << WayBits) - 1);
    }

    // Each bit of the tree points away from the half that was used last, which is the half with the newest stamp.
    private static int AwayFromNewest(ReadOnlySpan<long> stamps)
    {
        if (stamps.Length == 1) return 0;
        int half = stamps.Length / 2, newest = 0;
        for (int way = 1; way < stamps.Length; way++)
        {
            if (stamps[way] > stamps[newest]) newest = way;
        }

        return newest < half ? half + AwayFromNewest(stamps[half..]) : AwayFromNewest(stamps[..half]);
    }
}
