using Cohsim.Engine;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Probes;

/// <summary>
/// Counts how often each miss goes round a one-way ring, under any protocol. A message takes over the way of the one whose
/// rule sent it, so the message that completes an access knows the whole chain that the access waited for.
/// </summary>
internal sealed class LapCounter(MessagePool pool, int tiles)
{
    private static readonly Statistic
        Misses = new("ofMisses", "laps", "Times that the chain of messages behind a miss went round the ring."),
        Upgrades = new("ofUpgrades", "laps", "The same for upgrades."),
        Local = new("local", "accesses", "Misses that were served within their tile."),
        Clean = new("clean", "accesses", "Misses of one lap that the home supplied."),
        Dirty = new("dirty", "accesses", "Misses of one lap that another cache supplied."),
        Longer = new("longer", "accesses", "Misses of two laps or more.");

    private readonly Histogram _misses = new(), _upgrades = new();
    private Way[] _ways = new Way[64];
    private long _local, _clean, _dirty, _longer;

    /// <summary>Notes a new message, and the one in whose rule it is sent, if any.</summary>
    public void Follows(int message, int cause) => Set(message, Through(cause));

    public void Copy(int original, int copy) => Set(copy, _ways[original]);

    public void GoesRound(int probe) => _ways[probe].IsProbe = true;

    public void Completed(Miss miss, int cause)
    {
        Way way = Through(cause);
        long laps = (way.Hops + tiles - 1) / tiles;
        (miss == Miss.Upgrade ? _upgrades : _misses).Record(laps);
        if (miss == Miss.Upgrade) return;
        if (laps == 0) _local++;
        else if (laps > 1) _longer++;
        else if (way.FromCache) _dirty++;
        else _clean++;
    }

    public void Report(StatGroup stats)
    {
        stats.Add(Local, _local);
        stats.Add(Clean, _clean);
        stats.Add(Dirty, _dirty);
        stats.Add(Longer, _longer);
        stats.Add(Misses, _misses);
        stats.Add(Upgrades, _upgrades);
    }

    private void Set(int message, Way way)
    {
        if (message >= _ways.Length) Array.Resize(ref _ways, 2 * message);
        _ways[message] = way;
    }

    // Whatever a probe causes in its own tile, its sender still waits for the lap.
    private Way Through(int message)
    {
        if (message == MessagePool.None || pool[message].IsAlarm) return default;
        ref Envelope envelope = ref pool[message];
        Way before = _ways[message];
        int hops = envelope.To.Tile - envelope.From.Tile + (envelope.To.Tile < envelope.From.Tile ? tiles : 0);
        return new()
        {
            Hops = before.Hops + (hops == 0 && before.IsProbe ? tiles : hops),
            FromCache = before.FromCache || (envelope.HasData && envelope.From.Part == Part.Cache),
        };
    }

    /// <summary>What lay behind a message when it was sent.</summary>
    private struct Way
    {
        public long Hops;
        public bool FromCache, IsProbe;
    }
}
