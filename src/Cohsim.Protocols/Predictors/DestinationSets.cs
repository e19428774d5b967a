using System.Numerics;
using Cohsim.Engine;

namespace Cohsim.Protocols.Predictors;

/// <summary>
/// Guesses which caches a miss should ask directly. The policies are after Martin, Harper, Sorin, Hill and Wood, "Using
/// Destination-Set Prediction to Improve the Latency/Bandwidth Tradeoff in Shared-Memory Multiprocessors".
/// </summary>
internal sealed class DestinationSets : Predictor
{
    /// <summary>The only question.</summary>
    public const int Holders = 0;

    /// <summary>The lessons: a node, perhaps the home, sent the data; another cache asked to read; or to write.</summary>
    public const int Responded = 0, ForeignRead = 1, ForeignWrite = 2;

    // Counters have two bits. A group's all fall by one whenever its entry has had so many lessons.
    private const int Ways = 4, Saturated = 3, Confident = 2, LessonsPerDecay = 32;

    private static readonly Setting<Policy> PolicySetting = Setting.Choice(
        "predictor.policy", Policy.Owner,
        "Which caches a miss asks directly: none, all, the likely owner, recent users, or all if the line was lately shared.");

    private static readonly Setting<int> Entries = Setting.Count(
        "predictor.entries", 8192, Ways, 1 << 24, "Entries in each cache's predictor, in sets of four.");

    private static readonly Setting<long> Macroblock = Setting.Size(
        "predictor.macroblock", "1KB", "1B", "1MB", "The memory that shares one entry of a predictor; never less than a line.");

    private readonly Policy _policy;
    private readonly PredictorTable? _table;
    private readonly int _shift, _caches;
    private readonly List<Entry> _entries = [];

    private DestinationSets(Settings settings, PredictorSite site)
    {
        (_policy, _caches) = (settings.Get(PolicySetting), site.Caches);
        if (_policy is Policy.None or Policy.All) return;
        (int entries, long bytes) = (settings.Get(Entries), settings.Get(Macroblock));
        if (entries % Ways != 0) throw settings.Refuse($"that fills no whole sets; give a multiple of {Ways}", Entries);
        if (!BitOperations.IsPow2(bytes)) throw settings.Refuse("give a power of two", Macroblock);
        _table = new(entries, Ways);
        _shift = BitOperations.Log2((ulong)Math.Max(1, bytes / site.LineBytes));
    }

    private enum Policy
    {
        None,
        All,
        Owner,
        Group,
        BroadcastIfShared,
    }

    public static IReadOnlyList<Setting> Settings => [PolicySetting, Entries, Macroblock];

    /// <summary>Whether a miss may ever be told to ask a cache.</summary>
    public static bool NamesAny(Settings settings) => settings.Get(PolicySetting) != Policy.None;

    /// <summary>The predictor of a cache; a home has none.</summary>
    public static DestinationSets? At(PredictorSite site, Settings settings) => site.Self.IsHome ? null : new(settings, site);

    public override void Predict(in Occasion occasion, int question, NodeSet answer)
    {
        if (_policy == Policy.All) answer.AddAll();
        if (_table?.Find(occasion.Line >> _shift) is not (int index and not PredictorTable.None)) return;
        Entry entry = _entries[index];
        if (_policy == Policy.Owner && !entry.Owner.IsHome) answer.Add(entry.Owner);
        if (_policy == Policy.BroadcastIfShared && entry.Sharing >= Confident) answer.AddAll();
        for (int cache = 0; cache < entry.Uses.Length; cache++)
        {
            if (entry.Uses[cache] >= Confident) answer.Add(new(cache));
        }
    }

    public override void Learn(in Occasion occasion, int lesson, NodeId node)
    {
        if (EntryFor(occasion.Line >> _shift, allocate: !node.IsHome) is not { } entry) return;
        if (lesson != ForeignRead) entry.Owner = node;
        entry.Sharing = Math.Clamp(entry.Sharing + (node.IsHome ? -1 : 1), 0, Saturated);
        if (_policy != Policy.Group) return;
        if (!node.IsHome && entry.Uses[node.Index] < Saturated) entry.Uses[node.Index]++;
        if (++entry.Lessons % LessonsPerDecay != 0) return;
        foreach (ref byte uses in entry.Uses.AsSpan()) uses = (byte)Math.Max(0, uses - 1);
    }

    // Lines that only memory ever supplies take no entry.
    private Entry? EntryFor(long key, bool allocate)
    {
        if (_table is null) return null;
        if (_table.Find(key) is var index and not PredictorTable.None) return _entries[index];
        if (!allocate) return null;
        index = _table.Add(key);
        if (index == _entries.Count) _entries.Add(new(_policy == Policy.Group ? new byte[_caches] : []));
        Entry entry = _entries[index];
        (entry.Owner, entry.Sharing, entry.Lessons) = (NodeId.Home, 0, 0);
        Array.Clear(entry.Uses);
        return entry;
    }

    private sealed class Entry(byte[] uses)
    {
        public NodeId Owner { get; set; }

        public int Sharing { get; set; }

        public int Lessons { get; set; }

        public byte[] Uses => uses;
    }
}
