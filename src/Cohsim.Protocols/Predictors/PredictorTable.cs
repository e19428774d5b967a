namespace Cohsim.Protocols.Predictors;

/// <summary>The tags of a predictor's table: set-associative, with the least recently used entry replaced.</summary>
/// <remarks>Entries are numbered in the order of their first use, so that what the predictor keeps in them can grow.</remarks>
/// <param name="entries">A multiple of the ways; 0 for no limit.</param>
/// <param name="ways">The entries in a set.</param>
internal sealed class PredictorTable(int entries, int ways)
{
    public const int None = -1;

    private readonly Dictionary<long, int> _entryOf = [];
    private readonly List<(long Key, long Used, int NextInSet)> _entries = [];
    private readonly Dictionary<long, int> _newestInSet = [];
    private readonly Stack<int> _free = [];
    private long _clock;

    /// <summary>A key's entry, which counts as used; or <see cref="None"/>.</summary>
    public int Find(long key)
    {
        if (!_entryOf.TryGetValue(key, out int entry)) return None;
        _entries[entry] = _entries[entry] with { Used = ++_clock };
        return entry;
    }

    /// <summary>An entry for a key that has none. The caller clears what it kept there before.</summary>
    public int Add(long key)
    {
        int entry = entries > 0 ? Vacate(key % (entries / ways)) : _free.TryPop(out int free) ? free : Extend(None);
        _entries[entry] = _entries[entry] with { Key = key, Used = ++_clock };
        return _entryOf[key] = entry;
    }

    public void Remove(long key)
    {
        if (!_entryOf.Remove(key, out int entry)) return;
        _entries[entry] = _entries[entry] with { Used = 0 };
        if (entries == 0) _free.Push(entry);
    }

    private int Vacate(long set)
    {
        int newest = _newestInSet.GetValueOrDefault(set, None), oldest = newest, count = 0;
        for (int entry = newest; entry != None; entry = _entries[entry].NextInSet, count++)
        {
            if (_entries[entry].Used < _entries[oldest].Used) oldest = entry;
        }

        if (oldest != None && _entries[oldest].Used == 0) return oldest;
        if (count < ways) return _newestInSet[set] = Extend(newest);
        _entryOf.Remove(_entries[oldest].Key);
        return oldest;
    }

    private int Extend(int nextInSet)
    {
        _entries.Add((0, 0, nextInSet));
        return _entries.Count - 1;
    }
}
