using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

// Under a two-level protocol, consecutive caches share a bridge. Parcels name their senders, receivers and kinds among those of
// the whole machine, and a rule sees them as its own level numbers them.
internal sealed partial class AbstractMemory
{
    /// <summary>The first bridge's number as a node.</summary>
    public const int FirstBridge = MemoryShape.MostCaches;

    /// <summary>How many bridges there are.</summary>
    public int Clusters { get; }

    public static bool IsBridge(int node) => node >= FirstBridge;

    /// <summary>Whether a node has a <see cref="HomeHeader"/>.</summary>
    public static bool IsHomeOrBridge(int node) => node is Home or >= FirstBridge;

    /// <summary>Whom a cache takes for its home.</summary>
    public int ParentOf(int cache) => Clusters == 0 ? Home : FirstBridge + (cache * Clusters / Shape.Caches);

    /// <summary>A node as the rules know it, in the domain of the homes or in a cluster.</summary>
    public NodeId IdOf(int node, bool outer) =>
        Clusters == 0 || node == Home ? new(node)
        : outer ? new(node - FirstBridge)
        : IsBridge(node) ? NodeId.Home
        : new(node - FirstCacheOf(ParentOf(node)));

    /// <summary>The bridge, or the home, that a node is or is served by.</summary>
    private int DomainOf(int node) => IsHomeOrBridge(node) ? node : ParentOf(node);

    private int FirstCacheOf(int bridge) => (((bridge - FirstBridge) * Shape.Caches) + Clusters - 1) / Clusters;

    /// <summary>How many caches the rule at hand has on one side.</summary>
    private int NodesOn(bool outer) =>
        Clusters == 0 ? Shape.Caches : outer ? Clusters : FirstCacheOf(DomainOf(_node) + 1) - FirstCacheOf(DomainOf(_node));

    /// <summary>The node that the rule at hand means.</summary>
    private int NodeOf(NodeId id, bool outer) =>
        Clusters == 0 ? id.Index
        : outer ? id.IsHome ? Home : FirstBridge + id.Index
        : id.IsHome ? DomainOf(_node)
        : FirstCacheOf(DomainOf(_node)) + id.Index;

    private Message Lifted(Message message, bool outer) =>
        outer && Clusters > 0 ? message with { Kind = (byte)(message.Kind + Protocol.FirstOuterKind) } : message;

    private Message BodyOf(Parcel parcel)
    {
        if (Clusters == 0) return parcel.Body;
        bool outer = Protocol.IsOuter(parcel.Kind);
        byte kind = (byte)(parcel.Kind - (outer ? Protocol.FirstOuterKind : 0));
        return parcel.Body with { Kind = kind, Sender = IdOf(parcel.Sender, outer) };
    }
}
