using static Cohsim.Protocols.RuleSteps;
using static Cohsim.Protocols.Snooping.BusActions;
using static Cohsim.Protocols.Snooping.BusKind;
using static Cohsim.Protocols.Snooping.DragonState;

namespace Cohsim.Protocols.Snooping;

/// <summary>The cache's table for Dragon, where a write to a shared line updates the other copies.</summary>
/// <remarks>The write and all the updates happen in one instant, at the grant, which keeps stores atomic.</remarks>
internal readonly struct DragonRules : ICacheRules<DragonLine>
{
    public Permission PermissionOf(in DragonLine line) => line.State switch
    {
        M => Permission.Write,
        E => Permission.Exclusive,
        Sc or Sm or ScU_B or SmU_B or U_R => Permission.Read,
        _ => Permission.None,
    };

    public bool IsAbsent(in DragonLine line) => line.State == I;

    public void OnAccess<TCache>(ref TCache cache, ref DragonLine line, bool write)
        where TCache : struct, ICacheContext =>
        line.State = (line.State, write) switch
        {
            (I, false) => AskForBus(ref cache, then: IS_B),
            (I, true) => AskForBus(ref cache, then: IM_B),
            (Sc, true) => AskForBus(ref cache, then: ScU_B),
            (Sm, true) => AskForBus(ref cache, then: SmU_B),
            (E, true) => Complete(ref cache, then: M),
            _ => NoRule(ref cache, line.State),
        };

    public void OnEvict<TCache>(ref TCache cache, ref DragonLine line)
        where TCache : struct, ICacheContext =>
        line.State = line.State switch
        {
            E or Sc => I,
            Sm or M => AskForBus(ref cache, then: MI_B),
            _ => NoRule(ref cache, line.State),
        };

    public void OnMessage<TCache>(ref TCache cache, ref DragonLine line, Message message)
        where TCache : struct, ICacheContext =>
        line.State = ((BusKind)message.Kind, line.State) switch
        {
            // This cache's own transaction.
            (Grant, IS_B) => Broadcast(ref cache, BusRd, then: IS_R),
            (Grant, IM_B) => Broadcast(ref cache, BusRd, then: IM_R),
            (Grant, ScU_B or SmU_B) => WriteAndUpdate(ref cache),
            (Grant, MI_B) => BroadcastData(ref cache, BusWB, then: MI_R),
            (Grant, II_B) => I,

            (Snooped, IS_R) => Raised(message, Wires.Shared) ? IS_D : IE_D,
            (Snooped, IM_R) => Raised(message, Wires.Shared) ? IU_D : IM_D,
            (Snooped, U_R) => Raised(message, Wires.Shared) ? Sm : M,
            (Snooped, MI_R) => I,

            (Data or Supply, IS_D) => FillAndComplete(ref cache, then: Sc),
            (Data, IE_D) => FillAndComplete(ref cache, then: E),
            (Data, IM_D) => FillAndComplete(ref cache, then: M),
            (Data or Supply, IU_D) => FillAndAskAgain(ref cache),

            // Another cache's.
            (BusRd, E or Sc) => Raise(ref cache, Wires.Shared, then: Sc),
            (BusRd, ScU_B) => Raise(ref cache, Wires.Shared, then: ScU_B),
            (BusRd, M or Sm) => SupplyLine(ref cache, message, Wires.Shared, then: Sm),
            (BusRd, SmU_B or MI_B) => SupplyLine(ref cache, message, Wires.Shared, then: line.State),

            (BusUpd, Sc or Sm) => Update(ref cache, then: Sc),
            (BusUpd, ScU_B or SmU_B) => Update(ref cache, then: ScU_B), // another writer won the bus
            (BusUpd, MI_B) => II_B, // the writer answers for the line now

            (BusWB, Sc or ScU_B) => line.State,
            (BusRd or BusUpd or BusWB, IS_B or IM_B or II_B) => line.State, // no copy

            _ => NoRule(ref cache, line.State),
        };

    private static DragonState WriteAndUpdate<TCache>(ref TCache cache)
        where TCache : struct, ICacheContext
    {
        cache.Complete();
        return BroadcastData(ref cache, BusUpd, then: U_R);
    }

    private static DragonState FillAndAskAgain<TCache>(ref TCache cache)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return AskForBus(ref cache, then: ScU_B);
    }

    private static DragonState Update<TCache>(ref TCache cache, DragonState then)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return Raise(ref cache, Wires.Shared, then);
    }
}
