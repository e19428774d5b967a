using static Cohsim.Protocols.Origin.CacheState;
using static Cohsim.Protocols.Origin.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Origin;

/// <summary>The cache's table in <see cref="OriginProtocol"/>.</summary>
/// <param name="eager">Whether a write is performed before its invalidations are acknowledged.</param>
/// <param name="patience">The refusals after which a request is urgent; 0 for never.</param>
internal readonly struct CacheRules(bool eager, int patience) : ICacheRules<CacheLine>
{
    public Permission PermissionOf(in CacheLine line) => line.State switch
    {
        M or M_A => Permission.Write,
        E => Permission.Exclusive,
        S or SM_D => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in CacheLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => TellHome(ref cache, Read, then: IS_D),
            (I, true) => TellHome(ref cache, ReadEx, then: IM_D),
            (S, true) => TellHome(ref cache, Upgrade, then: SM_D),
            (E, true) => Complete(ref cache, then: M),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S or E => I,
            M => Discard(ref cache, WriteHome(ref cache, Writeback, then: MI_A)),
            M_A => Stall(ref cache, M_A),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((Kind)message.Kind, line.State) switch
        {
            (SharedReply, IS_D) => FinishRead(ref cache, ref line, Fill(ref cache, then: S)),
            (ExReply, IS_D) => FinishRead(ref cache, ref line, Fill(ref cache, then: E)),
            (SpecReply, IS_D) => Fill(ref cache, then: IS_O),
            (OwnerData, IS_D) => Fill(ref cache, then: IS_H),
            (OwnerAck, IS_D) => IS_HD,
            (OwnerData, IS_O) or (SpecReply, IS_HD) => FinishRead(ref cache, ref line, Fill(ref cache, then: S)),
            (OwnerAck, IS_O) or (SpecReply, IS_H) => FinishRead(ref cache, ref line, then: S),

            (ExReply, IM_D) => FillAndExpectAcks(ref cache, ref line, message.Count),
            (UpgradeAck, SM_D) => ExpectAcks(ref cache, ref line, message.Count),
            (InvAck, IM_D or SM_D) => CountAck(ref line, last: line.State),
            (InvAck, IM_A) => --line.Acks == 0 ? Complete(ref cache, then: M) : IM_A,
            (InvAck, M_A) => CountAck(ref line, last: M),
            (SpecReply, IM_D) => Fill(ref cache, then: IM_O),
            (OwnerData, IM_D) => Fill(ref cache, then: IM_H),
            (OwnerAck, IM_D) => IM_HD,
            (OwnerData, IM_O) or (SpecReply, IM_HD) => FillAndComplete(ref cache, then: M),
            (OwnerAck, IM_O) or (SpecReply, IM_H) => Complete(ref cache, then: M),

            (Nack, IS_D or IM_D or SM_D) => Refused(ref cache, ref line, listed: message.Flag),

            (Inv, S) => Acknowledge(ref cache, message, then: I),
            (Inv, SM_D) => Acknowledge(ref cache, message, Discard(ref cache, then: IM_D)), // the upgrade will be refused
            (Inv, IS_D or IS_O or IS_H or IS_HD) => AcknowledgeDuringRead(ref cache, ref line, message),
            (Inv, I or IM_D or IM_O) => Acknowledge(ref cache, message, then: line.State),

            (IntervShared or IntervEx, _) => Intervene(ref cache, ref line, message),
            (WritebackAck, MI_A) or (WritebackBusyAck, II_A) => I,
            (WritebackBusyAck, MI_A) => MI_V,

            _ => NoRule(ref cache, line.State),
        };

    private static CacheState Intervene<TCache>(ref TCache cache, ref CacheLine line, Message intervention)
        where TCache : struct, ICacheContext
    {
        // It may be for the copy on its way, or for a clean one dropped earlier. In that case a refusal is on its way.
        bool waits = line.State is IS_D or IM_D or IM_O or IM_H or IM_HD or SM_D or IM_A or M_A;
        if (waits && line.Holding) return Stall(ref cache, line.State);
        line.Holding = waits;
        if (waits)
        {
            cache.Keep(intervention);
            return line.State;
        }

        CacheState left = (Kind)intervention.Kind == IntervShared ? S : I;
        return line.State switch
        {
            M => AnswerDirty(ref cache, intervention, then: left),
            E => AnswerClean(ref cache, intervention, then: left),
            I => AnswerClean(ref cache, intervention, then: I),
            IS_N => TellHome(ref cache, Read, AnswerClean(ref cache, intervention, then: IS_D)),
            IM_N => TellHome(ref cache, ReadEx, AnswerClean(ref cache, intervention, then: IM_D)),

            // It has crossed the write-back, and the home answers it.
            MI_A => II_A,
            MI_V => I,
            _ => NoRule(ref cache, line.State),
        };
    }

    private static CacheState Discard<TCache>(ref TCache cache, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.DiscardData();
        return then;
    }

    private static CacheState Fill<TCache>(ref TCache cache, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return then;
    }

    // No invalidation is for an exclusive copy, so that one stays.
    private static CacheState FinishRead<TCache>(ref TCache cache, ref CacheLine line, CacheState then)
        where TCache : struct, ICacheContext
    {
        if (line.Invalidated && then == S) then = I;
        line.Invalidated = false;
        return Complete(ref cache, then);
    }

    private static CacheState CountAck(ref CacheLine line, CacheState last) => --line.Acks == 0 ? last : line.State;

    private static CacheState Acknowledge<TCache>(ref TCache cache, Message invalidation, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Send(invalidation.Requester, Message.Of(InvAck));
        return then;
    }

    private static CacheState AcknowledgeDuringRead<TCache>(ref TCache cache, ref CacheLine line, Message invalidation)
        where TCache : struct, ICacheContext
    {
        line.Invalidated = true;
        return Acknowledge(ref cache, invalidation, then: line.State);
    }

    private static CacheState AnswerDirty<TCache>(ref TCache cache, Message intervention, CacheState then)
        where TCache : struct, ICacheContext
    {
        if (intervention.Requester.IsHome) return WriteHome(ref cache, Revision, then, flag: true);
        cache.SendData(intervention.Requester, Message.Of(OwnerData));
        return then == S ? WriteHome(ref cache, Revision, then, flag: true) : TellHome(ref cache, Revision, then);
    }

    private static CacheState AnswerClean<TCache>(ref TCache cache, Message intervention, CacheState then)
        where TCache : struct, ICacheContext
    {
        if (!intervention.Requester.IsHome) cache.Send(intervention.Requester, Message.Of(OwnerAck));
        return TellHome(ref cache, Revision, then);
    }

    private CacheState FillAndExpectAcks<TCache>(ref TCache cache, ref CacheLine line, short count)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return ExpectAcks(ref cache, ref line, count);
    }

    private CacheState ExpectAcks<TCache>(ref TCache cache, ref CacheLine line, short count)
        where TCache : struct, ICacheContext
    {
        line.Acks += count;
        return line.Acks == 0 ? Complete(ref cache, then: M) : eager ? Complete(ref cache, then: M_A) : IM_A;
    }

    // A listed owner holds the home's intervention until its request is answered, so that request may not wait at the home.
    private CacheState Refused<TCache>(ref TCache cache, ref CacheLine line, bool listed)
        where TCache : struct, ICacheContext
    {
        line.Invalidated = false;
        cache.DiscardData();
        if (line.Holding) return line.State == IS_D ? IS_N : IM_N;
        bool urgent = patience > 0 && !listed && cache.StaysUnused((byte)(patience - 1));
        return line.State == IS_D
            ? TellHome(ref cache, urgent ? UrgentRead : Read, then: IS_D)
            : TellHome(ref cache, urgent ? UrgentReadEx : ReadEx, then: IM_D);
    }
}
