using static Cohsim.Protocols.Rings.MapHomeState;
using static Cohsim.Protocols.Rings.MapKind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Rings;

internal enum MapHomeState : byte
{
    I,
    S,
    M,

    /// <summary>Its probe is on the ring, for a writer or a recall.</summary>
    S_P,

    /// <summary>Waiting for the dirty line, from a reader or a recalled owner.</summary>
    M_C,

    /// <summary>Waiting to hear that the line has been handed to a writer.</summary>
    M_H,
}

internal struct MapEntry
{
    public MapHomeState State;

    /// <summary>The cache that has the line in M, or is about to.</summary>
    public NodeId Owner;

    public override readonly string ToString() => Owner.IsHome ? $"{State}" : $"{State} (owner {Owner})";
}

/// <summary>The home's table in <see cref="RingDirectoryProtocol"/>.</summary>
internal readonly struct MapHomeRules : IHomeRules<MapEntry>
{
    public bool IsIdle(in MapEntry entry) => entry.State == I;

    public bool IsBusy(in MapEntry entry) => entry.State > M;

    public void OnMessage<THome>(ref THome home, ref MapEntry entry, Message message)
        where THome : struct, IHomeContext =>
        entry.State = ((MapKind)message.Kind, entry.State) switch
        {
            (GetS or GetM or Upgrade or Put, S_P or M_C or M_H) => Stall(ref home, entry.State),
            (GetS, I or S) => Share(ref home, message.Sender),
            (GetS, M) => ForwardRead(ref home, ref entry, message.Sender),
            (GetM or Upgrade, I or S) => InvalidateOthers(ref home, ref entry, message),
            (GetM or Upgrade, M) => ForwardWrite(ref home, ref entry, message.Sender, then: M_H),
            (Put, I or S or M) => TakeBack(ref home, ref entry, message.Sender),
            (InvBack, S_P) when message.Requester.IsHome => I,
            (InvBack, S_P) => MakeOwner(ref home, ref entry, message.Requester, needsData: message.Flag),
            (Copy, M_C) => TakeCopy(ref home),
            (Handed, M_H) => M,
            _ => NoRule(ref home, entry.State),
        };

    public void OnRecall<THome>(ref THome home, ref MapEntry entry)
        where THome : struct, IHomeContext =>
        entry.State = entry.State == M
            ? ForwardWrite(ref home, ref entry, NodeId.Home, then: M_C)
            : Invalidate(ref home, NodeId.Home, needsData: false);

    private static MapHomeState Share<THome>(ref THome home, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.Sharers.Add(reader);
        home.SendData(reader, Message.Of(Data));
        return S;
    }

    private static MapHomeState ForwardRead<THome>(ref THome home, ref MapEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.Send(entry.Owner, Message.Of(FwdGetS) with { Requester = reader });
        home.Sharers.Add(entry.Owner);
        home.Sharers.Add(reader);
        entry.Owner = NodeId.Home;
        return M_C;
    }

    private static MapHomeState ForwardWrite<THome>(ref THome home, ref MapEntry entry, NodeId writer, MapHomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(entry.Owner, Message.Of(FwdGetM) with { Requester = writer });
        entry.Owner = writer;
        return then;
    }

    // An upgrade whose sender is no sharer has lost its copy on the way.
    private static MapHomeState InvalidateOthers<THome>(ref THome home, ref MapEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        bool needsData = (MapKind)request.Kind == GetM || !home.Sharers.Contains(request.Sender);
        home.Sharers.Remove(request.Sender);
        return home.Sharers.IsEmpty
            ? MakeOwner(ref home, ref entry, request.Sender, needsData)
            : Invalidate(ref home, request.Sender, needsData);
    }

    private static MapHomeState Invalidate<THome>(ref THome home, NodeId requester, bool needsData)
        where THome : struct, IHomeContext
    {
        home.Sharers.Clear();
        home.Circulate(Message.Of(Inv) with { Requester = requester, Flag = needsData });
        return S_P;
    }

    private static MapHomeState MakeOwner<THome>(ref THome home, ref MapEntry entry, NodeId writer, bool needsData)
        where THome : struct, IHomeContext
    {
        if (needsData) home.SendData(writer, Message.Of(Data));
        else home.Send(writer, Message.Of(Grant));
        entry.Owner = writer;
        return M;
    }

    // The Put of a cache that has lost the line meanwhile is only acknowledged.
    private static MapHomeState TakeBack<THome>(ref THome home, ref MapEntry entry, NodeId cache)
        where THome : struct, IHomeContext
    {
        home.Send(cache, Message.Of(PutAck));
        if (cache != entry.Owner) return entry.State;
        home.TakeData();
        entry.Owner = NodeId.Home;
        return I;
    }

    private static MapHomeState TakeCopy<THome>(ref THome home)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        return home.Sharers.IsEmpty ? I : S;
    }
}
