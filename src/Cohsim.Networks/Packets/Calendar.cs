using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Packets;

/// <summary>
/// The cycles in which one channel is taken, as a bit per cycle in a ring of words. Bookings come in any order, and
/// each gets the first gap that is long enough, even before one that was booked earlier.
/// </summary>
internal struct Calendar()
{
    private const int WordBits = 64, WordShift = 6, FirstWords = 8;

    // Word w of all time is _words[w mod length]. The ring holds the words just before _end; later cycles are free.
    private ulong[] _words = new ulong[FirstWords];
    private long _end;

    // By packet length, the longest stretch known to have no room. Without it each packet would scan the whole backlog.
    private Stretch[] _crowded = [];

    /// <summary>The cycles booked so far.</summary>
    public long Busy { get; private set; }

    /// <summary>A word with its lowest <paramref name="length"/> bits set, or all of them; the length is positive.</summary>
    public static ulong Run(int length) => length >= WordBits ? ulong.MaxValue : (1UL << length) - 1;

    /// <summary>Takes the first <paramref name="length"/> free cycles in a row from a cycle on, and returns the first.</summary>
    /// <param name="earliest">The first cycle that may be taken.</param>
    /// <param name="length">How many cycles to take.</param>
    /// <param name="run"><see cref="Run"/> of the length, which a packet works out once for all its hops.</param>
    /// <param name="now">A cycle before which nothing will be booked again.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Book(long earliest, int length, ulong run, long now)
    {
        Busy += length;
        if (earliest < _end)
        {
            ulong[] words = _words;
            ref ulong word = ref words[(int)(earliest >> WordShift) & (words.Length - 1)];
            int bit = (int)earliest & (WordBits - 1);
            while (bit + length <= WordBits)
            {
                ulong wanted = run << bit;
                ulong clash = word & wanted;
                if (clash == 0)
                {
                    word |= wanted;
                    return (earliest & -WordBits) + bit;
                }

                bit = BitOperations.Log2(clash);
                bit += BitOperations.TrailingZeroCount(~(word >> bit));
            }
        }

        return BookAcrossWords(earliest, length, now);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private long BookAcrossWords(long earliest, int length, long now)
    {
        long start = NextTry(earliest, length);
        if (start != earliest) start = SearchBacklog(earliest, start, length, now);

        long end = start + length;
        if (end > _end) Advance(end, now);
        for (long cycle = start; cycle < end; cycle = (cycle | (WordBits - 1)) + 1)
            _words[(int)(cycle >> WordShift) & (_words.Length - 1)] |= Run((int)(end - cycle)) << (int)cycle;
        return start;
    }

    /// <summary>Finds the first room from <paramref name="start"/> on, given that there is none from the earliest up to it.</summary>
    private long SearchBacklog(long earliest, long start, int length, long now)
    {
        if (length >= _crowded.Length) Array.Resize(ref _crowded, length + 1);
        ref Stretch crowded = ref _crowded[length];
        while (true)
        {
            if (start >= crowded.From && start < crowded.To) start = crowded.To;
            long next = NextTry(start, length);
            if (next == start) break;
            start = next;
        }

        long end = start + length;
        if (earliest <= crowded.To && end >= crowded.From)
            crowded = new Stretch(Math.Min(earliest, crowded.From), Math.Max(end, crowded.To));
        else if (end - earliest > crowded.To - Math.Max(crowded.From, now))
            crowded = new Stretch(earliest, end);
        return start;
    }

    /// <summary>The same cycle if there is room from it on; otherwise a later one, with no room in between.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly long NextTry(long start, int length)
    {
        for (int done = 0; done < length; done += WordBits)
        {
            ulong window = Window(start + done);
            ulong clash = window & Run(length - done);
            if (clash == 0) continue;
            int bit = BitOperations.Log2(clash);
            return start + done + bit + BitOperations.TrailingZeroCount(~(window >> bit));
        }

        return start;
    }

    /// <summary>The 64 cycles from one on. The second word shifts twice because a shift by 64 would shift by nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ulong Window(long cycle) => (WordAt(cycle) >> (int)cycle) | (WordAt(cycle + WordBits) << 1 << ~(int)cycle);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ulong WordAt(long cycle) => cycle < _end ? _words[(int)(cycle >> WordShift) & (_words.Length - 1)] : 0;

    /// <summary>Turns the words of the past into words of the future, and adds more if they do not reach far enough.</summary>
    private void Advance(long end, long now)
    {
        long first = now >> WordShift;
        long fresh = Math.Max(first, _end >> WordShift);
        long needed = ((end - 1) >> WordShift) + 1 - first;
        if (needed > _words.Length)
        {
            ulong[] grown = new ulong[BitOperations.RoundUpToPowerOf2((ulong)needed)];
            for (long word = first; word < fresh; word++) grown[word & (grown.Length - 1)] = _words[word & (_words.Length - 1)];
            _words = grown;
        }
        else
        {
            ulong[] words = _words;
            for (long word = fresh; word < first + words.Length; word++) words[(int)word & (words.Length - 1)] = 0;
        }

        _end = (first + _words.Length) << WordShift;
    }

    /// <summary>No packet of some length can start at or after <paramref name="From"/> and before <paramref name="To"/>.</summary>
    private readonly record struct Stretch(long From, long To);
}
