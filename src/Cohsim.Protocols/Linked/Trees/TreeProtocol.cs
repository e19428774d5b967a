using Cohsim.Engine;

namespace Cohsim.Protocols.Linked.Trees;

/// <summary>
/// The Scalable Tree Protocol: a line's sharers form a balanced tree through their caches, which fills level by level. See
/// Nilsson and Stenström, "Performance Evaluation of Link-Based Cache Coherence Schemes".
/// </summary>
internal sealed class TreeProtocol : Protocol
{
    // Only what travels on the first two ever waits for a line's state.
    private const int Request = 0, Forward = 1, Response = 2;

    public static readonly Setting<int> FanOut = Setting.Count(
        "tree.fan_out", 2, 1, Pointers.MostSons, "The most sons that a cache has in a line's tree of sharers.");

    public override string Name => "stp-tree";

    public override string Summary => "Directory whose sharers form a balanced tree through the caches.";

    public override IReadOnlyList<Setting> Settings => [FanOut];

    // The last IAck takes the father's own copy, which makes it an intervention.
    public override ProtocolTraits Traits { get; } = new(
        ["request", "forward", "response"],
        [
            new(nameof(Kind.ReadReq), Request, MessageRole.Request),
            new(nameof(Kind.WriteReq), Request, MessageRole.Request),
            new(nameof(Kind.Data), Response),
            new(nameof(Kind.NewSuc), Forward),
            new(nameof(Kind.NewSucAck), Response),
            new(nameof(Kind.NewSon), Forward),
            new(nameof(Kind.NewSonAck), Response),
            new(nameof(Kind.Fetch), Forward, MessageRole.Intervention),
            new(nameof(Kind.Fetched), Response),
            new(nameof(Kind.CheckLast), Forward),
            new(nameof(Kind.LastOk), Response),
            new(nameof(Kind.Inv), Forward, MessageRole.Intervention),
            new(nameof(Kind.IAck), Response, MessageRole.Intervention),
            new(nameof(Kind.WriteAck), Response),
            new(nameof(Kind.ReplaceReq), Request),
            new(nameof(Kind.Released), Response),
            new(nameof(Kind.Locked), Response),
            new(nameof(Kind.Vacate), Forward),
            new(nameof(Kind.DropSon), Response),
            new(nameof(Kind.DropSuc), Response),
            new(nameof(Kind.Vacated), Response),
            new(nameof(Kind.Inherit), Response),
            new(nameof(Kind.Moved), Response),
            new(nameof(Kind.MoveAck), Response),
            new(nameof(Kind.Replaced), Response),
        ])
    { Order = MessageOrder.Address, StarvationFree = true, CachesIntervene = true };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        int fanOut = settings.Get(FanOut);
        host.Caches<CacheRules, CacheLine>(new(fanOut));
        host.Homes<HomeRules, HomeEntry>(default);
        host.Invariant<CacheLine, HomeEntry>(
            "at rest, the tree links exactly the copies, and each level is full before the next begins",
            line => !line.Messages.IsEmpty || IsBalanced(line.Caches, line.Entry, fanOut));
    }

    /// <summary>Whether the cache in place i of the chain has its father in place (i - 1) / K, as in a heap.</summary>
    private static bool IsBalanced(ReadOnlySpan<CacheLine> caches, HomeEntry entry, int fanOut)
    {
        int copies = 0;
        foreach (CacheLine copy in caches) copies += copy.State == CacheState.I ? 0 : 1;
        Span<NodeId> places = stackalloc NodeId[copies];
        NodeId next = entry.Root;
        for (int place = 0; place < copies; place++)
        {
            if (next.IsHome || caches[next.Index].State is not (CacheState.S or CacheState.M)) return false;
            (places[place], next) = (next, caches[next.Index].Suc);
        }

        if (copies == 0) return entry.Root.IsHome && entry.Last.IsHome;
        if (entry.Last != places[^1] || (entry.State == HomeState.S && next != places[(copies - 1) / fanOut])) return false;
        for (int place = 0; place < copies; place++)
        {
            CacheLine copy = caches[places[place].Index];
            (NodeId father, NodeId before) = place == 0 ? default : (places[(place - 1) / fanOut], places[place - 1]);
            if (copy.Father != father || copy.Pre != before) return false;
            for (int son = 0; son < Pointers.MostSons; son++)
            {
                int at = (place * fanOut) + 1 + son;
                if (copy.Son(son) != (son < fanOut && at < copies ? places[at] : NodeId.Home)) return false;
            }
        }

        return true;
    }
}
