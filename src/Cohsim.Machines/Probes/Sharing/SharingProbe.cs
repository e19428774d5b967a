using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Probes;

/// <summary>
/// Measures how data is shared, from the accesses that the caches perform. Their clients must bring every load and store
/// there, hits too. Everything is kept by line, because a line's pattern is known only at the end.
/// </summary>
internal sealed class SharingProbe(MemorySystem system)
{
    public static readonly Setting<bool> Enabled = Setting.Flag(
        "run.sharing", false, "Measure how lines are shared, under stats.sharing. It is slower, and changes no other statistic.");

    private readonly ContestedCopies _copies = new(system);
    private readonly SharingDistances? _distances = SharingDistances.From(system.Machine);
    private readonly Dictionary<long, LineUse> _lines = [];
    private readonly Dictionary<(long Line, int Core), (LineUse Use, long Seen)> _visits = [];
    private readonly Dictionary<(long Line, int Copies), long> _writes = [];
    private readonly Dictionary<(long Line, int Consumer, int Supplier), long> _supplies = [];
    private readonly int _lineBytes = system.Machine.LineBytes;

    /// <summary>Whether accesses are passed over, as they are outside a region of interest.</summary>
    public bool IsPaused { get; set; }

    /// <summary>Forgets every access so far.</summary>
    public void Restart()
    {
        _lines.Clear();
        _visits.Clear();
        _writes.Clear();
        _supplies.Clear();
        _distances?.Restart();
    }

    /// <summary>An access has turned out to be a miss or an upgrade.</summary>
    public void Missed(Access access)
    {
        if (access.Writes) _copies.WriteBegan(access.Line);
    }

    public void Finished(int core, Access access)
    {
        int? copies = null;
        if (access.Miss is Miss.Write or Miss.Upgrade) copies = _copies.WriteEnded(core, access.Line);
        else if (access.Miss != Miss.None) _copies.ReadEnded(core, access.Line);
        if (IsPaused || access.IsIdeal || access.Operation == MemoryOperation.Fetch) return;
        if (copies is { } met) Count(_writes, (access.Line, met));
        _distances?.Touch(core, access.Line);

        ref (LineUse Use, long Seen) visit =
            ref CollectionsMarshal.GetValueRefOrAddDefault(_visits, (access.Line, core), out bool known);
        if (!known) visit = (CollectionsMarshal.GetValueRefOrAddDefault(_lines, access.Line, out _) ??= new(), LineUse.Unseen);
        LineUse use = visit.Use;
        int offset = (int)access.Address & (_lineBytes - 1);
        if (access.Miss == Miss.Upgrade) use.Counts.Upgrades++;
        else if (access.Miss != Miss.None) CountMiss(core, access, use, visit.Seen, offset);

        CountAccess(core, access, use);
        use.IsSynchronization |= access.Operation > MemoryOperation.Store;
        if (access.Operation is MemoryOperation.Load or MemoryOperation.LoadReserved) use.Read(ref visit.Seen);
        else use.Write(core, ref visit.Seen, offset, access.Size, _lineBytes);
    }

    public void Report(StatGroup stats)
    {
        SharingReport report = new();
        foreach (LineUse use in _lines.Values) report.AddLine(use);
        foreach (((long line, int copies), long writes) in _writes)
            report.AddWrites(_lines[line].IsSynchronization, copies, writes);
        foreach (((long line, int consumer, int supplier), long misses) in _supplies)
        {
            if (!_lines[line].IsSynchronization) report.AddSupply(consumer, supplier, misses);
        }

        report.Write(stats);
        _distances?.Report(stats.Group("distances"));
    }

    private static void Count<TKey>(Dictionary<TKey, long> counts, TKey key)
        where TKey : notnull => CollectionsMarshal.GetValueRefOrAddDefault(counts, key, out _)++;

    private void CountAccess(int core, Access access, LineUse use)
    {
        if (use.Holders == 0 || access.Miss != Miss.None)
        {
            use.Holders = 0;
            foreach (CacheController cache in system.Caches)
                use.Holders += cache.Self.Tile == core || cache.Holds(access.Line) ? 1 : 0;
        }

        use.Counts.Accesses++;
        if (use.Holders > 1) use.Counts.Shared++;
        if (use.Holders > 2) use.Counts.WidelyShared++;
    }

    private void CountMiss(int core, Access access, LineUse use, long seen, int offset)
    {
        use.Counts.Misses++;
        if (!use.ChangedSince(seen)) return;
        use.Counts.Communication++;
        if (!use.ChangedSince(seen, offset, access.Size)) use.Counts.FalseSharing++;
        Count(_supplies, (access.Line, core, use.Writer));
    }
}
