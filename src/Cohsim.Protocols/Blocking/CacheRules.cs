using static Cohsim.Protocols.Blocking.CacheState;
using static Cohsim.Protocols.Blocking.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Blocking;

/// <summary>The cache's table in <see cref="BlockingProtocol"/>.</summary>
/// <param name="forwardState">Whether a clean line that is shared has a cache as its owner.</param>
/// <param name="migratory">Whether a cache that has written a line gives it whole to a reader.</param>
/// <param name="movingOwner">Whether the reader of a dirty line becomes its owner.</param>
/// <param name="predicts">Whether a reader may go straight to a predicted owner.</param>
internal readonly struct CacheRules(bool forwardState, bool migratory, bool movingOwner, bool predicts) : ICacheRules<CacheLine>
{
    public Permission PermissionOf(in CacheLine line) => line.State switch
    {
        M => Permission.Write,
        E or Mm => Permission.Exclusive,
        S or F or O or SM_AD or FM_AC or OM_AC => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in CacheLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => predicts ? AskPredictedOwner(ref cache) : TellHome(ref cache, GetS, then: IS_D),
            (I, true) => TellHome(ref cache, GetM, then: IM_AD),
            (S, true) => TellHome(ref cache, GetM, then: SM_AD),
            (F, true) => TellHome(ref cache, GetM, then: FM_AC),
            (O, true) => TellHome(ref cache, GetM, then: OM_AC),
            (E or Mm, true) => Complete(ref cache, then: M),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S => I,
            F or E => PutBack(ref cache, line, FI_L),
            O or Mm or M => PutBack(ref cache, line, OI_L),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((Kind)message.Kind, line.State) switch
        {
            (Data, IS_D) => FinishRead(ref cache, message),
            (Data, IM_AD or SM_AD) => FillAndCountAcks(ref cache, ref line, message),
            (AckCount, FM_AC or OM_AC) => StoreOnLastAck(ref cache, ref line, message.Count),
            (InvAck, IM_AD or SM_AD or FM_AC or OM_AC) => NoteEarlyAck(ref line),
            (InvAck, XM_A) => StoreOnLastAck(ref cache, ref line, change: -1),
            (PutAck, FI_A or OI_A or II_A) => I,

            // While the home is busy with another request, it has not begun on this cache's.
            (Inv or Revoke, S) => Acknowledge(ref cache, message, then: I),
            (Inv or Revoke, SM_AD) => Acknowledge(ref cache, message, then: IM_AD),
            (Inv or Revoke, IS_L) => Acknowledge(ref cache, message, then: IS_LI),
            (Inv or Revoke, I or IS_D or IS_LI or IM_AD or II_A) => Acknowledge(ref cache, message, then: line.State),
            (Inv, FI_A or OI_A) => Acknowledge(ref cache, message, then: II_A), // it overtook the PutAck

            (FwdGetS or FwdGetM or Recall, F or O or FM_AC or OM_AC or FI_L or OI_L) when line.Loans > 0 =>
                AwaitLoans(ref cache, ref line, message),
            (FwdGetS, M) when migratory => Supply(ref cache, ref line, message, Mm, then: I),
            (FwdGetS, O or Mm or M) when !movingOwner => SupplyAndStay(ref cache, ref line, message, then: O),
            (FwdGetS, OM_AC or OI_A) when !movingOwner => SupplyAndStay(ref cache, ref line, message, then: line.State),
            (FwdGetS, E or F) => Supply(ref cache, ref line, message, CleanReader, then: S),
            (FwdGetS, O or Mm or M) => Supply(ref cache, ref line, message, O, then: S),
            (FwdGetS, FM_AC) => Supply(ref cache, ref line, message, CleanReader, then: SM_AD),
            (FwdGetS, OM_AC) => Supply(ref cache, ref line, message, O, then: SM_AD),
            (FwdGetS, FI_A) => Supply(ref cache, ref line, message, CleanReader, then: II_A),
            (FwdGetS, OI_A) => Supply(ref cache, ref line, message, O, then: II_A),

            (FwdGetM or Recall, F or E or O or Mm or M) => Surrender(ref cache, ref line, message, then: I),
            (FwdGetM or Recall, FM_AC or OM_AC) => Surrender(ref cache, ref line, message, then: IM_AD),
            (FwdGetM or Recall, FI_A or OI_A) => Surrender(ref cache, ref line, message, then: II_A),

            (Borrow, F or E) when MayLend(line, cache.Caches) => Lend(ref cache, ref line, message.Sender, then: F),
            (Borrow, O or Mm or M) when MayLend(line, cache.Caches) => Lend(ref cache, ref line, message.Sender, then: O),
            (Borrow, _) => Refuse(ref cache, message.Sender, then: line.State),
            (Lent, IS_L) => FillAndComplete(ref cache, then: S),
            (Lent, IS_LI) => FillAndComplete(ref cache, then: I), // good for this one load
            (Refused, IS_L or IS_LI) => TellHome(ref cache, GetS, then: IS_D),
            (LoanAck, F or O or FM_AC or OM_AC or XM_A or FI_L or OI_L) => SettleLoan(ref cache, ref line),

            _ => NoRule(ref cache, line.State),
        };

    private CacheState CleanReader => forwardState ? F : S;

    // A reader that loses its copy may borrow again before its last loan is settled, so loans need a bound.
    private static bool MayLend(CacheLine line, int caches) => !line.Closing && line.Loans < caches - 1;

    private static CacheState AskPredictedOwner<TCache>(ref TCache cache)
        where TCache : struct, ICacheContext
    {
        NodeSet owner = cache.Predict(WriterPredictor.Owner);
        if (owner.Count != 1) return TellHome(ref cache, GetS, then: IS_D);
        cache.Multicast(owner, Message.Of(Borrow));
        return IS_L;
    }

    private static CacheState PutBack<TCache>(ref TCache cache, CacheLine line, CacheState waiting)
        where TCache : struct, ICacheContext =>
        line.Loans > 0 ? waiting
        : waiting == FI_L ? TellHome(ref cache, Put, then: FI_A)
        : WriteHome(ref cache, Put, then: OI_A, flag: true);

    private static CacheState FinishRead<TCache>(ref TCache cache, Message data)
        where TCache : struct, ICacheContext
    {
        cache.Learn(WriterPredictor.Supplied, data.Sender);
        cache.Send(NodeId.Home, Message.Of(Unblock) with { Tag = data.Tag, Flag = data.Flag });
        return FillAndComplete(ref cache, then: (CacheState)data.Tag);
    }

    private static CacheState FillAndCountAcks<TCache>(ref TCache cache, ref CacheLine line, Message data)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return StoreOnLastAck(ref cache, ref line, data.Count);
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
        if (line.Acks != 0 || line.Loans != 0) return XM_A;
        cache.Send(NodeId.Home, Message.Of(Unblock) with { Tag = (int)M });
        return Complete(ref cache, then: M);
    }

    private static CacheState Acknowledge<TCache>(ref TCache cache, Message order, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Send(order.Requester, Message.Of((Kind)order.Kind == Inv ? InvAck : LoanAck));
        return then;
    }

    private static CacheState Supply<TCache>(
        ref TCache cache, ref CacheLine line, Message forward, CacheState reader, CacheState then)
        where TCache : struct, ICacheContext
    {
        line.Closing = false;
        cache.SendData(forward.Requester, Message.Of(Data) with { Tag = (int)reader });
        return then;
    }

    private static CacheState SupplyAndStay<TCache>(ref TCache cache, ref CacheLine line, Message forward, CacheState then)
        where TCache : struct, ICacheContext
    {
        line.Closing = false;
        cache.SendData(forward.Requester, Message.Of(Data) with { Tag = (int)S, Flag = true });
        return then;
    }

    private static CacheState Surrender<TCache>(ref TCache cache, ref CacheLine line, Message order, CacheState then)
        where TCache : struct, ICacheContext
    {
        line.Closing = false;
        if ((Kind)order.Kind == FwdGetM) cache.SendData(order.Requester, Message.Of(Data) with { Count = order.Count });
        else if (line.State is F or E or FM_AC or FI_A) cache.Send(NodeId.Home, Message.Of(Returned));
        else cache.SendData(NodeId.Home, Message.Of(Returned) with { Flag = true });
        return then;
    }

    private static CacheState Lend<TCache>(ref TCache cache, ref CacheLine line, NodeId reader, CacheState then)
        where TCache : struct, ICacheContext
    {
        line.Loans++;
        cache.SendData(reader, Message.Of(Lent));
        cache.Send(NodeId.Home, Message.Of(Loan) with { Requester = reader });
        return then;
    }

    private static CacheState Refuse<TCache>(ref TCache cache, NodeId reader, CacheState then)
        where TCache : struct, ICacheContext
    {
        cache.Send(reader, Message.Of(Refused));
        return then;
    }

    // An owner stays one until the home knows of every copy that it has lent.
    private static CacheState AwaitLoans<TCache>(ref TCache cache, ref CacheLine line, Message order)
        where TCache : struct, ICacheContext
    {
        if (line.Closing) return Stall(ref cache, line.State);
        line.Closing = true;
        cache.Keep(order);
        return line.State;
    }

    private static CacheState SettleLoan<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        line.Loans--;
        return line.State switch
        {
            XM_A => StoreOnLastAck(ref cache, ref line, change: 0),
            FI_L or OI_L => PutBack(ref cache, line, line.State),
            _ => line.State,
        };
    }
}
