using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Packets;

/// <summary>Sixty-four cycles of one channel, a bit each.</summary>
internal struct Page
{
    /// <summary>Which cycles: those from 64 times this on.</summary>
    public long Number;

    /// <summary>A bit for each of them that is booked.</summary>
    public ulong Taken;
}

/// <summary>
/// Where the pages of all channels are kept. A few rows, each with a page per channel, are reused as time passes; a page's
/// number tells whether it is still wanted, so nothing is ever cleared and an idle channel costs nothing. A place in a row
/// holds the latest page that maps to it, and earlier ones that are still wanted go to a ring of the channel's own.
/// </summary>
internal readonly struct CalendarPages(int channels)
{
    public const int Rows = 8;

    private readonly Page[] _rows = Blank(Rows * channels);
    private readonly Page[]?[] _backlogs = new Page[channels][];

    /// <summary>The places, by channel, to which a page number maps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Page> Row(long number) => new(_rows, ((int)number & (Rows - 1)) * _backlogs.Length, _backlogs.Length);

    /// <summary>The bits of a page, valid until the next call. Pages before <paramref name="present"/> may be dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref ulong Taken(int channel, long number, long present)
    {
        ref Page page = ref Row(number)[channel];
        if (page.Number > number) return ref InBacklog(channel, number, present);
        if (page.Number < number)
        {
            if (page.Number >= present) InBacklog(channel, page.Number, present) = page.Taken;
            page = new Page { Number = number };
        }

        return ref page.Taken;
    }

    private static Page[] Blank(int count)
    {
        var pages = new Page[count];
        for (int i = 0; i < pages.Length; i++) pages[i].Number = -1;
        return pages;
    }

    private ref ulong InBacklog(int channel, long number, long present)
    {
        Page[] ring = _backlogs[channel] ??= Blank(Rows);
        while (true)
        {
            ref Page page = ref ring[number & (ring.Length - 1)];
            if (page.Number < present) page = new Page { Number = number };
            if (page.Number == number) return ref page.Taken;

            Page[] grown = Blank(2 * ring.Length);
            foreach (Page kept in ring)
            {
                if (kept.Number >= present) grown[kept.Number & (grown.Length - 1)] = kept;
            }

            ring = _backlogs[channel] = grown;
        }
    }
}
