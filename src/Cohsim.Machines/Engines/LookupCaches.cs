using Cohsim.Engine;
using Cohsim.Machines.Caches;

namespace Cohsim.Machines.Engines;

/// <summary>
/// The directory caches of a tile's engines, or their tag caches, and the one array behind them. They hold no state of the
/// protocol, and only decide how long a lookup takes.
/// </summary>
/// <param name="settings">Their shape and times.</param>
/// <param name="seed">For random replacement.</param>
/// <param name="tile">For the same.</param>
internal sealed class LookupCaches(EngineSettings settings, long seed, int tile)
{
    private const int Occupied = 1;

    private static readonly Statistic
        Looked = new("lookups", "lookups", "Times that an engine looked in this cache."),
        Misses = new("misses", "lookups", "Those that had to wait for a fill, their own or an earlier one."),
        Fills = new("fills", "reads", "Reads of the array behind it."),
        InTime = new("earlyInTime", "reads", "Early fetches that had ended when their request looked."),
        Late = new("earlyLate", "reads", "Those that were still under way."),
        Displaced = new("earlyDisplaced", "reads", "Those whose entries had been replaced again.");

    private readonly Cache[] _caches =
        [.. Enumerable.Range(0, settings.Count).Select(_ => new Cache(settings.Cache, seed, tile))];
    private readonly Divisor _span = new(settings.Span);
    private long _stamp, _arrayFreeAt;
    private long _lookups, _misses, _fills, _inTime, _late, _displaced;

    /// <summary>Starts the fill for an entry, if one is needed.</summary>
    public bool FetchEarly(int engine, long entry, long cycle)
    {
        Find(_caches[engine], entry, cycle, out bool filled);
        return filled;
    }

    /// <returns>The cycle, from the given one on, in which the entry is at hand.</returns>
    public long Look(int engine, long entry, long cycle, bool fetchedEarly)
    {
        long ready = Find(_caches[engine], entry, cycle, out bool filled);
        _lookups++;
        if (ready > cycle) _misses++;
        if (fetchedEarly) (filled ? ref _displaced : ref ready > cycle ? ref _late : ref _inTime)++;
        return Math.Max(ready, cycle);
    }

    public void Report(StatGroup stats)
    {
        stats.Add(Looked, _lookups);
        stats.Add(Misses, _misses);
        stats.Add(Fills, _fills);
        stats.Add(InTime, _inTime);
        stats.Add(Late, _late);
        stats.Add(Displaced, _displaced);
    }

    private long Find(Cache cache, long entry, long cycle, out bool filled)
    {
        long key = _span.Quotient(entry);
        int first = cache.Tags.FirstOfSet(key), way = cache.Keys.AsSpan(first, cache.Tags.Ways).IndexOf(key);
        filled = way < 0;
        if (filled) return Fill(cache, key, cycle);
        cache.Tags.Used[first + way] = ++_stamp;
        return cache.ReadyAt[first + way];
    }

    // Nearly every lookup changes its entry, so each victim is written back, after the read.
    private long Fill(Cache cache, long key, long cycle)
    {
        int slot = cache.Tags.SlotFor(key);
        long start = Math.Max(cycle, _arrayFreeAt);
        _arrayFreeAt = start + (cache.Tags[slot] == Occupied ? 2 * settings.FillInterval : settings.FillInterval);
        _fills++;
        cache.Tags.Fill(slot, Occupied, ++_stamp);
        cache.Keys[slot] = key;
        return cache.ReadyAt[slot] = start + settings.FillCycles;
    }

    private sealed class Cache(CacheShape shape, long seed, int tile)
    {
        public TagArray Tags { get; } = new(shape, seed, tile);

        public long[] Keys { get; } = [.. Enumerable.Repeat(-1L, shape.Slots)];

        public long[] ReadyAt { get; } = new long[shape.Slots];
    }
}
