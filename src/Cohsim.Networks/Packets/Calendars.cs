using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Packets;

/// <summary>
/// The cycles in which each channel is taken. Bookings come in any order, and each gets the first gap that is long
/// enough, even before one that was booked earlier.
/// </summary>
/// <param name="channels">How many channels there are.</param>
/// <param name="step">The cycles from a head's start on one channel to its earliest start on the next.</param>
internal sealed class Calendars(int channels, int step)
{
    private const int PageCycles = 64, PageShift = 6, LongestQuick = 16;

    private readonly CalendarPages _pages = new(channels);
    private readonly long[] _busy = new long[channels];

    // By packet length and channel, the longest stretch known to have no room, or each packet would scan the whole backlog.
    private Stretch[]?[] _crowded = [];

    // By packet length, four shifts, each at most one more than those before it together, that add up to one less.
    private static ReadOnlySpan<uint> Spreads =>
    [
        0, 0, 0x1, 0x101, 0x201, 0x10201, 0x20201, 0x30201, 0x40201,
        0x1040201, 0x2040201, 0x3040201, 0x4040201, 0x5040201, 0x6040201, 0x7040201, 0x8040201,
    ];

    /// <summary>The cycles booked so far.</summary>
    public long Busy(int channel) => _busy[channel];

    /// <summary>Books channels in turn, and returns the cycle in which the head could start on one more.</summary>
    /// <param name="route">The channels.</param>
    /// <param name="head">The earliest cycle on the first of them.</param>
    /// <param name="length">How many cycles in a row to take on each; positive.</param>
    /// <param name="now">A cycle before which nothing will be booked again.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Book(ReadOnlySpan<ushort> route, long head, int length, long now)
    {
        long present = now >> PageShift;
        int hop = 0;
        while (hop < route.Length)
        {
            if (length <= LongestQuick && (head >> PageShift) - present < CalendarPages.Rows)
            {
                long page = head >> PageShift;
                (hop, head) = BookWithinPage(route, hop, head, length);
                if (hop == route.Length) break;
                if (head >> PageShift != page) continue;
            }

            head = BookAnywhere(route[hop++], head, length, present) + step;
        }

        return head;
    }

    /// <summary>The same for one channel. It is quickest when the packet need not wait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long BookOne(int channel, long head, int length, long now) =>
        (TryBookAt(channel, head, length, now) ? head : BookAnywhere(channel, head, length, now >> PageShift)) + step;

    /// <summary>Books a channel from exactly one cycle on, if one look at its page shows that there is room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryBookAt(int channel, long start, int length, long now)
    {
        long number = start >> PageShift;
        int bit = (int)start & (PageCycles - 1);
        if (bit + length >= PageCycles || number - (now >> PageShift) >= CalendarPages.Rows) return false;
        ref Page page = ref _pages.Row(number)[channel];
        long age = page.Number - number;
        ulong taken = page.Taken & ~(ulong)(age >> 63), run = ((1UL << length) - 1) << bit;
        if (age > 0 || (taken & run) != 0) return false;
        (page.Number, page.Taken) = (number, taken | run);
        _busy[channel] += length;
        return true;
    }

    /// <summary>Whether a booking would start no later than a cycle.</summary>
    public bool HasRoom(int channel, long earliest, long latest, int length, long now)
    {
        for (long next; earliest <= latest; earliest = next)
        {
            if ((next = NextTry(channel, earliest, length, now >> PageShift)) == earliest) return true;
        }

        return false;
    }

    /// <summary>A word with its lowest <paramref name="length"/> bits set, or all of them.</summary>
    private static ulong Run(int length) => length >= PageCycles ? ulong.MaxValue : (1UL << length) - 1;

    /// <summary>
    /// Books channels for as long as the packet fits the head's page, which is so near that any earlier page in its place
    /// is past. Whether a channel is free cannot be predicted, so the gap is found without a branch.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Hop, long Head) BookWithinPage(ReadOnlySpan<ushort> route, int hop, long head, int length)
    {
        long number = head >> PageShift;
        Span<Page> row = _pages.Row(number);
        int bit = (int)head & (PageCycles - 1), spread = (int)Spreads[length];
        ulong run = (1UL << length) - 1;
        for (; (uint)hop < (uint)route.Length && bit < PageCycles; hop++)
        {
            int channel = route[hop];
            ref Page page = ref row[channel];
            long age = page.Number - number;
            if (age > 0) break;

            ulong taken = page.Taken & ~(ulong)(age >> 63);
            ulong room = ~taken;
            room &= room >> spread;
            room &= room >> (spread >> 8);
            room &= room >> (spread >> 16);
            room &= room >> (spread >> 24);
            room >>= bit;
            if (room == 0) break;

            bit += BitOperations.TrailingZeroCount(room);
            page.Number = number;
            page.Taken = taken | (run << bit);
            _busy[channel] += length;
            bit += step;
        }

        return (hop, (number << PageShift) + bit);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private long BookAnywhere(int channel, long earliest, int length, long present)
    {
        long start = NextTry(channel, earliest, length, present);
        if (start != earliest) start = SearchBacklog(channel, earliest, length, present);
        for (long cycle = start, end = start + length; cycle < end; cycle = (cycle | (PageCycles - 1)) + 1)
            _pages.Taken(channel, cycle >> PageShift, present) |= Run((int)(end - cycle)) << (int)cycle;
        _busy[channel] += length;
        return start;
    }

    private long SearchBacklog(int channel, long earliest, int length, long present)
    {
        if (length >= _crowded.Length) Array.Resize(ref _crowded, length + 1);
        ref Stretch crowded = ref (_crowded[length] ??= new Stretch[_busy.Length])[channel];
        long start = earliest;
        while (true)
        {
            if (start >= crowded.From && start < crowded.To) start = crowded.To;
            long next = NextTry(channel, start, length, present);
            if (next == start) break;
            start = next;
        }

        long end = start + length;
        if (earliest <= crowded.To && end >= crowded.From)
            crowded = new Stretch(Math.Min(earliest, crowded.From), Math.Max(end, crowded.To));
        else if (end - earliest > crowded.To - Math.Max(crowded.From, present << PageShift))
            crowded = new Stretch(earliest, end);
        return start;
    }

    /// <summary>The same cycle if there is room from it on; otherwise a later one, with no room in between.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long NextTry(int channel, long start, int length, long present)
    {
        for (long cycle = start, end = start + length; cycle < end; cycle = (cycle | (PageCycles - 1)) + 1)
        {
            ulong ahead = _pages.Taken(channel, cycle >> PageShift, present) >> (int)cycle;
            ulong clash = ahead & Run((int)(end - cycle));
            if (clash == 0) continue;
            int last = BitOperations.Log2(clash);
            return cycle + last + BitOperations.TrailingZeroCount(~(ahead >> last));
        }

        return start;
    }

    /// <summary>A half-open range of cycles in which no packet of some length can start.</summary>
    private readonly record struct Stretch(long From, long To);
}
