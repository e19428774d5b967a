using Cohsim.Protocols.Directories;
using static Cohsim.Protocols.Blocking.HomeState;
using static Cohsim.Protocols.Blocking.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Blocking;

internal enum HomeState : byte
{
    /// <summary>No cache has the line.</summary>
    I,

    /// <summary>The owner, if it is a cache, and the sharers may have it.</summary>
    Held,

    /// <summary>Serving a read, until the reader unblocks it.</summary>
    Reading,
    Writing,
    Recalling,
}

internal struct HomeEntry
{
    public HomeState State;

    /// <summary>Who sends the data: a cache, or the home.</summary>
    public NodeId Owner;

    /// <summary>Answers to a recall that are still to come.</summary>
    public short Acks;

    public override readonly string ToString() => Owner.IsHome ? $"{State}" : $"{State} (owner {Owner})";
}

/// <summary>The home's table in <see cref="BlockingProtocol"/>.</summary>
/// <param name="forwardState">Whether a clean line that is shared has a cache as its owner.</param>
/// <param name="encoding">How precisely sharers are recorded.</param>
internal readonly struct HomeRules(bool forwardState, SharerEncoding encoding) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State > Held;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext =>
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (GetS or GetM or Put, Reading or Writing or Recalling) => Stall(ref home, entry.State),
            (GetS, I or Held) => ServeRead(ref home, entry, message.Sender),
            (GetM, I or Held) => ServeWrite(ref home, entry, message.Sender),
            (Put, I or Held) => TakeBack(ref home, ref entry, message),
            (Unblock, Reading) when message.Flag => RecordSharer(ref home, message.Sender),
            (Unblock, Reading or Writing) => Record(ref home, ref entry, message.Sender, (CacheState)message.Tag),
            (InvAck or Returned, Recalling) => CountAnswer(ref home, ref entry, message),
            (Loan, Held or Reading) => RecordLoan(ref home, message, then: entry.State),
            (Loan, Writing or Recalling) => RevokeLoan(ref home, message, then: entry.State),
            _ => NoRule(ref home, entry.State),
        };

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        entry.Acks = InvalidateSharers(ref home, Inv, entry.Owner, NodeId.Home);
        if (!entry.Owner.IsHome)
        {
            home.Send(entry.Owner, Message.Of(Recall));
            entry.Acks++;
        }

        (entry.State, entry.Owner) = (Recalling, NodeId.Home);
    }

    private HomeState ServeRead<THome>(ref THome home, HomeEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        CacheState granted = entry.State == I ? CacheState.E : forwardState ? CacheState.F : CacheState.S;
        if (entry.Owner.IsHome) home.SendData(reader, Message.Of(Data) with { Tag = (int)granted });
        else home.Send(entry.Owner, Message.Of(FwdGetS) with { Requester = reader });
        return Reading;
    }

    private static HomeState ServeWrite<THome>(ref THome home, HomeEntry entry, NodeId writer)
        where THome : struct, IHomeContext
    {
        short acks = InvalidateSharers(ref home, Inv, entry.Owner, writer);
        if (entry.Owner.IsHome) home.SendData(writer, Message.Of(Data) with { Count = acks });
        else if (entry.Owner == writer) home.Send(writer, Message.Of(AckCount) with { Count = acks });
        else home.Send(entry.Owner, Message.Of(FwdGetM) with { Requester = writer, Count = acks });
        return Writing;
    }

    // The Put of a cache that has lost the line meanwhile is only acknowledged.
    private static HomeState TakeBack<THome>(ref THome home, ref HomeEntry entry, Message put)
        where THome : struct, IHomeContext
    {
        if (put.Sender == entry.Owner)
        {
            if (put.Flag) home.TakeData();
            entry.Owner = NodeId.Home;
        }

        home.Send(put.Sender, Message.Of(PutAck));
        return entry.Owner.IsHome && home.Sharers.IsEmpty ? I : Held;
    }

    private HomeState Record<THome>(ref THome home, ref HomeEntry entry, NodeId requester, CacheState state)
        where THome : struct, IHomeContext
    {
        bool shared = state is CacheState.S or CacheState.F or CacheState.O;
        if (shared && !entry.Owner.IsHome) encoding.Add(home.Sharers, entry.Owner);
        if (state == CacheState.S) encoding.Add(home.Sharers, requester);
        entry.Owner = state == CacheState.S ? NodeId.Home : requester;
        return Held;
    }

    private HomeState RecordSharer<THome>(ref THome home, NodeId reader)
        where THome : struct, IHomeContext
    {
        encoding.Add(home.Sharers, reader);
        return Held;
    }

    private static HomeState CountAnswer<THome>(ref THome home, ref HomeEntry entry, Message answer)
        where THome : struct, IHomeContext
    {
        if (answer.Flag) home.TakeData();
        return --entry.Acks == 0 ? I : Recalling;
    }

    private HomeState RecordLoan<THome>(ref THome home, Message loan, HomeState then)
        where THome : struct, IHomeContext
    {
        encoding.Add(home.Sharers, loan.Requester);
        home.Send(loan.Sender, Message.Of(LoanAck));
        return then;
    }

    private static HomeState RevokeLoan<THome>(ref THome home, Message loan, HomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(loan.Requester, Message.Of(Revoke) with { Requester = loan.Sender });
        return then;
    }
}
