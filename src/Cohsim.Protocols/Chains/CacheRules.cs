using static Cohsim.Protocols.Chains.CacheState;
using static Cohsim.Protocols.Chains.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Chains;

/// <summary>The cache's table in <see cref="ChainedProtocol"/>.</summary>
internal readonly struct CacheRules : ICacheRules<CacheLine>
{
    public Permission PermissionOf(in CacheLine line) => line.State switch
    {
        M => Permission.Write,
        E => Permission.Exclusive,
        S or F or O or SM_MD or FM_MD or OM_MD or SM_D => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in CacheLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => TellHome(ref cache, Rd, then: IS_MD),
            (I, true) => TellHome(ref cache, Rfo, then: IM_MD),
            (S, true) => TellHome(ref cache, Rfo, then: SM_MD),
            (F, true) => TellHome(ref cache, Rfo, then: FM_MD),
            (O, true) => TellHome(ref cache, Rfo, then: OM_MD),
            (E, true) => Complete(ref cache, then: M),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S => TellHome(ref cache, Victim, then: II_A),
            F or E => TellHome(ref cache, Victim, then: FI_A),
            O or M => WriteHome(ref cache, Victim, then: OI_A, flag: true),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((Kind)message.Kind, line.State) switch
        {
            (Marker, IS_MD) => IS_D,
            (Data, IS_D) => FillAndComplete(ref cache, then: (CacheState)message.Tag),
            (Data, IS_MD) => FillEarly(ref cache, ref line, granted: (CacheState)message.Tag, then: IS_M),
            (Marker, IS_M) => ReadAsGranted(ref cache, ref line),

            (Marker, IM_MD) => CountAcks(ref line, message.Count, then: IM_D),
            (Marker, SM_MD) => CountAcks(ref line, message.Count, then: SM_D),
            (Marker, FM_MD or OM_MD) when message.Flag => StoreOnLastAck(ref cache, ref line, message.Count),
            (Marker, XM_M) => StoreOnLastAck(ref cache, ref line, message.Count),
            (Data, IM_MD or SM_MD) => FillEarly(ref cache, ref line, granted: I, then: XM_M),
            (Data, IM_D or SM_D) => FillAndStoreOnLastAck(ref cache, ref line),
            (InvAck, IM_MD or SM_MD or FM_MD or OM_MD or XM_M or IM_D or SM_D) => CountAcks(ref line, -1, then: line.State),
            (InvAck, XM_A) => StoreOnLastAck(ref cache, ref line, change: -1),
            (VictimAck, FI_A or OI_A or II_A) => I,

            // Behind the marker, they are for the copy that is still to come. A probe that waits is a link of the chain.
            (PrbRd or PrbRfo or BackInv, IS_D or IM_D or SM_D or XM_A) => Stall(ref cache, line.State),
            (Inv, IS_D) => Stall(ref cache, line.State), // for a supplier it comes behind a probe, and waits there

            // Ahead of it they are for the old copy (the early race), as they are ahead of a victim's ack (the late race).
            (PrbRd, F or E) => Share(ref cache, message, role: F, keeping: F, passing: S),
            (PrbRd, O or M) => Share(ref cache, message, role: O, keeping: O, passing: S),
            (PrbRd, FM_MD) => Share(ref cache, message, role: F, keeping: FM_MD, passing: SM_MD),
            (PrbRd, OM_MD) => Share(ref cache, message, role: O, keeping: OM_MD, passing: SM_MD),
            (PrbRd, FI_A) => Share(ref cache, message, role: F, keeping: FI_A, passing: II_A),
            (PrbRd, OI_A) => Share(ref cache, message, role: O, keeping: OI_A, passing: II_A),

            (PrbRfo or BackInv, F or E or O or M) => Surrender(ref cache, line, message, then: I),
            (PrbRfo or BackInv, FM_MD or OM_MD) => Surrender(ref cache, line, message, then: IM_MD),
            (PrbRfo or BackInv, FI_A or OI_A) => Surrender(ref cache, line, message, then: II_A),

            (Inv, S) => Acknowledge(ref cache, message, then: I),
            (Inv, SM_MD) => Acknowledge(ref cache, message, then: IM_MD),
            (Inv, II_A) => Acknowledge(ref cache, message, then: II_A),

            _ => NoRule(ref cache, line.State),
        };

    private static CacheState FillEarly<TCache>(ref TCache cache, ref CacheLine line, CacheState granted, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        line.Granted = granted;
        return then;
    }

    private static CacheState ReadAsGranted<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        (CacheState granted, line.Granted) = (line.Granted, I);
        return Complete(ref cache, then: granted);
    }

    private static CacheState CountAcks(ref CacheLine line, short change, CacheState then)
    {
        line.Acks += change;
        return then;
    }

    private static CacheState FillAndStoreOnLastAck<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return StoreOnLastAck(ref cache, ref line, change: 0);
    }

    private static CacheState StoreOnLastAck<TCache>(ref TCache cache, ref CacheLine line, short change)
        where TCache : struct, ICacheContext
    {
        line.Acks += change;
        return line.Acks == 0 ? Complete(ref cache, then: M) : XM_A;
    }

    // The duty to write back goes with the role of supplier.
    private static CacheState Share<TCache>(
        ref TCache cache, Message probe, CacheState role, CacheState keeping, CacheState passing)
        where TCache : struct, ICacheContext
    {
        cache.SendData(probe.Requester, Message.Of(Data) with { Tag = (int)(probe.Flag ? S : role) });
        return probe.Flag ? keeping : passing;
    }

    private static CacheState Surrender<TCache>(ref TCache cache, CacheLine line, Message probe, CacheState then)
        where TCache : struct, ICacheContext
    {
        if ((Kind)probe.Kind == PrbRfo) cache.SendData(probe.Requester, Message.Of(Data));
        else if (line.State is F or E or FM_MD or FI_A) cache.Send(NodeId.Home, Message.Of(Returned));
        else cache.SendData(NodeId.Home, Message.Of(Returned) with { Flag = true });
        return then;
    }

    private static CacheState Acknowledge<TCache>(ref TCache cache, Message invalidation, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Send(invalidation.Requester, Message.Of(InvAck));
        return then;
    }
}
