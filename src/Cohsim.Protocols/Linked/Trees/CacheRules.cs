using static Cohsim.Protocols.Linked.Trees.CacheState;
using static Cohsim.Protocols.Linked.Trees.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Linked.Trees;

/// <summary>
/// The cache's table in <see cref="TreeProtocol"/>. Readers link in the order in which the home served them, so when the last
/// is linked, all are.
/// </summary>
/// <param name="fanOut">The most sons that a cache has.</param>
internal readonly struct CacheRules(int fanOut) : ICacheRules<CacheLine>
{
    public Permission PermissionOf(in CacheLine line) => line.State switch
    {
        M => Permission.Write,
        S or S_P or S_F or S_K or SM_D => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in CacheLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => TellHome(ref cache, ReadReq, then: IS_D),
            (I, true) => TellHome(ref cache, WriteReq, then: IM_D),
            (S or S_P or S_F or S_K, true) => AskToUpgrade(ref cache, ref line),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S => TellHome(ref cache, ReplaceReq, then: SI_A),
            M => WriteHome(ref cache, ReplaceReq, then: MI_A, flag: true),
            S_P or S_F or S_K => Stall(ref cache, line.State),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((Kind)message.Kind, line.State) switch
        {
            (Data, IS_D) => FillAndComplete(ref cache, then: Follow(ref cache, ref line, message.Peer)),
            (NewSuc or CheckLast or Vacate, IS_D or S_P or S_F) => Stall(ref cache, line.State),
            (NewSuc, S or SI_A) => TakeSuccessor(ref cache, ref line, message.Sender),
            (NewSucAck, S_P) => AskFather(ref cache, ref line, message.Peer),
            (NewSon, S or SI_A) => TakeSon(ref cache, ref line, message.Sender),
            (NewSonAck, S_F) => BecomeLast(ref line, nextFather: message.Peer),

            (WriteAck, IM_D or SM_D) => FillAndComplete(ref cache, then: M),
            (Fetch or Inv, IM_D or SM_D) => Stall(ref cache, line.State), // it overtook the WriteAck
            (Fetch, M) => WriteHome(ref cache, Fetched, then: BecomeLast(ref line, nextFather: cache.Self), flag: true),
            (Fetch, MI_A) => WriteHome(ref cache, Fetched, then: II_A),
            (Inv, M) => WriteHome(ref cache, IAck, then: I, flag: true),
            (Inv, MI_A) => WriteHome(ref cache, IAck, then: II_A, flag: true),

            (CheckLast, S or SI_A) => TellHome(ref cache, LastOk, then: line.State),
            (Inv, S or SI_A) => InvalidateSons(ref cache, ref line, message.Requester),
            (IAck, S_K or SI_K) => LoseSon(ref cache, ref line, message),

            (Released, SI_A or MI_A or II_A) => Replacement.Forget(ref line),
            (Locked, II_A) => Replacement.Unlock(ref cache, ref line, last: message.Peer, acks: 0),
            (Locked, SI_A) => Replacement.Begin(ref cache, ref line, last: message.Peer),
            (Vacate, S or SI_A) => Replacement.LeavePlace(ref cache, ref line, leaver: message.Sender),
            (DropSon, S or SI_A) => Replacement.LoseLastSon(ref cache, ref line, message),
            (DropSuc, S or SI_A) => Replacement.LoseSuccessor(ref cache, ref line, message.Requester, nextFather: message.Peer),
            (Vacated, SI_A) => Replacement.HandOver(ref cache, ref line, heir: message.Peer, last: message.Sender),
            (Inherit, S or SI_A) => Replacement.TakePointers(ref cache, ref line, message),
            (Moved, S or SI_A) => Replacement.Repoint(ref cache, ref line, message),

            _ => NoRule(ref cache, line.State),
        };

    private static CacheState AskToUpgrade<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        line.Upgrading = true;
        return TellHome(ref cache, WriteReq, then: line.State);
    }

    private static CacheState Follow<TCache>(ref TCache cache, ref CacheLine line, NodeId last)
        where TCache : struct, ICacheContext
    {
        if (last.IsHome) return BecomeLast(ref line, nextFather: cache.Self);
        line.Pre = last;
        cache.Send(last, Message.Of(NewSuc));
        return S_P;
    }

    private static CacheState TakeSuccessor<TCache>(ref TCache cache, ref CacheLine line, NodeId reader)
        where TCache : struct, ICacheContext
    {
        cache.Send(reader, Message.Of(NewSucAck) with { Peer = line.Suc });
        line.Suc = reader;
        return line.State;
    }

    private static CacheState AskFather<TCache>(ref TCache cache, ref CacheLine line, NodeId father)
        where TCache : struct, ICacheContext
    {
        line.Father = father;
        cache.Send(father, Message.Of(NewSon));
        return S_F;
    }

    private CacheState TakeSon<TCache>(ref TCache cache, ref CacheLine line, NodeId reader)
        where TCache : struct, ICacheContext
    {
        line.AddSon(reader);
        cache.Send(reader, Message.Of(NewSonAck) with { Peer = line.Sons < fanOut ? cache.Self : line.Suc });
        return line.State;
    }

    private static CacheState BecomeLast(ref CacheLine line, NodeId nextFather)
    {
        line.Suc = nextFather;
        return S;
    }

    private static CacheState InvalidateSons<TCache>(ref TCache cache, ref CacheLine line, NodeId requester)
        where TCache : struct, ICacheContext
    {
        int sons = line.Sons;
        if (sons == 0) return Acknowledge(ref cache, ref line, requester);
        for (int son = 0; son < sons; son++) cache.Send(line.Son(son), Message.Of(Inv) with { Requester = requester });
        line.Pre = line.Suc = NodeId.Home;
        return line.State == S ? S_K : SI_K;
    }

    private static CacheState LoseSon<TCache>(ref TCache cache, ref CacheLine line, Message ack)
        where TCache : struct, ICacheContext
    {
        line.RemoveSon(ack.Sender);
        return line.Sons > 0 ? line.State : Acknowledge(ref cache, ref line, ack.Requester);
    }

    private static CacheState Acknowledge<TCache>(ref TCache cache, ref CacheLine line, NodeId requester)
        where TCache : struct, ICacheContext
    {
        cache.Send(line.Father, Message.Of(IAck) with { Requester = requester });
        CacheState then = line.State is SI_A or SI_K ? II_A : requester == cache.Self ? SM_D : line.Upgrading ? IM_D : I;
        line = default;
        return then;
    }
}
