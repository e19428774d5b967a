using Cohsim.Engine;

namespace Cohsim.Machines.Coherence;

internal enum Miss : byte
{
    Fetch,
    Read,
    Write,
    Upgrade,
    None,
}

/// <summary>What one node's private caches count.</summary>
internal sealed class CacheCounters
{
    private static readonly Statistic Fetches = new("reads", "lines", "Lines read into the core's two-line fetch buffer.");
    private static readonly Statistic FetchMisses = new("readMisses", "lines", "Fetches of a line that was not in the cache.");
    private static readonly Statistic Reads = new(
        "reads", "accesses", "Loads, those of system calls included; one for each line touched.");
    private static readonly Statistic Writes = new(
        "writes", "accesses", "Stores, atomic operations and load-reserveds, counted likewise.");
    private static readonly Statistic Hits = new("hits", "accesses", "Accesses that the cache served alone.");
    private static readonly Statistic ReadMisses = new("readMisses", "accesses", "Reads of a line that was not in the cache.");
    private static readonly Statistic WriteMisses = new("writeMisses", "accesses", "Writes to a line that was not in the cache.");
    private static readonly Statistic Upgrades = new(
        "upgrades", "accesses", "Writes to a line that was there, but only for reading.");
    private static readonly Statistic MissRate = new("missRate", "fraction", "Misses over accesses; an upgrade is not a miss.");
    private static readonly Statistic DirtyEvictions = new("writebacks", "lines", "Dirty lines evicted.");
    private static readonly Statistic Invalidated = new(
        "invalidationsReceived", "lines", "Copies lost to another core's write or to a recall.");

    private readonly long[] _misses = new long[(int)Miss.None];

    /// <summary>Misses and upgrades that needed the protocol.</summary>
    public long Requests { get; set; }

    /// <summary>Dirty lines that left the node.</summary>
    public long Writebacks { get; set; }

    public long Invalidations { get; set; }

    public void Count(Miss miss) => _misses[(int)miss]++;

    /// <summary>Reports the caches, given the accesses that their client counted.</summary>
    public void Report(StatGroup stats, CacheController cache, long fetches, long reads, long writes)
    {
        long fetchMisses = _misses[(int)Miss.Fetch], upgrades = _misses[(int)Miss.Upgrade];
        long misses = _misses[(int)Miss.Read] + _misses[(int)Miss.Write];
        StatGroup l1i = stats.Group("l1i"), l1d = stats.Group("l1d");
        l1i.Add(Fetches, fetches);
        l1i.Add(Hits, fetches - fetchMisses);
        l1i.Add(FetchMisses, fetchMisses);
        l1i.AddRatio(MissRate, fetchMisses, fetches);
        l1d.Add(Reads, reads);
        l1d.Add(Writes, writes);
        l1d.Add(Hits, reads + writes - misses - upgrades);
        l1d.Add(ReadMisses, _misses[(int)Miss.Read]);
        l1d.Add(WriteMisses, _misses[(int)Miss.Write]);
        l1d.Add(Upgrades, upgrades);
        l1d.AddRatio(MissRate, misses, reads + writes);
        l1d.Add(DirtyEvictions, cache.Caches.HasL2 ? cache.Caches.WritebacksToL2 : Writebacks);
        l1d.Add(Invalidated, Invalidations);
        if (cache.Caches.HasL2) L2Statistics.Report(stats, fetchMisses + misses + upgrades, Requests, Writebacks);
    }
}

/// <summary>The statistics that private and shared L2 caches have in common.</summary>
internal static class L2Statistics
{
    private static readonly Statistic Accesses = new("accesses", "accesses", "Times that a line was wanted from the L2.");
    private static readonly Statistic Hits = new("hits", "accesses", "Accesses that the L2 served.");
    private static readonly Statistic Misses = new(
        "misses", "accesses", "Accesses that went on: to memory, or from a private L2 to the home.");
    private static readonly Statistic MissRate = new("missRate", "fraction", "Misses over accesses.");
    private static readonly Statistic Writebacks = new("writebacks", "lines", "Dirty lines evicted.");

    public static void Report(StatGroup stats, long accesses, long misses, long writebacks)
    {
        StatGroup l2 = stats.Group("l2");
        l2.Add(Accesses, accesses);
        l2.Add(Hits, accesses - misses);
        l2.Add(Misses, misses);
        l2.AddRatio(MissRate, misses, accesses);
        l2.Add(Writebacks, writebacks);
    }
}

/// <summary>How long misses took, over all cores.</summary>
internal sealed class MissLatencies
{
    private static readonly Statistic Fetch = new("missLatency", "cycles", "Time that a core waited for a line of code.");
    private static readonly Statistic Read = new("readMissLatency", "cycles", "Time that a read miss took beyond a hit.");
    private static readonly Statistic Write = new("writeMissLatency", "cycles", "Time that a write miss took beyond a hit.");
    private static readonly Statistic Upgrade = new("upgradeLatency", "cycles", "Time that an upgrade took beyond a hit.");

    private readonly Histogram[] _byKind = [new(), new(), new(), new()];

    /// <summary>The cycles of the slowest miss that has ended.</summary>
    public long Longest { get; private set; }

    public void Record(Miss miss, long cycles)
    {
        _byKind[(int)miss].Record(cycles);
        Longest = Math.Max(Longest, cycles);
    }

    public void Report(StatGroup stats)
    {
        stats.Group("l1i").Add(Fetch, _byKind[(int)Miss.Fetch]);
        stats.Group("l1d").Add(Read, _byKind[(int)Miss.Read]);
        stats.Group("l1d").Add(Write, _byKind[(int)Miss.Write]);
        stats.Group("l1d").Add(Upgrade, _byKind[(int)Miss.Upgrade]);
    }
}
