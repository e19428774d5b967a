using static Cohsim.Protocols.Linked.Trees.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Linked.Trees;

/// <summary>
/// How a cache leaves the tree, step by step, while the home holds other requests back. The last cache gives up its own place
/// and inherits the leaver's, so the tree keeps its shape. Two steps in a row at one cache need no message between them.
/// </summary>
internal static class Replacement
{
    public static CacheState Begin<TCache>(ref TCache cache, ref CacheLine line, NodeId last)
        where TCache : struct, ICacheContext
    {
        if (last == cache.Self) return LeavePlace(ref cache, ref line, leaver: last);
        cache.Send(last, Message.Of(Vacate));
        return line.State;
    }

    /// <summary>At the last cache, which is a leaf.</summary>
    public static CacheState LeavePlace<TCache>(ref TCache cache, ref CacheLine line, NodeId leaver)
        where TCache : struct, ICacheContext
    {
        cache.Send(line.Father, Message.Of(DropSon) with { Requester = leaver, Peer = line.Pre });
        line.Links = default;
        return line.State;
    }

    /// <summary>At its father, whose place is where the next reader will hang.</summary>
    public static CacheState LoseLastSon<TCache>(ref TCache cache, ref CacheLine line, Message drop)
        where TCache : struct, ICacheContext
    {
        line.RemoveSon(drop.Sender);
        NodeId nextFather = drop.Requester == cache.Self ? drop.Sender : cache.Self;
        if (drop.Peer == cache.Self) return LoseSuccessor(ref cache, ref line, drop.Requester, nextFather);
        cache.Send(drop.Peer, Message.Of(DropSuc) with { Requester = drop.Requester, Peer = nextFather });
        return line.State;
    }

    /// <summary>At its predecessor, whose place is now the last.</summary>
    public static CacheState LoseSuccessor<TCache>(ref TCache cache, ref CacheLine line, NodeId leaver, NodeId nextFather)
        where TCache : struct, ICacheContext
    {
        NodeId heir = line.Suc;
        line.Suc = nextFather;
        if (leaver == cache.Self) return HandOver(ref cache, ref line, heir, last: leaver);
        cache.Send(leaver, Message.Of(Vacated) with { Peer = heir });
        return line.State;
    }

    /// <summary>At the leaver, whose pointers are now final.</summary>
    public static CacheState HandOver<TCache>(ref TCache cache, ref CacheLine line, NodeId heir, NodeId last)
        where TCache : struct, ICacheContext
    {
        if (heir == cache.Self) return Unlock(ref cache, ref line, last, acks: 0);
        ReadOnlySpan<NodeId> links = line.Links;
        int used = Pointers.FirstSon + line.Sons;
        for (int at = 0; at < used; at += 2)
        {
            Message pair = Message.Of(Inherit) with { Tag = at, Requester = links[at], Peer = links[at + 1] };
            cache.Send(heir, pair with { Flag = at + 2 >= used });
        }

        // The last cache's Suc is no neighbour. A neighbour may be one twice over, as a son that is also the successor.
        if (last == cache.Self) (line.Suc, last) = (NodeId.Home, heir);
        short acks = 1;
        for (int at = 0; at < used; at++)
        {
            if (links[at].IsHome || links[..at].Contains(links[at])) continue;
            cache.Send(links[at], Message.Of(Moved) with { Peer = heir });
            acks++;
        }

        return Unlock(ref cache, ref line, last, acks);
    }

    public static CacheState TakePointers<TCache>(ref TCache cache, ref CacheLine line, Message inherit)
        where TCache : struct, ICacheContext
    {
        (line.Links[inherit.Tag], line.Links[inherit.Tag + 1]) = (inherit.Requester, inherit.Peer);
        return inherit.Flag ? TellHome(ref cache, MoveAck, then: line.State) : line.State;
    }

    public static CacheState Repoint<TCache>(ref TCache cache, ref CacheLine line, Message moved)
        where TCache : struct, ICacheContext
    {
        foreach (ref NodeId link in line.Links)
        {
            if (link == moved.Sender) link = moved.Peer;
        }

        return TellHome(ref cache, MoveAck, then: line.State);
    }

    public static CacheState Unlock<TCache>(ref TCache cache, ref CacheLine line, NodeId last, short acks)
        where TCache : struct, ICacheContext
    {
        cache.Send(NodeId.Home, Message.Of(Replaced) with { Peer = last, Count = acks });
        return Forget(ref line);
    }

    public static CacheState Forget(ref CacheLine line)
    {
        line = default;
        return CacheState.I;
    }
}
