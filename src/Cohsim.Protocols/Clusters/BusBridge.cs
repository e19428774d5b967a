using Cohsim.Protocols.Snooping;
using static Cohsim.Protocols.Clusters.BridgeState;
using static Cohsim.Protocols.Snooping.BusKind;

namespace Cohsim.Protocols.Clusters;

/// <summary>
/// Joins an invalidating bus to any directory protocol, whose own cache rules it runs. Its caches never hold more than the
/// bridge does: one that needs more is kept off the bus until the bridge has it, and a message from outside that would leave the
/// bridge with less waits until the bridge has taken that back on the bus.
/// </summary>
/// <param name="directory">The rules of a cache in the protocol between clusters.</param>
/// <param name="exclusive">Whether a lone reader on the bus may write without asking again.</param>
internal readonly struct BusBridge<TRules, TLine>(TRules directory, bool exclusive) : IBridgeRules<BridgeLine<TLine>>
    where TRules : struct, ICacheRules<TLine>
    where TLine : unmanaged
{
    public bool IsIdle(in BridgeLine<TLine> line) => !IsBusy(line) && directory.IsAbsent(line.Outer);

    public bool IsBusy(in BridgeLine<TLine> line) =>
        line is not { State: Serving, Asked: Permission.None, Owed: Permission.None, Leaving: Departure.None };

    public bool Admits(in BridgeLine<TLine> line, Message grant) =>
        BusActions.NeedOf(grant) is var need && (need == Permission.None
            || (line is { State: Serving, Leaving: Departure.None } && MayLend(line.Outer) >= need));

    public void OnInner<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref BridgeLine<TLine> line, Message message)
        where TInner : struct, IInnerContext
        where TOuter : struct, ICacheContext
    {
        switch ((BusKind)message.Kind, line.State)
        {
            // A cache's transaction.
            case (Grant, _) when !message.Sender.IsHome: AskOutside(ref outer, ref line, BusActions.NeedOf(message)); break;
            case (BusRd, Serving): LendToRead(ref inner, ref line, message); break;
            case (BusRdX or BusUpgr, Serving): LendToWrite(ref inner, ref line, message); break;
            case (BusWB or Flush, not (Listening or Fetching)):
                TakeBack(ref inner, ref outer, ref line);
                break;
            case (BusDrop, not (Listening or Fetching)):
                if (line.Lent != Permission.Write) inner.Signal((short)Wires.Shared); // the owner may not become exclusive
                break;

            // The bridge's own.
            case (Grant, Downgrading or Invalidating): Reclaim(ref inner, ref line); break;
            case (Snooped, Listening): line.State = BusActions.Raised(message, Wires.Owned) ? Fetching : Yielding; break;
            case (Flush or Supply, Fetching):
                TakeBack(ref inner, ref outer, ref line);
                line.State = Yielding;
                break;
            default: inner.NoRule(); break;
        }

        LeaveIfDue(ref inner, ref outer, ref line);
    }

    public void OnOuter<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref BridgeLine<TLine> line, Message message)
        where TInner : struct, IInnerContext
        where TOuter : struct, ICacheContext
    {
        if (line.State is not (Serving or Yielding))
        {
            outer.Stall();
            return;
        }

        (Rehearsal<TOuter> rehearsal, TLine after) = (new(outer), line.Outer);
        directory.OnMessage(ref rehearsal, ref after, message);
        Permission left = rehearsal.SendsData && MayLend(after) == Permission.Write ? Permission.Read : MayLend(after);
        if (rehearsal.Stalls || left < line.Owed || left < line.Lent)
        {
            if (!rehearsal.Stalls && left >= line.Owed) AskForBus(ref inner, ref line, left);
            outer.Stall();
            return;
        }

        directory.OnMessage(ref outer, ref line.Outer, message);
        line.State = Serving;

        // A copy that was good for one load only has to be fetched again.
        if (rehearsal.Completes) (line.Owed, line.Asked) = (left >= line.Asked ? line.Asked : Permission.None, Permission.None);
        LeaveIfDue(ref inner, ref outer, ref line);
    }

    public void OnRecall<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref BridgeLine<TLine> line)
        where TInner : struct, IInnerContext
        where TOuter : struct, ICacheContext
    {
        line.Leaving = Departure.Due;
        LeaveIfDue(ref inner, ref outer, ref line);
    }

    private Permission MayLend(in TLine line) =>
        directory.PermissionOf(line) is var held && held == Permission.Exclusive ? Permission.Write : held;

    private void AskOutside<TOuter>(ref TOuter outer, ref BridgeLine<TLine> line, Permission need)
        where TOuter : struct, ICacheContext
    {
        if (IsBusy(line)) return;
        (Rehearsal<TOuter> rehearsal, TLine after) = (new(outer), line.Outer);
        directory.OnAccess(ref rehearsal, ref after, write: need == Permission.Write);
        if (rehearsal.Stalls) return;
        directory.OnAccess(ref outer, ref line.Outer, write: need == Permission.Write);
        line.Asked = need;
    }

    private void LendToRead<TInner>(ref TInner inner, ref BridgeLine<TLine> line, Message request)
        where TInner : struct, IInnerContext
    {
        bool alone = exclusive && MayLend(line.Outer) == Permission.Write;
        if (exclusive && !alone) inner.Signal((short)Wires.Shared);
        if (alone && !BusActions.Raised(request, Wires.Shared)) line.Lent = Permission.Write;
        else if (line.Lent == Permission.None) line.Lent = Permission.Read;
        if (line.Owed == Permission.Read) line.Owed = Permission.None;
        Answer(ref inner, request);
    }

    private static void LendToWrite<TInner>(ref TInner inner, ref BridgeLine<TLine> line, Message request)
        where TInner : struct, IInnerContext
    {
        (line.Lent, line.Owed) = (Permission.Write, Permission.None);
        if ((BusKind)request.Kind == BusRdX) Answer(ref inner, request);
    }

    private static void Answer<TInner>(ref TInner inner, Message request)
        where TInner : struct, IInnerContext
    {
        if (!BusActions.Raised(request, Wires.Owned)) inner.SendData(request.Sender, Message.Of(Data));
    }

    // Only now does the directory's protocol hear that a line which it gave out clean has been written.
    private void TakeBack<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref BridgeLine<TLine> line)
        where TInner : struct, IInnerContext
        where TOuter : struct, ICacheContext
    {
        inner.TakeData();
        if (directory.PermissionOf(line.Outer) == Permission.Exclusive)
            directory.OnAccess(ref outer, ref line.Outer, write: true);
    }

    private static void AskForBus<TInner>(ref TInner inner, ref BridgeLine<TLine> line, Permission left)
        where TInner : struct, IInnerContext
    {
        inner.RequestBus(Message.Of(Grant));
        line.State = left == Permission.None ? Invalidating : Downgrading;
    }

    // An owner that has been downgraded has the same data as the bridge.
    private static void Reclaim<TInner>(ref TInner inner, ref BridgeLine<TLine> line)
        where TInner : struct, IInnerContext
    {
        bool all = line.State == Invalidating;
        inner.Broadcast(Message.Of(!all ? BusRd : line.Lent == Permission.Write ? BusRdX : BusUpgr), Message.Of(Snooped));
        inner.Count(all ? ClusteredProtocol.Invalidations : ClusteredProtocol.Downgrades);
        (line.State, line.Lent) = (Listening, all ? Permission.None : Permission.Read);
    }

    private void LeaveIfDue<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref BridgeLine<TLine> line)
        where TInner : struct, IInnerContext
        where TOuter : struct, ICacheContext
    {
        if (line.Leaving == Departure.None || line.State is not (Serving or Yielding)) return;
        line.State = Serving;
        if (line.Lent != Permission.None)
        {
            AskForBus(ref inner, ref line, left: Permission.None);
            return;
        }

        if (line.Leaving == Departure.Due && !directory.IsAbsent(line.Outer))
        {
            (Rehearsal<TOuter> rehearsal, TLine after) = (new(outer), line.Outer);
            directory.OnEvict(ref rehearsal, ref after);
            if (rehearsal.Stalls) return;
            directory.OnEvict(ref outer, ref line.Outer);
            line.Leaving = Departure.Begun;
        }

        if (directory.IsAbsent(line.Outer)) line = default;
    }
}
