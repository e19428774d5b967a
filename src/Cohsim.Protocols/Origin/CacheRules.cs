using static Cohsim.Protocols.Origin.CacheState;
using static Cohsim.Protocols.Origin.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Origin;

/// <summary>The cache's table in <see cref="OriginProtocol"/>.</summary>
/// <param name="eager">Whether a write is performed before its invalidations are acknowledged.</param>
/// <param name="patience">The refusals after which a request is urgent; 0 for never.</param>
/// <param name="backoff">The cycles from a refusal to the next try.</param>
internal readonly struct CacheRules(bool eager, int patience, int backoff) : ICacheRules<CacheLine>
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
            M => WriteHome(ref cache, Writeback, then: MI_A),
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

            (Nack, IS_D) => BackOff(ref cache, ref line, message, then: IS_N),
            (Nack, IM_D or SM_D) => BackOff(ref cache, ref line, message, then: IM_N),
            (Retry, IS_N) => TellHome(ref cache, IsUrgent(ref cache, message) ? UrgentRead : Read, then: IS_D),
            (Retry, IM_N) => TellHome(ref cache, IsUrgent(ref cache, message) ? UrgentReadEx : ReadEx, then: IM_D),

            (Inv, S) => Acknowledge(ref cache, message, then: I),
            (Inv, SM_D) => Acknowledge(ref cache, message, then: IM_D), // the upgrade will be refused
            (Inv, IS_D or IS_O or IS_H or IS_HD) => AcknowledgeDuringRead(ref cache, ref line, message),
            (Inv, I or IS_N or IM_D or IM_O or IM_N) => Acknowledge(ref cache, message, then: line.State),

            (IntervShared, M) => AnswerDirty(ref cache, message, then: S),
            (IntervEx, M) => AnswerDirty(ref cache, message, then: I),
            (IntervShared, E) => AnswerClean(ref cache, message, then: S),
            (IntervEx, E) => AnswerClean(ref cache, message, then: I),
            (IntervShared or IntervEx, I or IS_N or IM_N) => AnswerClean(ref cache, message, then: line.State),

            // It may be for the copy on its way, or for a clean one dropped earlier. In that case a refusal is on its way.
            (IntervShared or IntervEx, IS_D or IM_D) => Stall(ref cache, line.State),
            (IntervShared or IntervEx, IM_O or IM_H or IM_HD or SM_D or IM_A or M_A) => Stall(ref cache, line.State),

            // The home answers an intervention that crosses a write-back.
            (IntervShared or IntervEx, MI_A) => II_A,
            (WritebackBusyAck, MI_A) => MI_V,
            (WritebackAck, MI_A) or (WritebackBusyAck, II_A) or (IntervShared or IntervEx, MI_V) => I,

            _ => NoRule(ref cache, line.State),
        };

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

    private CacheState BackOff<TCache>(ref TCache cache, ref CacheLine line, Message refusal, CacheState then)
        where TCache : struct, ICacheContext
    {
        line.Invalidated = false;
        cache.SetTimer(Message.Of(Retry) with { Flag = refusal.Flag }, new(Cycles: backoff));
        return then;
    }

    // A listed owner holds the home's intervention until its request is answered, so that request may not wait at the home.
    private bool IsUrgent<TCache>(ref TCache cache, Message alarm)
        where TCache : struct, ICacheContext => patience > 0 && !alarm.Flag && cache.StaysUnused((byte)(patience - 1));
}
