using static Cohsim.Protocols.Chains.HomeState;
using static Cohsim.Protocols.Chains.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Chains;

internal enum HomeState : byte
{
    /// <summary>No cache has the line, or will get it.</summary>
    I,

    /// <summary>The sharers will have it, and no others, once all requests that were ordered are complete.</summary>
    Held,
    Recalling,
}

internal struct HomeEntry
{
    public HomeState State;

    /// <summary>Who serves the next request: one of the sharers, or the home.</summary>
    public NodeId Supplier;

    /// <summary>Answers to a back-invalidation that are still to come.</summary>
    public short Acks;

    public override readonly string ToString() => Supplier.IsHome ? $"{State}" : $"{State} (supplier {Supplier})";
}

/// <summary>The home's table in <see cref="ChainedProtocol"/>. Each request takes it to its final state at once.</summary>
/// <param name="chains">Whether the supplier is the last accessor. Otherwise it is the last cache to have been alone.</param>
internal readonly struct HomeRules(bool chains) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State == Recalling;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext =>
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (Rd, I or Held) => OrderRead(ref home, ref entry, message.Sender),
            (Rfo, I or Held) => OrderWrite(ref home, ref entry, message.Sender),
            (Victim, Held) => RecordVictim(ref home, ref entry, message),

            (Rd or Rfo, Recalling) => Stall(ref home, entry.State),
            (Victim, I or Recalling) => AcknowledgeVictim(ref home, message, then: entry.State), // a probe took its copy
            (InvAck or Returned, Recalling) => CountAnswer(ref home, ref entry, message),
            _ => NoRule(ref home, entry.State),
        };

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        entry.Acks = (short)home.Sharers.Count;
        if (!entry.Supplier.IsHome) home.Send(entry.Supplier, Message.Of(BackInv));
        InvalidateSharers(ref home, Inv, entry.Supplier, NodeId.Home);
        (entry.State, entry.Supplier) = (Recalling, NodeId.Home);
    }

    private HomeState OrderRead<THome>(ref THome home, ref HomeEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        CacheState fromMemory = entry.State == I ? CacheState.E : chains ? CacheState.F : CacheState.S;
        if (entry.Supplier.IsHome) home.SendData(reader, Message.Of(Data) with { Tag = (int)fromMemory });
        else home.Send(entry.Supplier, Message.Of(PrbRd) with { Requester = reader, Flag = !chains });
        home.Send(reader, Message.Of(Marker));
        home.Sharers.Add(reader);
        if (fromMemory != CacheState.S) entry.Supplier = reader;
        return Held;
    }

    private static HomeState OrderWrite<THome>(ref THome home, ref HomeEntry entry, NodeId writer)
        where THome : struct, IHomeContext
    {
        bool hasData = entry.Supplier == writer;
        if (entry.Supplier.IsHome) home.SendData(writer, Message.Of(Data));
        else if (!hasData) home.Send(entry.Supplier, Message.Of(PrbRfo) with { Requester = writer });
        short acks = InvalidateSharers(ref home, Inv, entry.Supplier, writer);
        home.Send(writer, Message.Of(Marker) with { Count = acks, Flag = hasData });
        home.Sharers.Add(writer);
        entry.Supplier = writer;
        return Held;
    }

    // If the sender is no longer the supplier, a probe will take the data from its victim buffer.
    private static HomeState RecordVictim<THome>(ref THome home, ref HomeEntry entry, Message victim)
        where THome : struct, IHomeContext
    {
        if (victim.Sender == entry.Supplier)
        {
            if (victim.Flag) home.TakeData();
            entry.Supplier = NodeId.Home;
        }

        home.Sharers.Remove(victim.Sender);
        return AcknowledgeVictim(ref home, victim, then: home.Sharers.IsEmpty ? I : Held);
    }

    private static HomeState AcknowledgeVictim<THome>(ref THome home, Message victim, HomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(victim.Sender, Message.Of(VictimAck));
        return then;
    }

    private static HomeState CountAnswer<THome>(ref THome home, ref HomeEntry entry, Message answer)
        where THome : struct, IHomeContext
    {
        if (answer.Flag) home.TakeData();
        return --entry.Acks == 0 ? I : Recalling;
    }
}
