using static Cohsim.Protocols.Linked.Lists.CacheState;
using static Cohsim.Protocols.Linked.Lists.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Linked.Lists;

/// <summary>
/// The cache's table in <see cref="ListProtocol"/>. The successor pointers are the list, and a cache stays in it for as long
/// as one points there. So whatever reaches a cache that waits for data is about the copy on its way, and can wait too.
/// </summary>
/// <param name="forwards">Whether caches supply the data, and pass an invalidation down the list.</param>
internal readonly struct CacheRules(bool forwards) : ICacheRules<CacheLine>
{
    public Permission PermissionOf(in CacheLine line) => line.State switch
    {
        M => Permission.Write,
        S or S_A or S_P or SM_D => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in CacheLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => TellHome(ref cache, GetS, then: IS_D),
            (I, true) => TellHome(ref cache, GetM, then: IM_D),
            (S or S_A or S_P, true) => AskToUpgrade(ref cache, ref line),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S or M => AskToLeave(ref cache, ref line),
            S_A or S_P => Stall(ref cache, line.State),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((Kind)message.Kind, line.State) switch
        {
            (Data, IS_D) => BecomeHead(ref cache, ref line, message),
            (WriteAck, IM_D or SM_D) => Own(ref cache, ref line, fill: message.Flag),

            (FwdGetS or Purge or Attach, IS_D) or (Fetch or FwdGetS or Purge, IM_D or SM_D) => Stall(ref cache, line.State),
            (Purge or Inv, S_A) => Stall(ref cache, S_A), // its successor may turn out to have left

            // The home has made this writer the head of a new list, while the old one is still being invalidated.
            (FwdGetS or Purge, S or S_A) when !line.Pre.IsHome => Stall(ref cache, line.State),

            (Fetch, M or SI_A) when !forwards => CopyBack(ref cache, ref line),
            (Purge, S or M or SI_A) when !forwards => PurgeNext(ref cache, ref line, line.Suc, message.Requester),
            (InvAck, S_P or SI_P) when !forwards => PurgeNext(ref cache, ref line, message.Peer, message.Requester),
            (Inv, S or SI_A or SI_R) when !forwards => NameSuccessor(ref cache, ref line, message),

            (FwdGetS, S or S_A or M or SI_A or SI_R) when forwards => Supply(ref cache, ref line, message.Requester),
            (Purge, S or M or SI_A or SI_R) when forwards =>
                PassOn(ref cache, ref line, message.Requester, needsData: line.Dirty || !message.Requester.IsHome),
            (Inv, S or SI_A or SI_R) when forwards => PassOn(ref cache, ref line, message.Requester, needsData: message.Flag),

            (Attach, S or S_A) => TakePredecessor(ref cache, ref line, message.Sender),
            (Attach, SI_A or SI_R) => StepAside(ref cache, ref line, message.Sender),
            (AttachAck, S_A) => S,
            (Gone, S_A) => AttachTo(ref cache, ref line, message.Peer),

            // A refused cache need not ask again: its predecessor is leaving or has changed, so an Attach or an Inv will come.
            // That needs order, or an Unlink could overtake the AttachAck before it and be refused by a cache that stays.
            (Unlink, S) when line.Suc == message.Sender => Bypass(ref cache, ref line, message),
            (Unlink, _) => Refuse(ref cache, message.Sender, then: line.State),
            (Refused, SI_A) => SI_R,
            (Unlinked, SI_A) or (Refused, II_A) => Forget(ref line, then: I),

            _ => NoRule(ref cache, line.State),
        };

    private static CacheState AskToUpgrade<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        line.Upgrading = true;
        return TellHome(ref cache, GetM, then: line.State);
    }

    private static CacheState AskToLeave<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        Send(ref cache, line.Pre, Message.Of(line.Pre.IsHome ? Leave : Unlink) with { Peer = line.Suc }, withData: line.Dirty);
        line.Pre = NodeId.Home;
        return SI_A;
    }

    // A cache that supplies the data and stays in the list knows its new predecessor already.
    private static CacheState BecomeHead<TCache>(ref TCache cache, ref CacheLine line, Message data)
        where TCache : struct, ICacheContext
    {
        (line.Suc, line.Dirty) = (data.Peer, data.Flag);
        return FillAndComplete(ref cache, then: data.Peer == data.Sender ? S : AttachTo(ref cache, ref line, data.Peer));
    }

    private static CacheState Own<TCache>(ref TCache cache, ref CacheLine line, bool fill)
        where TCache : struct, ICacheContext
    {
        line = new() { Dirty = true };
        return fill ? FillAndComplete(ref cache, then: M) : Complete(ref cache, then: M);
    }

    private static CacheState CopyBack<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        bool stays = line.State == M;
        return WriteHome(ref cache, Fetched, then: Forget(ref line, then: stays ? S : II_A), flag: stays);
    }

    private static CacheState PurgeNext<TCache>(ref TCache cache, ref CacheLine line, NodeId next, NodeId requester)
        where TCache : struct, ICacheContext
    {
        if (next.IsHome)
        {
            Send(ref cache, NodeId.Home, Message.Of(Purged), withData: line.Dirty);
            return Drop(ref line, ownWrite: requester == cache.Self);
        }

        cache.Send(next, Message.Of(Inv) with { Requester = requester });
        line.Suc = NodeId.Home;
        return line.State is SI_A or SI_P ? SI_P : S_P;
    }

    private static CacheState NameSuccessor<TCache>(ref TCache cache, ref CacheLine line, Message inv)
        where TCache : struct, ICacheContext
    {
        cache.Send(inv.Sender, Message.Of(InvAck) with { Requester = inv.Requester, Peer = line.Suc });
        return Drop(ref line, ownWrite: inv.Requester == cache.Self);
    }

    private static CacheState Supply<TCache>(ref TCache cache, ref CacheLine line, NodeId reader)
        where TCache : struct, ICacheContext
    {
        bool leaves = line.State is SI_A or SI_R;
        cache.SendData(reader, Message.Of(Data) with { Peer = leaves ? line.Suc : cache.Self, Flag = line.Dirty });
        if (leaves) return Drop(ref line);
        (line.Pre, line.Dirty) = (reader, false);
        return line.State == M ? S : line.State;
    }

    // All members have the same data, so the tail can answer for the list.
    private static CacheState PassOn<TCache>(ref TCache cache, ref CacheLine line, NodeId requester, bool needsData)
        where TCache : struct, ICacheContext
    {
        bool own = requester == cache.Self;
        if (!line.Suc.IsHome) cache.Send(line.Suc, Message.Of(Inv) with { Requester = requester, Flag = needsData && !own });
        else if (own) return Own(ref cache, ref line, fill: false);
        else Send(ref cache, requester, Message.Of(requester.IsHome ? Purged : WriteAck), withData: needsData);
        return Drop(ref line, own);
    }

    private static CacheState AttachTo<TCache>(ref TCache cache, ref CacheLine line, NodeId successor)
        where TCache : struct, ICacheContext
    {
        line.Suc = successor;
        if (successor.IsHome) return S;
        cache.Send(successor, Message.Of(Attach));
        return S_A;
    }

    private static CacheState TakePredecessor<TCache>(ref TCache cache, ref CacheLine line, NodeId predecessor)
        where TCache : struct, ICacheContext
    {
        line.Pre = predecessor;
        cache.Send(predecessor, Message.Of(AttachAck));
        return line.State;
    }

    private static CacheState StepAside<TCache>(ref TCache cache, ref CacheLine line, NodeId predecessor)
        where TCache : struct, ICacheContext
    {
        cache.Send(predecessor, Message.Of(Gone) with { Peer = line.Suc });
        return Drop(ref line);
    }

    private static CacheState Bypass<TCache>(ref TCache cache, ref CacheLine line, Message unlink)
        where TCache : struct, ICacheContext
    {
        cache.Send(unlink.Sender, Message.Of(Unlinked));
        return AttachTo(ref cache, ref line, unlink.Peer);
    }

    private static CacheState Refuse<TCache>(ref TCache cache, NodeId leaver, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Send(leaver, Message.Of(Refused));
        return then;
    }

    private static CacheState Drop(ref CacheLine line, bool ownWrite = false) =>
        Forget(ref line, then: line.State is SI_A or SI_P ? II_A : ownWrite ? SM_D : line.Upgrading ? IM_D : I);

    private static CacheState Forget(ref CacheLine line, CacheState then)
    {
        line = default;
        return then;
    }

    private static void Send<TCache>(ref TCache cache, NodeId receiver, Message message, bool withData)
        where TCache : struct, ICacheContext
    {
        if (withData) cache.SendData(receiver, message with { Flag = true });
        else cache.Send(receiver, message);
    }
}
