using static Cohsim.Protocols.RuleSteps;
using static Cohsim.Protocols.Updates.CacheState;
using static Cohsim.Protocols.Updates.Kind;

namespace Cohsim.Protocols.Updates;

/// <summary>The cache's table in <see cref="UpdateProtocol"/>.</summary>
/// <param name="threshold">The updates that an unused copy takes before it is dropped; 0 for any number.</param>
internal readonly struct CacheRules(byte threshold) : ICacheRules<CacheLine>
{
    public Permission PermissionOf(in CacheLine line) => line.State switch
    {
        M => Permission.Write,
        S or SW_G => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in CacheLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => TellHome(ref cache, GetS, then: IS_D),
            (I, true) => AskToWrite(ref cache, then: IW_G),
            (S, true) => AskToWrite(ref cache, then: SW_G),
            (L, false) => Count(ref cache, UpdateProtocol.LockedAccesses, then: LS),
            (L, true) => AskToWrite(ref cache, then: Count(ref cache, UpdateProtocol.LockedAccesses, then: LW_G)),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S => I,
            L => LI,
            M => WriteHome(ref cache, PutM, then: MI_A),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((Kind)message.Kind, line.State) switch
        {
            (Data, IS_D) => FillAndComplete(ref cache, then: S),
            (Data, IS_DI) => FillAndComplete(ref cache, then: I), // good for this one load
            (Grant, IW_G) => FillAndWrite(ref cache, owns: message.Flag),
            (Grant, SW_G) => Write(ref cache, owns: message.Flag),
            (Grant, LW_G) => message.Flag ? LM : LW,
            (PutAck, MI_A) => I,

            (Unlock, L) => TakeWord(ref cache, then: S),
            (Unlock, LS) => Complete(ref cache, then: TakeWord(ref cache, then: S)),
            (Unlock, LI) => I,
            (Unlock, LW_G) => TakeWord(ref cache, then: SW_G),
            (Unlock, LW or LM) => Write(ref cache, owns: TakeWord(ref cache, then: line.State) == LM),

            // The order has overtaken the last write's word, or the grant that makes this cache the owner.
            (Fetch or Inv or LockCopy, L or LS or LI or LW_G or LM) => Stall(ref cache, line.State),
            (Fetch or Inv or LockCopy, IW_G or SW_G) when message.Flag => Stall(ref cache, line.State),

            (Fetch, M) => Surrender(ref cache, then: S),
            (LockCopy, M) => Surrender(ref cache, then: Drops(ref cache) ? I : L),
            (Inv, M) => Surrender(ref cache, then: I),
            (Fetch or Inv or LockCopy, MI_A) => Surrender(ref cache, then: MI_A),

            (LockCopy, S) => Acknowledge(ref cache, then: Drops(ref cache) ? I : L),
            (LockCopy, SW_G) => Acknowledge(ref cache, then: LW_G),
            (Update, S) => Acknowledge(ref cache, then: Drops(ref cache) ? I : TakeWord(ref cache, then: S)),
            (Update, SW_G) => Acknowledge(ref cache, then: TakeWord(ref cache, then: SW_G)),
            (Inv, S) => Acknowledge(ref cache, then: I),
            (Inv, SW_G) => Acknowledge(ref cache, then: IW_G),

            // The order is for a copy that was evicted silently, or has overtaken the new one. The home waits either way.
            (Inv or LockCopy or Update, IS_D) => Acknowledge(ref cache, then: IS_DI),
            (Inv or LockCopy or Update, I or IS_DI or IW_G) => Acknowledge(ref cache, then: line.State),

            _ => NoRule(ref cache, line.State),
        };

    // An update between a load-reserved and its store would fail the store, and two such loops would go on for ever.
    private static CacheState AskToWrite<TCache>(ref TCache cache, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Send(NodeId.Home, Message.Of(cache.Reserves ? GetM : GetW) with { Flag = then != IW_G });
        return then;
    }

    private static CacheState FillAndWrite<TCache>(ref TCache cache, bool owns)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return Write(ref cache, owns);
    }

    private static CacheState Write<TCache>(ref TCache cache, bool owns)
        where TCache : struct, ICacheContext
    {
        cache.Complete();
        return owns ? M : WriteHome(ref cache, Word, then: S);
    }

    private static CacheState TakeWord<TCache>(ref TCache cache, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return Count(ref cache, UpdateProtocol.UpdatedCopies, then);
    }

    private static CacheState Acknowledge<TCache>(ref TCache cache, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Send(NodeId.Home, Message.Of(Ack) with { Flag = then is S or SW_G or L or LW_G });
        return then;
    }

    private static CacheState Surrender<TCache>(ref TCache cache, CacheState then)
        where TCache : struct, ICacheContext => WriteHome(ref cache, AckData, then, flag: then is S or L);

    private static CacheState Count<TCache>(ref TCache cache, int counter, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Count(counter);
        return then;
    }

    private bool Drops<TCache>(ref TCache cache)
        where TCache : struct, ICacheContext
    {
        bool drops = threshold > 0 && cache.StaysUnused(threshold);
        if (drops) cache.Count(UpdateProtocol.DroppedCopies);
        return drops;
    }
}
