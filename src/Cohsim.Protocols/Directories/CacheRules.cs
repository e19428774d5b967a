using static Cohsim.Protocols.Directories.CacheState;
using static Cohsim.Protocols.Directories.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Directories;

/// <summary>The cache's table in <see cref="DirectoryProtocol"/>.</summary>
/// <param name="owned">Whether a dirty line is shared in state O, rather than written back.</param>
/// <param name="silent">Whether a shared copy is dropped without a word.</param>
internal readonly struct CacheRules(bool owned, bool silent) : ICacheRules<CacheLine>
{
    public Permission PermissionOf(in CacheLine line) => line.State switch
    {
        M => Permission.Write,
        E => Permission.Exclusive,
        S or O or SM_AD or OM_AC => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in CacheLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => TellHome(ref cache, GetS, then: IS_D),
            (I, true) => TellHome(ref cache, GetM, then: IM_AD),
            (S, true) => TellHome(ref cache, Upgrade, then: SM_AD),
            (O, true) => TellHome(ref cache, Upgrade, then: OM_AC),
            (E, true) => Complete(ref cache, then: M),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S when silent => I,
            S => TellHome(ref cache, PutS, then: SI_A),
            E => TellHome(ref cache, PutE, then: EI_A),
            O => WriteHome(ref cache, PutM, then: OI_A),
            M => WriteHome(ref cache, PutM, then: MI_A),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((Kind)message.Kind, line.State) switch
        {
            (Data, IS_D) => FillAndComplete(ref cache, then: S),
            (Data, IS_DI) => FillAndComplete(ref cache, then: I), // good for this one load, which the home served first
            (DataE, IS_D or IS_DI) => FillAndComplete(ref cache, then: E), // no owner is invalidated, so that one was older
            (Data, IM_AD or SM_AD) => FillAndCountAcks(ref cache, ref line, message),
            (AckCount, SM_AD or OM_AC) => CountAcks(ref cache, ref line, message),
            (InvAck, IM_AD or SM_AD or OM_AC) => NoteEarlyAck(ref line),
            (InvAck, XM_A) => StoreOnLastAck(ref cache, ref line, change: -1),
            (PutAck, MI_A or OI_A or EI_A or SI_A or II_A) => I,

            (Inv, S) => Acknowledge(ref cache, message, then: I),
            (Inv, SI_A) => Acknowledge(ref cache, message, then: II_A),
            (Inv, MI_A or OI_A or EI_A) => Acknowledge(ref cache, message, then: II_A), // it overtook the PutAck
            (Inv, SM_AD) => Acknowledge(ref cache, message, then: IM_AD), // another writer won the race
            (Inv, IS_D) => Acknowledge(ref cache, message, then: IS_DI),
            (Inv, I or IS_DI or IM_AD or II_A) => Acknowledge(ref cache, message, then: line.State), // only a possible sharer

            (FwdGetS, E) => Share(ref cache, message, OwnerClean, then: S),
            (FwdGetS, EI_A) => Share(ref cache, message, OwnerClean, then: SI_A),
            (FwdGetS, M) when owned => Share(ref cache, message, OwnerKeeps, then: O),
            (FwdGetS, MI_A) when owned => Share(ref cache, message, OwnerKeeps, then: OI_A),
            (FwdGetS, M) => ShareAndWriteHome(ref cache, message, then: S),
            (FwdGetS, MI_A) => ShareAndWriteHome(ref cache, message, then: SI_A),
            (FwdGetS, O or OI_A or OM_AC) => Share(ref cache, message, OwnerKeeps, then: line.State),

            (FwdGetM, E or O or M) => HandOver(ref cache, message, then: I),
            (FwdGetM, EI_A or OI_A or MI_A) => HandOver(ref cache, message, then: II_A),
            (FwdGetM, OM_AC) => HandOver(ref cache, message, then: IM_AD), // another writer won the race

            (Recall, E) => TellHome(ref cache, OwnerClean, then: I),
            (Recall, EI_A) => TellHome(ref cache, OwnerClean, then: II_A),
            (Recall, O or M) => WriteHome(ref cache, OwnerData, then: I),
            (Recall, OI_A or MI_A) => WriteHome(ref cache, OwnerData, then: II_A),
            (Recall, OM_AC) => WriteHome(ref cache, OwnerData, then: IM_AD),

            // The home has made us the owner, and this overtook our data or acks.
            (FwdGetS or FwdGetM or Recall, IS_D or IS_DI or IM_AD or SM_AD or XM_A) => Stall(ref cache, line.State),

            _ => NoRule(ref cache, line.State),
        };

    private static CacheState FillAndCountAcks<TCache>(ref TCache cache, ref CacheLine line, Message grant)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return CountAcks(ref cache, ref line, grant);
    }

    private static CacheState CountAcks<TCache>(ref TCache cache, ref CacheLine line, Message grant)
        where TCache : struct, ICacheContext
    {
        line.OwesUnblock = grant.Flag;
        return StoreOnLastAck(ref cache, ref line, change: grant.Count);
    }

    private static CacheState NoteEarlyAck(ref CacheLine line)
    {
        line.Acks--;
        return line.State;
    }

    private static CacheState StoreOnLastAck<TCache>(ref TCache cache, ref CacheLine line, short change)
        where TCache : struct, ICacheContext
    {
        line.Acks += change;
        if (line.Acks != 0) return XM_A;
        if (line.OwesUnblock) cache.Send(NodeId.Home, Message.Of(Unblock));
        line.OwesUnblock = false;
        return Complete(ref cache, then: M);
    }

    private static CacheState Acknowledge<TCache>(ref TCache cache, Message invalidation, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Send(invalidation.Requester, Message.Of(InvAck));
        return then;
    }

    private static CacheState Share<TCache>(ref TCache cache, Message forward, Kind report, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.SendData(forward.Requester, Message.Of(Data));
        return TellHome(ref cache, report, then);
    }

    private static CacheState ShareAndWriteHome<TCache>(ref TCache cache, Message forward, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.SendData(forward.Requester, Message.Of(Data));
        return WriteHome(ref cache, OwnerData, then);
    }

    private static CacheState HandOver<TCache>(ref TCache cache, Message forward, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.SendData(forward.Requester, Message.Of(Data) with { Count = forward.Count, Flag = true });
        return then;
    }
}
