using static Cohsim.Protocols.RuleSteps;
using static Cohsim.Protocols.Snooping.BusActions;
using static Cohsim.Protocols.Snooping.BusKind;
using static Cohsim.Protocols.Snooping.InvalidatingState;

namespace Cohsim.Protocols.Snooping;

/// <summary>The cache's table for MSI, MESI, MOESI and Berkeley.</summary>
/// <param name="exclusive">Whether a lone reader gets state E.</param>
/// <param name="owned">Whether a dirty line passes between caches without being written to memory.</param>
/// <param name="upgrades">Whether a write in state S only invalidates, rather than read the line again.</param>
/// <param name="silent">Whether a copy in state S is dropped without a word.</param>
internal readonly struct InvalidatingRules(bool exclusive, bool owned, bool upgrades, bool silent) : ICacheRules<InvalidatingLine>
{
    public Permission PermissionOf(in InvalidatingLine line) => line.State switch
    {
        M => Permission.Write,
        E => Permission.Exclusive,
        S or O or SM_B or OM_B or SM_D or XM_R => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in InvalidatingLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref InvalidatingLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => AskForBus(ref cache, then: IS_B, Permission.Read),
            (I, true) => AskForBus(ref cache, then: IM_B, Permission.Write),
            (S, true) => AskForBus(ref cache, then: SM_B, Permission.Write),
            (O, true) => AskForBus(ref cache, then: OM_B, Permission.Write),
            (E, true) => Complete(ref cache, then: M),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref InvalidatingLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            S when !silent => AskForBus(ref cache, then: SI_B),
            S or E => I,
            O => AskForBus(ref cache, then: OI_B),
            M => AskForBus(ref cache, then: MI_B),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref InvalidatingLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((BusKind)message.Kind, line.State) switch
        {
            // This cache's own transaction.
            (Grant, IS_B) => Broadcast(ref cache, BusRd, then: IS_R),
            (Grant, IM_B) => Broadcast(ref cache, BusRdX, then: IM_D),
            (Grant, SM_B) when !upgrades => Broadcast(ref cache, BusRdX, then: SM_D),
            (Grant, SM_B or OM_B) => Broadcast(ref cache, BusUpgr, then: XM_R),
            (Grant, MI_B or OI_B) => BroadcastData(ref cache, BusWB, then: XI_R),
            (Grant, II_B) => I,

            (Snooped, IS_R) => exclusive && !Raised(message, Wires.Shared) ? IE_D : IS_D,
            (Snooped, IM_D or SM_D) => line.State,
            (Snooped, XM_R) => Complete(ref cache, then: M),
            (Snooped, XI_R) => I,

            (Data or Flush or Supply, IS_D) => FillAndComplete(ref cache, then: S),
            (Data or Flush, IE_D) => FillAndComplete(ref cache, then: E),
            (Data or Flush or Supply, IM_D or SM_D) => FillAndComplete(ref cache, then: M),

            // Another cache's.
            (BusRd, S or E) => Raise(ref cache, Wires.Shared, then: S),
            (BusRd, SM_B) => Raise(ref cache, Wires.Shared, then: SM_B),
            (BusRd, M) when owned => SupplyLine(ref cache, message, Wires.Shared, then: O),
            (BusRd, MI_B) when owned => SupplyLine(ref cache, message, Wires.Shared, then: OI_B),
            (BusRd, O or OM_B or OI_B) => SupplyLine(ref cache, message, Wires.Shared, then: line.State),
            (BusRd, M) => FlushLine(ref cache, message, Wires.Shared, then: S),
            (BusRd, MI_B) => FlushLine(ref cache, message, Wires.None, then: II_B), // that was the write-back

            (BusRdX, S or E) => I,
            (BusRdX, M or O) => HandOver(ref cache, message, then: I),
            (BusRdX, OM_B) => HandOver(ref cache, message, then: IM_B), // another writer won the bus
            (BusRdX, MI_B or OI_B) => HandOver(ref cache, message, then: II_B),
            (BusRdX or BusUpgr, SM_B) => IM_B, // another writer won the bus, so this one needs the data too
            (BusRdX or BusUpgr, SI_B) => II_B,

            (BusUpgr, S or O) => I, // the writer's copy is as new as the owner's
            (BusUpgr, OM_B) => IM_B,
            (BusUpgr, OI_B) => II_B,

            (BusWB, S or SM_B) => line.State,
            (BusRd or BusWB or BusDrop, SI_B) => SI_B,
            (BusRd or BusRdX or BusUpgr or BusWB or BusDrop, IS_B or IM_B or II_B) => line.State, // no copy

            // Without silent evictions, the last sharer to leave makes the owner exclusive.
            (Grant, SI_B) => Broadcast(ref cache, BusDrop, then: SI_R),
            (BusDrop, S or SM_B) => Raise(ref cache, Wires.Shared, then: line.State),
            (BusDrop, O) => AcknowledgeDrop(ref cache, message),
            (BusDrop, M or MI_B or OM_B or OI_B) => line.State, // nothing to gain
            (Snooped, SI_R) when !Raised(message, Wires.Owned) => I,
            (Snooped, SI_R) => Raised(message, Wires.Shared) ? SI_A : LI_A,
            (DropAck, SI_A) => I,
            (DropAck, LI_A) => PromoteOwner(ref cache, message),
            (Promote, O) => M,
            (Promote, OM_B or OI_B) => line.State, // it has asked for the bus since

            _ => NoRule(ref cache, line.State),
        };

    private static InvalidatingState AcknowledgeDrop<TCache>(ref TCache cache, Message drop)
        where TCache : struct, ICacheContext
    {
        cache.Send(drop.Sender, Message.Of(DropAck));
        return Raise(ref cache, Wires.Owned, then: O);
    }

    private static InvalidatingState PromoteOwner<TCache>(ref TCache cache, Message ack)
        where TCache : struct, ICacheContext
    {
        cache.Send(ack.Sender, Message.Of(Promote));
        return I;
    }

    private InvalidatingState HandOver<TCache>(ref TCache cache, Message request, InvalidatingState then)
        where TCache : struct, ICacheContext =>
        owned ? SupplyLine(ref cache, request, Wires.None, then) : FlushLine(ref cache, request, Wires.None, then);
}
