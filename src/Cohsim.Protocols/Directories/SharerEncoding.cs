using Cohsim.Engine;

namespace Cohsim.Protocols.Directories;

/// <summary>
/// How precisely a directory records sharers. The set always holds exactly the caches that the real encoding would
/// invalidate. See Gupta, Weber and Mowry, "Reducing Memory and Traffic Requirements for Scalable Directory-Based
/// Cache Coherence Schemes".
/// </summary>
/// <param name="pointers">How many sharers fit before the entry falls back on broadcast; 0 for any number.</param>
/// <param name="group">How many caches share one bit.</param>
internal readonly struct SharerEncoding(int pointers, int group)
{
    private static readonly Setting<Scheme> Sharers = Setting.Choice(
        "directory.sharers", Scheme.Full,
        "How sharers are recorded: a bit for each cache, a few pointers, or a bit for each group.");

    private static readonly Setting<int> Pointers = Setting.Count(
        "directory.pointers", 4, 1, 1024, "Sharers that a limited entry can name; with more, invalidations are broadcast.");

    private static readonly Setting<int> Group = Setting.Count(
        "directory.group", 4, 1, 1024, "Consecutive caches that share one bit of a coarse entry.");

    private enum Scheme
    {
        Full,
        Limited,
        Coarse,
    }

    public static IReadOnlyList<Setting> Settings => [Sharers, Pointers, Group];

    public bool HasGroups => group > 1;

    public static SharerEncoding From(Settings settings) => settings.Get(Sharers) switch
    {
        Scheme.Limited => new(settings.Get(Pointers), group: 1),
        Scheme.Coarse => new(pointers: 0, settings.Get(Group)),
        _ => new(pointers: 0, group: 1),
    };

    /// <summary>Records a sharer, and says whether that took in other caches too.</summary>
    public bool Add(NodeSet sharers, NodeId sharer)
    {
        if (group > 1)
        {
            sharers.AddGroupOf(sharer, group);
            return true;
        }

        sharers.Add(sharer);
        if (pointers == 0 || sharers.Count <= pointers) return false;
        sharers.AddAll();
        return true;
    }
}
