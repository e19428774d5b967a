using Cohsim.Protocols.Directories;
using static Cohsim.Protocols.Fifo.HomeState;
using static Cohsim.Protocols.Fifo.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Fifo;

internal enum HomeState : byte
{
    I,
    S,
    M,

    /// <summary>Getting the line from its owner, for a reader.</summary>
    MS_F,

    /// <summary>Taking the line from its owner, for a writer or a recall.</summary>
    MX_F,

    /// <summary>Invalidating the sharers, for a writer or a recall.</summary>
    SX_A,
}

internal struct HomeEntry
{
    public HomeState State;

    /// <summary>In M, the owner. While busy, the cache being served, or the home itself in a recall.</summary>
    public NodeId Client;

    /// <summary>Acks to come; or, where a write-back crossed our request, 1 once it or the owner's answer is in.</summary>
    public short Acks;

    public override readonly string ToString() => Client.IsHome ? $"{State}" : $"{State} ({Client})";
}

/// <summary>The home's table in <see cref="FifoProtocol"/>.</summary>
internal readonly struct HomeRules(SharerEncoding encoding, bool anyOrder) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State is MS_F or MX_F or SX_A;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        NodeId sender = message.Sender;
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (Rdq or Rxq, MS_F or MX_F or SX_A) => Stall(ref home, entry.State),
            (Rdq or Rxq, M) when sender == entry.Client => Stall(ref home, entry.State), // its Wbk is on the way

            (Rdq, I or S) => GrantRead(ref home, ref entry, sender),
            (Rdq, M) => AskOwner(ref home, ref entry, Cpb, sender, then: MS_F),
            (Rxq, I or S) => InvalidateSharers(ref home, ref entry, sender),
            (Rxq, M) => AskOwner(ref home, ref entry, Fsh, sender, then: MX_F),

            (Wbk, M) when sender == entry.Client => TakeBack(ref home, ref entry),
            (Wbk or Frp, MS_F or MX_F) when anyOrder && !message.Flag => AwaitBoth(ref home, ref entry, message),
            (Wbk, MS_F or MX_F) => TakeData(ref home, then: entry.State), // it crossed our request
            (Frp, MS_F) => ShareWithReader(ref home, ref entry, message),
            (Frp, MX_F) when message.Flag => TakeDataAndHandOver(ref home, entry),
            (Frp, MX_F) => HandOver(ref home, entry),
            (InvAck, SX_A) => --entry.Acks > 0 ? SX_A : HandOver(ref home, entry),

            _ => NoRule(ref home, entry.State),
        };
    }

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext =>
        entry.State = entry.State switch
        {
            S => InvalidateSharers(ref home, ref entry, NodeId.Home),
            M => AskOwner(ref home, ref entry, Fsh, NodeId.Home, then: MX_F),
            _ => NoRule(ref home, entry.State),
        };

    private HomeState GrantRead<THome>(ref THome home, ref HomeEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.SendData(reader, Message.Of(Rdp));
        encoding.Add(home.Sharers, reader);
        entry.Client = NodeId.Home;
        return S;
    }

    private HomeState ShareWithReader<THome>(ref THome home, ref HomeEntry entry, Message reply)
        where THome : struct, IHomeContext
    {
        if (reply.Flag)
        {
            home.TakeData();
            encoding.Add(home.Sharers, reply.Sender);
        }

        return GrantRead(ref home, ref entry, entry.Client);
    }

    /// <summary>An owner that has evicted the line sends a write-back and an empty answer, and either may come first.</summary>
    private HomeState AwaitBoth<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        if ((Kind)message.Kind == Wbk) home.TakeData();
        if ((entry.Acks ^= 1) == 1) return entry.State;
        home.Send(message.Sender, Message.Of(WbkAck));
        return entry.State == MS_F ? GrantRead(ref home, ref entry, entry.Client) : HandOver(ref home, entry);
    }

    private static HomeState AskOwner<THome>(ref THome home, ref HomeEntry entry, Kind request, NodeId client, HomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(entry.Client, Message.Of(request));
        entry.Client = client;
        return then;
    }

    private static HomeState InvalidateSharers<THome>(ref THome home, ref HomeEntry entry, NodeId client)
        where THome : struct, IHomeContext
    {
        NodeSet sharers = home.Sharers;
        if (!client.IsHome) sharers.Remove(client);
        (entry.Client, entry.Acks) = (client, (short)sharers.Count);
        if (entry.Acks == 0) return HandOver(ref home, entry);
        home.Multicast(sharers, Message.Of(Inv));
        sharers.Clear();
        return SX_A;
    }

    /// <summary>No cache has the line any more: the writer gets it, or the recall is over.</summary>
    private static HomeState HandOver<THome>(ref THome home, HomeEntry entry)
        where THome : struct, IHomeContext
    {
        if (entry.Client.IsHome) return I;
        home.SendData(entry.Client, Message.Of(Rxp) with { Requester = entry.Client });
        return M;
    }

    private static HomeState TakeDataAndHandOver<THome>(ref THome home, HomeEntry entry)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        return HandOver(ref home, entry);
    }

    private HomeState TakeBack<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        if (anyOrder) home.Send(entry.Client, Message.Of(WbkAck));
        entry.Client = NodeId.Home;
        return TakeData(ref home, then: I);
    }

    private static HomeState TakeData<THome>(ref THome home, HomeState then)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        return then;
    }
}
