namespace Cohsim.Guest.Linux.Memory;

/// <summary>The mappings of an address space: disjoint, in order of address, and joined wherever they can be.</summary>
internal sealed class MappingList(IHardware hardware)
{
    private const int HostBytesEach = 128, MostSearches = 32;

    private readonly List<Mapping> _mappings = [];

    /// <summary>Recent searches, so that the next like one need not pass the same mappings again.</summary>
    private readonly List<Search> _searches = [];

    public IReadOnlyList<Mapping> All => _mappings;

    public long Bytes { get; private set; }

    /// <summary>How many of the mappings share a file.</summary>
    public int SharingFiles { get; private set; }

    public Mapping? At(ulong address)
    {
        int index = FirstEndingAfter(address);
        return index < _mappings.Count && _mappings[index].Start <= address ? _mappings[index] : null;
    }

    /// <summary>A copy of the parts of mappings that lie within a range.</summary>
    public List<Mapping> Within(ulong start, ulong end)
    {
        List<Mapping> parts = [];
        for (int i = FirstEndingAfter(start); start < end && i < _mappings.Count && _mappings[i].Start < end; i++)
            parts.Add(_mappings[i].Clip(start, end));
        return parts;
    }

    public bool IsFree(ulong start, ulong end)
    {
        int index = FirstEndingAfter(start);
        return index == _mappings.Count || _mappings[index].Start >= end;
    }

    public bool Covers(ulong start, ulong end) =>
        Within(start, end).Sum(part => (long)(part.End - part.Start)) == (long)(end - start);

    /// <summary>The start of the highest free range of a length between two addresses.</summary>
    public ulong? FindFree(ulong length, ulong floor, ulong ceiling)
    {
        if (_searches.Find(search => (search.Length, search.Ceiling) == (length, ceiling)) is not { } known)
        {
            if (_searches.Count == MostSearches) _searches.RemoveAt(0);
            _searches.Add(known = new(length, ceiling) { HighestEnd = ceiling });
        }

        ulong end = Math.Min(known.HighestEnd, ceiling);
        for (int i = Math.Min(FirstEndingAfter(end), _mappings.Count - 1); i >= 0 && _mappings[i].End + length > end; i--)
            end = Math.Min(end, _mappings[i].Start);
        known.HighestEnd = end;
        return end >= floor + length ? end - length : null;
    }

    /// <summary>Puts a mapping in place of whatever lay in its range.</summary>
    public void Put(Mapping mapping)
    {
        // The range may hold the file's only other user.
        mapping.File?.Retain();
        Cut(mapping.Start, mapping.End);
        int index = FirstEndingAfter(mapping.Start);
        if (index < _mappings.Count && mapping.IsContinuedBy(_mappings[index]))
        {
            mapping = mapping with { End = _mappings[index].End };
            RemoveRange(index, 1);
        }

        if (index > 0 && _mappings[index - 1].IsContinuedBy(mapping))
        {
            mapping = _mappings[--index] with { End = mapping.End };
            RemoveRange(index, 1);
        }

        Insert(index, mapping);
        mapping.File?.Release();
    }

    public void Remove(ulong start, ulong end)
    {
        Cut(start, end);
        foreach (Search search in _searches) search.HighestEnd = Math.Max(search.HighestEnd, end + search.Length);
    }

    private void Cut(ulong start, ulong end)
    {
        int first = SplitAt(start);
        RemoveRange(first, SplitAt(end) - first);
    }

    /// <returns>The index of the first mapping at or above the address.</returns>
    private int SplitAt(ulong address)
    {
        int index = FirstEndingAfter(address);
        if (index == _mappings.Count || _mappings[index].Start >= address) return index;
        Mapping whole = _mappings[index];
        _mappings[index] = whole with { End = address };
        Bytes -= (long)(whole.End - address);
        Insert(index + 1, whole.Clip(address, whole.End));
        return index + 1;
    }

    private void Insert(int index, Mapping mapping)
    {
        mapping.File?.Retain();
        _mappings.Insert(index, mapping);
        Count(mapping, +1);
    }

    private void RemoveRange(int index, int count)
    {
        for (int i = index; i < index + count; i++)
        {
            Count(_mappings[i], -1);
            _mappings[i].File?.Release();
        }

        _mappings.RemoveRange(index, count);
    }

    private void Count(Mapping mapping, int sign)
    {
        Bytes += sign * (long)(mapping.End - mapping.Start);
        if (mapping.SharesFile) SharingFiles += sign;
        hardware.ChargeMemory(sign * HostBytesEach);
    }

    private int FirstEndingAfter(ulong address)
    {
        int low = 0, high = _mappings.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_mappings[middle].End <= address) low = middle + 1;
            else high = middle;
        }

        return low;
    }

    private sealed record Search(ulong Length, ulong Ceiling)
    {
        /// <summary>No free range of this length under this ceiling ends higher.</summary>
        public ulong HighestEnd { get; set; }
    }
}
