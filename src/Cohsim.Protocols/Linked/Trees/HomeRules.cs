using static Cohsim.Protocols.Linked.Trees.HomeState;
using static Cohsim.Protocols.Linked.Trees.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Linked.Trees;

internal enum HomeState : byte
{
    I,

    /// <summary>There is a tree, and memory is up to date.</summary>
    S,

    /// <summary>The root may write.</summary>
    M,

    /// <summary>Getting the line from its owner, for a reader.</summary>
    Fetching,

    /// <summary>Waiting until the tree is whole, for a writer or a recall.</summary>
    Checking,

    /// <summary>Waiting until it is gone.</summary>
    Invalidating,

    /// <summary>A cache is leaving the tree.</summary>
    Replacing,
}

internal struct HomeEntry
{
    public HomeState State;
    public NodeId Root, Last;

    /// <summary>The paper's WritePending: the cache being served, or the home itself in a recall.</summary>
    public NodeId Pending;

    /// <summary>Acks of a replacement that are still to come. It is negative when they overtake their count.</summary>
    public short Acks;

    public override readonly string ToString() => $"{State} (root {Root}, last {Last}, serving {Pending})";
}

/// <summary>The home's table in <see cref="TreeProtocol"/>.</summary>
internal readonly struct HomeRules : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State > M;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        NodeId sender = message.Sender;
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (ReadReq or WriteReq or ReplaceReq, > M) => Stall(ref home, entry.State),

            (ReadReq, I or S) => GrantRead(ref home, ref entry, sender),
            (ReadReq, M) => AskLast(ref home, ref entry, Fetch, sender, then: Fetching),
            (Fetched, Fetching) => ShareWithReader(ref home, ref entry, ownerStays: message.Flag),

            (WriteReq, I) => GrantWrite(ref home, ref entry, sender),
            (WriteReq, S) => AskLast(ref home, ref entry, CheckLast, sender, then: Checking),
            (WriteReq, M) => Invalidate(ref home, ref entry, sender),
            (LastOk, Checking) => Invalidate(ref home, ref entry, entry.Pending),
            (IAck, Invalidating) => HandOver(ref home, ref entry, message),

            // Only the sender knows whether a clean copy in a larger tree is still there.
            (ReplaceReq, S or M) when sender == entry.Root && sender == entry.Last => TakeBack(ref home, ref entry, message),
            (ReplaceReq, S) when !message.Flag => Lock(ref home, entry, sender),
            (ReplaceReq, I or S or M) => Release(ref home, sender, then: entry.State),
            (Replaced, Replacing) => RecordMove(ref entry, message),
            (MoveAck, Replacing) => --entry.Acks == 0 ? S : Replacing,

            _ => NoRule(ref home, entry.State),
        };
    }

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext =>
        entry.State = entry.State switch
        {
            S => AskLast(ref home, ref entry, CheckLast, NodeId.Home, then: Checking),
            M => Invalidate(ref home, ref entry, NodeId.Home),
            _ => NoRule(ref home, entry.State),
        };

    private static HomeState GrantRead<THome>(ref THome home, ref HomeEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.SendData(reader, Message.Of(Data) with { Peer = entry.Last });
        entry = new() { Root = entry.Root.IsHome ? reader : entry.Root, Last = reader };
        return S;
    }

    private static HomeState GrantWrite<THome>(ref THome home, ref HomeEntry entry, NodeId writer)
        where THome : struct, IHomeContext
    {
        home.SendData(writer, Message.Of(WriteAck));
        entry = new() { Root = writer, Last = writer };
        return M;
    }

    private static HomeState AskLast<THome>(ref THome home, ref HomeEntry entry, Kind order, NodeId client, HomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(entry.Last, Message.Of(order));
        entry.Pending = client;
        return then;
    }

    private static HomeState ShareWithReader<THome>(ref THome home, ref HomeEntry entry, bool ownerStays)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        if (!ownerStays) entry.Root = entry.Last = NodeId.Home;
        return GrantRead(ref home, ref entry, entry.Pending);
    }

    private static HomeState Invalidate<THome>(ref THome home, ref HomeEntry entry, NodeId client)
        where THome : struct, IHomeContext
    {
        home.Send(entry.Root, Message.Of(Inv) with { Requester = client });
        entry = new() { Pending = client };
        return Invalidating;
    }

    private static HomeState HandOver<THome>(ref THome home, ref HomeEntry entry, Message ack)
        where THome : struct, IHomeContext
    {
        if (ack.Flag) home.TakeData();
        return entry.Pending.IsHome ? I : GrantWrite(ref home, ref entry, entry.Pending);
    }

    private static HomeState TakeBack<THome>(ref THome home, ref HomeEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        if (request.Flag) home.TakeData();
        entry = default;
        return Release(ref home, request.Sender, then: I);
    }

    private static HomeState Release<THome>(ref THome home, NodeId leaver, HomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(leaver, Message.Of(Released));
        return then;
    }

    private static HomeState Lock<THome>(ref THome home, HomeEntry entry, NodeId leaver)
        where THome : struct, IHomeContext
    {
        home.Send(leaver, Message.Of(Locked) with { Peer = entry.Last });
        return Replacing;
    }

    private static HomeState RecordMove(ref HomeEntry entry, Message replaced)
    {
        if (entry.Root == replaced.Sender) entry.Root = entry.Last;
        entry.Last = replaced.Peer;
        entry.Acks += replaced.Count;
        return entry.Acks == 0 ? S : Replacing;
    }
}
