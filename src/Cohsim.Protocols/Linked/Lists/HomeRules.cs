using static Cohsim.Protocols.Linked.Lists.HomeState;
using static Cohsim.Protocols.Linked.Lists.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Linked.Lists;

internal enum HomeState : byte
{
    I,

    /// <summary>There is a list. Memory is up to date, unless misses are forwarded.</summary>
    S,

    /// <summary>Without forwarding: the head may write.</summary>
    M,

    /// <summary>Getting the line from its owner, for a reader.</summary>
    Fetching,

    /// <summary>Waiting for the list to go, for a writer or a recall.</summary>
    Purging,

    /// <summary>The head has left; telling its successor that it is the head now.</summary>
    Attaching,
}

internal struct HomeEntry
{
    public HomeState State;
    public NodeId Head;

    public override readonly string ToString() => Head.IsHome ? $"{State}" : $"{State} (head {Head})";
}

/// <summary>
/// The home's table in <see cref="ListProtocol"/>. A requester is the head from the moment that it is served, so one pointer
/// is enough.
/// </summary>
/// <param name="forwards">Whether the head serves every miss on a cached line.</param>
internal readonly struct HomeRules(bool forwards) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State > M;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        NodeId sender = message.Sender;
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (GetS or GetM or Leave, Fetching or Purging or Attaching) => Stall(ref home, entry.State),

            (GetS, S) when forwards => AskHead(ref home, ref entry, FwdGetS, sender, then: S),
            (GetM, S) when forwards => AskHead(ref home, ref entry, Purge, sender, then: S),
            (GetS, I or S) => GrantRead(ref home, ref entry, sender, successor: entry.Head),
            (GetS, M) => AskHead(ref home, ref entry, Fetch, sender, then: Fetching),
            (GetM, I) => GrantWrite(ref home, ref entry, sender),
            (GetM, S or M) => AskHead(ref home, ref entry, Purge, sender, then: Purging),
            (Fetched, Fetching) => ShareWithReader(ref home, ref entry, message),
            (Purged, Purging) => HandOver(ref home, ref entry, message),

            (Leave, S or M) when sender == entry.Head => Bypass(ref home, ref entry, message),
            (Leave, I or S or M) => Refuse(ref home, sender, then: entry.State),
            (AttachAck, Attaching) => S,
            (Gone, Attaching) => AttachTo(ref home, ref entry, message.Peer),

            _ => NoRule(ref home, entry.State),
        };
    }

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext => entry.State = AskHead(ref home, ref entry, Purge, NodeId.Home, then: Purging);

    private static HomeState AskHead<THome>(ref THome home, ref HomeEntry entry, Kind order, NodeId requester, HomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(entry.Head, Message.Of(order) with { Requester = requester });
        entry.Head = requester;
        return then;
    }

    private static HomeState GrantRead<THome>(ref THome home, ref HomeEntry entry, NodeId reader, NodeId successor)
        where THome : struct, IHomeContext
    {
        home.SendData(reader, Message.Of(Data) with { Peer = successor });
        entry.Head = reader;
        return S;
    }

    private HomeState GrantWrite<THome>(ref THome home, ref HomeEntry entry, NodeId writer)
        where THome : struct, IHomeContext
    {
        home.SendData(writer, Message.Of(WriteAck) with { Flag = true });
        entry.Head = writer;
        return forwards ? S : M;
    }

    private static HomeState ShareWithReader<THome>(ref THome home, ref HomeEntry entry, Message fetched)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        return GrantRead(ref home, ref entry, entry.Head, successor: fetched.Flag ? fetched.Sender : NodeId.Home);
    }

    private HomeState HandOver<THome>(ref THome home, ref HomeEntry entry, Message purged)
        where THome : struct, IHomeContext
    {
        if (purged.Flag) home.TakeData();
        return entry.Head.IsHome ? I : GrantWrite(ref home, ref entry, entry.Head);
    }

    private static HomeState Bypass<THome>(ref THome home, ref HomeEntry entry, Message leave)
        where THome : struct, IHomeContext
    {
        if (leave.Flag) home.TakeData();
        home.Send(leave.Sender, Message.Of(Unlinked));
        return AttachTo(ref home, ref entry, leave.Peer);
    }

    private static HomeState Refuse<THome>(ref THome home, NodeId formerHead, HomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(formerHead, Message.Of(Refused));
        return then;
    }

    private static HomeState AttachTo<THome>(ref THome home, ref HomeEntry entry, NodeId head)
        where THome : struct, IHomeContext
    {
        entry.Head = head;
        if (head.IsHome) return I;
        home.Send(head, Message.Of(Attach));
        return Attaching;
    }
}
