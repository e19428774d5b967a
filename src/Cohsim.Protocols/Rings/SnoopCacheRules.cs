using static Cohsim.Protocols.Rings.SnoopKind;
using static Cohsim.Protocols.Rings.SnoopState;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Rings;

/// <summary>I, S and M are the paper's INV, RS and WE.</summary>
internal enum SnoopState : byte
{
    I,
    S,
    M,

    /// <summary>A reader whose probe is out.</summary>
    IS_P,

    /// <summary>It was acknowledged; waiting for the data.</summary>
    IS_D,

    /// <summary>A writer whose probe is out.</summary>
    IM_P,
    SM_P,
    IM_D,
}

internal struct SnoopLine
{
    public SnoopState State;

    /// <summary>
    /// Whether another writer's probe has passed since this cache sent its own. That probe may yet be acknowledged, and will
    /// not come by again, so this cache must not end up in S.
    /// </summary>
    public bool Passed;

    public override readonly string ToString() => Passed ? $"{State} (passed)" : $"{State}";
}

/// <summary>The cache's table in <see cref="RingSnoopProtocol"/>.</summary>
internal readonly struct SnoopCacheRules : ICacheRules<SnoopLine>
{
    public Permission PermissionOf(in SnoopLine line) => line.State switch
    {
        M => Permission.Write,
        S or SM_P => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in SnoopLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref SnoopLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => Probe(ref cache, ref line, GetS, then: IS_P),
            (I, true) => Probe(ref cache, ref line, GetM, then: IM_P),
            (S, true) => Probe(ref cache, ref line, Inv, then: SM_P),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref SnoopLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S => I,
            M => WriteHome(ref cache, WriteBack, then: I),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref SnoopLine line, Message message)
        where TCache : struct, ICacheContext
    {
        bool acknowledged = message.Count == RingSnoopProtocol.Ack;
        line.State = ((SnoopKind)message.Kind, line.State) switch
        {
            (GetS, M) when cache.HoldsOff() => M,
            (GetS, M) => Supply(ref cache, message, then: line.Passed ? I : S),
            (GetS, S or IS_P or IS_D or IM_P or SM_P or IM_D) => line.State,

            (GetM, M) when !cache.HoldsOff() => Supply(ref cache, message, then: I),
            (GetM or Inv, S) => I,
            (GetM or Inv, SM_P) => NotePassing(ref line, then: IM_P),

            // An Inv that meets a dirty line has lost its own copy, and comes again as a GetM.
            (GetM or Inv, M or IS_P or IS_D or IM_P or IM_D) => NotePassing(ref line, then: line.State),

            (GetBack, IS_P) when acknowledged => IS_D,
            (GetBack, IM_P) when acknowledged => IM_D,
            (InvBack, SM_P) when acknowledged => Complete(ref cache, then: M),
            (InvBack, IM_P) when acknowledged => TellHome(ref cache, Fetch, then: IM_D),
            (GetBack, IS_P) => Retry(ref cache, ref line, GetS),
            (GetBack or InvBack, IM_P) => Retry(ref cache, ref line, GetM),
            (InvBack, SM_P) => Retry(ref cache, ref line, Inv),

            (Data, IS_P or IM_P) => Stall(ref cache, line.State), // the line is faster than the rest of the lap
            (Data, IS_D) => FinishRead(ref cache, message, then: line.Passed ? I : S), // in I it has served this one load
            (Data, IM_D) => FillAndComplete(ref cache, then: M),

            _ => NoRule(ref cache, line.State),
        };
    }

    // A new probe is behind all that have passed, so it cannot come back before they have ended.
    private static SnoopState Probe<TCache>(ref TCache cache, ref SnoopLine line, SnoopKind kind, SnoopState then)
        where TCache : struct, ICacheContext
    {
        line.Passed = false;
        cache.Circulate(Message.Of(kind));
        return then;
    }

    private static SnoopState Retry<TCache>(ref TCache cache, ref SnoopLine line, SnoopKind kind)
        where TCache : struct, ICacheContext
    {
        cache.Count(RingSnoopProtocol.Retries);
        return Probe(ref cache, ref line, kind, then: line.State);
    }

    private static SnoopState NotePassing(ref SnoopLine line, SnoopState then)
    {
        line.Passed = true;
        return then;
    }

    private static SnoopState Supply<TCache>(ref TCache cache, Message probe, SnoopState then)
        where TCache : struct, ICacheContext
    {
        cache.Signal(RingSnoopProtocol.Ack);
        cache.SendData(probe.Sender, Message.Of(Data));
        return then;
    }

    private static SnoopState FinishRead<TCache>(ref TCache cache, Message data, SnoopState then)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        if (!data.Sender.IsHome) cache.SendData(NodeId.Home, Message.Of(WriteBack));
        return Complete(ref cache, then);
    }
}
