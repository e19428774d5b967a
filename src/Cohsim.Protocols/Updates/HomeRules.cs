using static Cohsim.Protocols.RuleSteps;
using static Cohsim.Protocols.Updates.HomeState;
using static Cohsim.Protocols.Updates.Kind;

namespace Cohsim.Protocols.Updates;

/// <summary>What a write does about the other copies.</summary>
internal enum WritePolicy : byte
{
    TwoPhaseUpdate,
    OnePhaseUpdate,

    /// <summary>It invalidates them, and goes through to memory even if there are none.</summary>
    WriteThrough,
}

internal enum HomeState : byte
{
    I,

    /// <summary>Memory is up to date, and the sharers may have copies.</summary>
    S,

    /// <summary>The only sharer is the owner.</summary>
    M,

    /// <summary>Fetching the line from its owner, for a reader.</summary>
    Reading,

    /// <summary>Waiting for the other caches' answers, before a turn to write.</summary>
    Preparing,

    /// <summary>The same, before it makes a new owner.</summary>
    Clearing,

    /// <summary>Has granted the turn, and waits for the word.</summary>
    Writing,

    /// <summary>Waiting for the answers to an update of one phase.</summary>
    Updating,
    Recalling,
}

internal struct HomeEntry
{
    public HomeState State;

    /// <summary>Whether the client needs no data with its grant.</summary>
    public bool ClientHasCopy;

    /// <summary>Whose request waits for the answers.</summary>
    public NodeId Client;

    /// <summary>Answers still to come.</summary>
    public short Acks;

    public override readonly string ToString() =>
        $"{State}{(Client.IsHome ? "" : $" (for {Client})")}{(Acks == 0 ? "" : $" ({Acks} acks)")}";
}

/// <summary>The home's table in <see cref="UpdateProtocol"/>. It puts each line's writes in order.</summary>
internal readonly struct HomeRules(WritePolicy policy) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State > M;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext =>
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (GetS or GetW or GetM or PutM, > M) => Stall(ref home, entry.State),
            (GetS, I or S) => Supply(ref home, message.Sender),
            (GetS, M) => FetchFor(ref home, ref entry, message.Sender),
            (GetW or GetM, I or S or M) => Prepare(ref home, ref entry, message),
            (PutM, I or S or M) => TakeBack(ref home, entry, message.Sender),
            (Ack, Preparing or Clearing or Updating or Recalling) => CountAnswer(ref home, ref entry, message),
            (AckData, Reading or Preparing or Clearing or Recalling) => CountAnswer(ref home, ref entry, message),
            (Word, Writing) => PassOn(ref home, ref entry, message.Sender),
            _ => NoRule(ref home, entry.State),
        };

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        Order(ref home, ref entry, Inv);
        entry.State = Recalling;
    }

    private static void Order<THome>(ref THome home, ref HomeEntry entry, Kind order)
        where THome : struct, IHomeContext
    {
        entry.Acks = (short)home.Sharers.Count;
        if (entry.Acks > 0) home.Multicast(home.Sharers, Message.Of(order) with { Flag = entry.State == M });
    }

    private static HomeState Supply<THome>(ref THome home, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.Sharers.Add(reader);
        home.SendData(reader, Message.Of(Data));
        return S;
    }

    private static HomeState FetchFor<THome>(ref THome home, ref HomeEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        entry.Client = reader;
        Order(ref home, ref entry, Fetch);
        return Reading;
    }

    // The write-back of a cache that has lost the line meanwhile is only acknowledged.
    private static HomeState TakeBack<THome>(ref THome home, HomeEntry entry, NodeId cache)
        where THome : struct, IHomeContext
    {
        home.Send(cache, Message.Of(PutAck));
        if (entry.State != M || !home.Sharers.Contains(cache)) return entry.State;
        home.TakeData();
        home.Sharers.Clear();
        return I;
    }

    private static NodeId TakeClient(ref HomeEntry entry)
    {
        NodeId client = entry.Client;
        (entry.Client, entry.ClientHasCopy) = (NodeId.Home, false);
        return client;
    }

    // A copy may be lost while its request travels, and a sharer may have evicted its own.
    private HomeState Prepare<THome>(ref THome home, ref HomeEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        (entry.Client, entry.ClientHasCopy) = (request.Sender, request.Flag && home.Sharers.Contains(request.Sender));
        home.Sharers.Remove(request.Sender);
        bool reserves = (Kind)request.Kind == GetM;
        if (reserves || policy == WritePolicy.WriteThrough) Order(ref home, ref entry, Inv);
        else if (policy == WritePolicy.TwoPhaseUpdate) Order(ref home, ref entry, LockCopy);
        else if (entry.State == M) Order(ref home, ref entry, Fetch);
        return entry.Acks == 0 ? GrantTurn(ref home, ref entry, reserves) : reserves ? Clearing : Preparing;
    }

    private HomeState CountAnswer<THome>(ref THome home, ref HomeEntry entry, Message answer)
        where THome : struct, IHomeContext
    {
        if ((Kind)answer.Kind == AckData) home.TakeData();
        if (!answer.Flag) home.Sharers.Remove(answer.Sender);
        return --entry.Acks > 0 ? entry.State : entry.State switch
        {
            Reading => Supply(ref home, TakeClient(ref entry)),
            Updating => S,
            Recalling => I,
            _ => GrantTurn(ref home, ref entry, reserves: entry.State == Clearing),
        };
    }

    private HomeState GrantTurn<THome>(ref THome home, ref HomeEntry entry, bool reserves)
        where THome : struct, IHomeContext
    {
        bool owns = reserves || (policy != WritePolicy.WriteThrough && home.Sharers.IsEmpty);
        Message grant = Message.Of(Grant) with { Flag = owns };
        if (entry.ClientHasCopy) home.Send(entry.Client, grant);
        else home.SendData(entry.Client, grant);
        home.Sharers.Add(TakeClient(ref entry));
        return owns ? M : Writing;
    }

    // A locked copy holds the next order until its word has come, so the second phase needs no answers.
    private HomeState PassOn<THome>(ref THome home, ref HomeEntry entry, NodeId writer)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        if (policy == WritePolicy.WriteThrough) return S;
        NodeSet others = home.NewSet();
        others.UnionWith(home.Sharers);
        others.Remove(writer);
        home.MulticastData(others, Message.Of(policy == WritePolicy.TwoPhaseUpdate ? Unlock : Update));
        if (policy == WritePolicy.TwoPhaseUpdate) return S;
        entry.Acks = (short)others.Count;
        return Updating;
    }
}
