using Cohsim.Engine;

namespace Cohsim.Protocols.Linked.Lists;

/// <summary>
/// A directory that keeps a line's sharers in a doubly linked list through their caches, after the Scalable Coherent
/// Interface. It is the linear list of Nilsson and Stenström, "Performance Evaluation of Link-Based Cache Coherence Schemes",
/// and with forwarding that of Barroso and Dubois, "Performance Evaluation of the Slotted Ring Multiprocessor".
/// </summary>
internal sealed class ListProtocol : Protocol
{
    // What the home sends to a writer may wait there until the old list is gone, so that list's messages travel apart.
    private const int Request = 0, Forward = 1, Link = 2, Response = 3;

    private static readonly Setting<bool> Forwards = Setting.Flag(
        "list.forward", false,
        "Whether the home forwards every miss on a cached line to the list's head, and invalidations pass down the list.");

    public override string Name => "sci-list";

    public override string Summary => "Directory whose sharers form a linked list through the caches, as in SCI.";

    public override IReadOnlyList<Setting> Settings => [Forwards];

    // The last InvAck takes the head's own copy, which makes it an intervention.
    public override ProtocolTraits Traits { get; } = new(
        ["request", "forward", "link", "response"],
        [
            new(nameof(Kind.GetS), Request, MessageRole.Request),
            new(nameof(Kind.GetM), Request, MessageRole.Request),
            new(nameof(Kind.Leave), Request),
            new(nameof(Kind.Fetch), Forward, MessageRole.Intervention),
            new(nameof(Kind.FwdGetS), Forward, MessageRole.Intervention),
            new(nameof(Kind.Purge), Forward, MessageRole.Intervention),
            new(nameof(Kind.Attach), Link),
            new(nameof(Kind.Inv), Link, MessageRole.Intervention),
            new(nameof(Kind.Data), Response),
            new(nameof(Kind.WriteAck), Response),
            new(nameof(Kind.Fetched), Response),
            new(nameof(Kind.Purged), Response),
            new(nameof(Kind.InvAck), Response, MessageRole.Intervention),
            new(nameof(Kind.AttachAck), Response),
            new(nameof(Kind.Gone), Response),
            new(nameof(Kind.Unlink), Response),
            new(nameof(Kind.Unlinked), Response),
            new(nameof(Kind.Refused), Response),
        ])
    { Order = MessageOrder.Address, StarvationFree = true, CachesIntervene = true };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        bool forwards = settings.Get(Forwards);
        host.Caches<CacheRules, CacheLine>(new(forwards));
        host.Homes<HomeRules, HomeEntry>(new(forwards));
        host.Invariant<CacheLine, HomeEntry>("at rest, the list links exactly the copies, in both directions", IsWellLinked);
    }

    private static bool IsWellLinked(LineView<CacheLine, HomeEntry> line)
    {
        if (!line.Messages.IsEmpty) return true;
        int copies = 0;
        foreach (CacheLine copy in line.Caches) copies += copy.State == CacheState.I ? 0 : 1;
        (NodeId before, NodeId member) = (NodeId.Home, line.Entry.Head);
        for (; copies > 0; copies--)
        {
            if (member.IsHome || line.Caches[member.Index] is not { State: CacheState.S or CacheState.M } copy) return false;
            if (copy.Pre != before) return false;
            (before, member) = (member, copy.Suc);
        }

        return member.IsHome;
    }
}
