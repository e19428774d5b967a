using static Cohsim.Protocols.Origin.HomeState;
using static Cohsim.Protocols.Origin.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Origin;

internal enum HomeState : byte
{
    Unowned,
    Shared,

    /// <summary>The owner has the line, clean or dirty, or has dropped it while it was clean.</summary>
    Exclusive,

    /// <summary>Waiting for the owner to share the line with the requester.</summary>
    BusyShared,

    /// <summary>Waiting for the owner to give the line to the requester.</summary>
    BusyExclusive,

    /// <summary>Waiting for the owner in a recall, or after the requester has written the line back.</summary>
    BusyUnowned,

    /// <summary>Waiting for the sharers' acks in a recall.</summary>
    Recalling,
}

internal struct HomeEntry
{
    public HomeState State;
    public NodeId Owner;

    /// <summary>For whom the home is busy.</summary>
    public NodeId Requester;

    /// <summary>Acks of a recall that are still to come.</summary>
    public short Acks;

    public override readonly string ToString() =>
        $"{State}{(Owner.IsHome ? "" : $" (owner {Owner})")}{(Requester.IsHome ? "" : $" (for {Requester})")}";
}

/// <summary>The home's table in <see cref="OriginProtocol"/>.</summary>
internal readonly struct HomeRules : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == Unowned;

    public bool IsBusy(in HomeEntry entry) => entry.State > Exclusive;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        NodeId sender = message.Sender;
        bool fromOwner = sender == entry.Owner;
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (Read or ReadEx or Upgrade, > Exclusive) => Refuse(ref home, entry, sender),
            (UrgentRead or UrgentReadEx, > Exclusive) => Stall(ref home, entry.State),

            (Read or UrgentRead, Shared) => Share(ref home, sender),
            (Read or UrgentRead, Unowned) or (ReadEx or UrgentReadEx, Unowned or Shared) =>
                MakeOwner(ref home, ref entry, sender, ExReply),
            (Upgrade, Shared) when home.Sharers.Contains(sender) => MakeOwner(ref home, ref entry, sender, UpgradeAck),
            (Upgrade, Unowned or Shared or Exclusive) => Refuse(ref home, entry, sender), // its copy was lost on the way

            // An owner that asks again has dropped a clean copy.
            (Read or ReadEx, Exclusive) when fromOwner => MakeOwner(ref home, ref entry, sender, ExReply),
            (Read or UrgentRead, Exclusive) => Intervene(ref home, ref entry, sender, IntervShared, then: BusyShared),
            (ReadEx or UrgentReadEx, Exclusive) => Intervene(ref home, ref entry, sender, IntervEx, then: BusyExclusive),
            (Revision, BusyShared or BusyExclusive or BusyUnowned) => Revise(ref home, ref entry, message),

            (Writeback, Exclusive) when fromOwner => TakeBack(ref home, ref entry.Owner, then: Unowned),
            (Writeback, BusyShared or BusyExclusive or BusyUnowned) when fromOwner => AnswerForOwner(ref home, ref entry),
            (Writeback, BusyExclusive) when sender == entry.Requester =>
                TakeBack(ref home, ref entry.Requester, then: BusyUnowned), // it overtook the old owner's revision

            (InvAck, Recalling) => --entry.Acks == 0 ? Unowned : Recalling,
            _ => NoRule(ref home, entry.State),
        };
    }

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        if (entry.State == Exclusive) home.Send(entry.Owner, Message.Of(IntervEx));
        else entry.Acks = InvalidateSharers(ref home, Inv, NodeId.Home, NodeId.Home);
        entry.State = entry.State == Exclusive ? BusyUnowned : Recalling;
    }

    private static HomeState Refuse<THome>(ref THome home, HomeEntry entry, NodeId cache)
        where THome : struct, IHomeContext
    {
        bool listed = cache == entry.Owner || (cache == entry.Requester && entry.State == BusyExclusive);
        home.Send(cache, Message.Of(Nack) with { Flag = listed });
        return entry.State;
    }

    private static HomeState Share<THome>(ref THome home, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.Sharers.Add(reader);
        home.SendData(reader, Message.Of(SharedReply));
        return Shared;
    }

    private static HomeState MakeOwner<THome>(ref THome home, ref HomeEntry entry, NodeId owner, Kind reply)
        where THome : struct, IHomeContext
    {
        entry.Owner = owner;
        Message answer = Message.Of(reply) with { Count = InvalidateSharers(ref home, Inv, NodeId.Home, owner) };
        if (reply == ExReply) home.SendData(owner, answer);
        else home.Send(owner, answer);
        return Exclusive;
    }

    private static HomeState Intervene<THome>(ref THome home, ref HomeEntry entry, NodeId requester, Kind order, HomeState then)
        where THome : struct, IHomeContext
    {
        entry.Requester = requester;
        home.Send(entry.Owner, Message.Of(order) with { Requester = requester });
        home.SendData(requester, Message.Of(SpecReply));
        return then;
    }

    private static HomeState Revise<THome>(ref THome home, ref HomeEntry entry, Message revision)
        where THome : struct, IHomeContext
    {
        if (revision.Flag) home.TakeData();
        if (entry.State == BusyShared) home.Sharers.Add(entry.Owner);
        return EndBusy(ref home, ref entry);
    }

    private static HomeState TakeBack<THome>(ref THome home, ref NodeId holder, HomeState then)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        home.Send(holder, Message.Of(WritebackAck));
        holder = NodeId.Home;
        return then;
    }

    // The write-back has crossed the intervention, and takes the place of the owner's answers.
    private static HomeState AnswerForOwner<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        home.Send(entry.Owner, Message.Of(WritebackBusyAck));
        if (entry.State != BusyUnowned) home.SendData(entry.Requester, Message.Of(OwnerData));
        return EndBusy(ref home, ref entry);
    }

    private static HomeState EndBusy<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        if (entry.State == BusyShared) home.Sharers.Add(entry.Requester);
        (entry.Owner, entry.Requester) = (entry.State == BusyExclusive ? entry.Requester : NodeId.Home, NodeId.Home);
        return entry.State switch { BusyShared => Shared, BusyExclusive => Exclusive, _ => Unowned };
    }
}
