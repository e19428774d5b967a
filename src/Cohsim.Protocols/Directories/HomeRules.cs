using static Cohsim.Protocols.Directories.HomeState;
using static Cohsim.Protocols.Directories.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Directories;

/// <summary>
/// The home's table in <see cref="DirectoryProtocol"/>. The owner is never in the sharer set of an exact entry.
/// </summary>
/// <param name="exclusive">Whether a lone reader gets state E.</param>
/// <param name="encoding">How precisely sharers are recorded.</param>
internal readonly struct HomeRules(bool exclusive, SharerEncoding encoding) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State is XS_A or XM_U or XI_A;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        NodeId sender = message.Sender;
        bool fromOwner = sender == entry.Owner;
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (GetS or GetM or Upgrade or PutS or PutE or PutM, XS_A or XM_U or XI_A) => Stall(ref home, entry.State),

            (GetS, I) when exclusive => GrantExclusive(ref home, ref entry, sender),
            (GetS, I or S) => GrantShared(ref home, ref entry, sender),
            (GetS, O or M) => ForwardRead(ref home, ref entry, sender),

            (Upgrade, S) when !entry.Inexact && home.Sharers.Contains(sender) =>
                GrantUpgrade(ref home, ref entry, sender, then: M),
            (Upgrade, O) when fromOwner => GrantUpgrade(ref home, ref entry, sender, then: XM_U),
            (GetM or Upgrade, I or S) => GrantWrite(ref home, ref entry, sender),
            (GetM or Upgrade, O or M) => ForwardWrite(ref home, ref entry, sender),

            (PutM, O or M) when fromOwner => TakeBackDirty(ref home, ref entry),
            (PutE, M) when fromOwner => TakeBack(ref home, ref entry),
            (PutS or PutE or PutM, S or O) => DropSharer(ref home, entry, sender), // a forward may have made it one
            (PutS or PutE or PutM, I or M) => AcknowledgePut(ref home, sender, then: entry.State), // its copy was taken first

            (OwnerKeeps, XS_A) => O,
            (OwnerClean, XS_A) => DemoteOwner(ref home, ref entry),
            (OwnerData, XS_A) => DemoteDirtyOwner(ref home, ref entry),
            (Unblock, XM_U) => M,
            (InvAck or OwnerClean, XI_A) => CountAnswer(ref entry),
            (OwnerData, XI_A) => CountDirtyAnswer(ref home, ref entry),

            _ => NoRule(ref home, entry.State),
        };
    }

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        entry.Acks = InvalidateSharers(ref home, ref entry, NodeId.Home);
        if (!entry.Owner.IsHome)
        {
            home.Send(entry.Owner, Message.Of(Recall));
            entry.Acks++;
        }

        entry.Owner = NodeId.Home;
        entry.State = XI_A;
    }

    private static HomeState GrantExclusive<THome>(ref THome home, ref HomeEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.SendData(reader, Message.Of(DataE));
        entry.Owner = reader;
        return M;
    }

    private HomeState GrantShared<THome>(ref THome home, ref HomeEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.SendData(reader, Message.Of(Data));
        entry.Inexact |= encoding.Add(home.Sharers, reader);
        return S;
    }

    private HomeState ForwardRead<THome>(ref THome home, ref HomeEntry entry, NodeId reader)
        where THome : struct, IHomeContext
    {
        home.Send(entry.Owner, Message.Of(FwdGetS) with { Requester = reader });
        entry.Inexact |= encoding.Add(home.Sharers, reader);
        return XS_A;
    }

    // An owner that upgrades still serves forwards, as it cannot tell whether they came before its own turn or
    // after. So the home sends none until that owner unblocks it.
    private static HomeState GrantUpgrade<THome>(ref THome home, ref HomeEntry entry, NodeId writer, HomeState then)
        where THome : struct, IHomeContext
    {
        short acks = InvalidateSharers(ref home, ref entry, writer);
        home.Send(writer, Message.Of(AckCount) with { Count = acks, Flag = then == XM_U });
        entry.Owner = writer;
        return then;
    }

    private static HomeState GrantWrite<THome>(ref THome home, ref HomeEntry entry, NodeId writer)
        where THome : struct, IHomeContext
    {
        short acks = InvalidateSharers(ref home, ref entry, writer);
        home.SendData(writer, Message.Of(Data) with { Count = acks });
        entry.Owner = writer;
        return M;
    }

    private static HomeState ForwardWrite<THome>(ref THome home, ref HomeEntry entry, NodeId writer)
        where THome : struct, IHomeContext
    {
        short acks = InvalidateSharers(ref home, ref entry, writer);
        home.Send(entry.Owner, Message.Of(FwdGetM) with { Requester = writer, Count = acks });
        entry.Owner = writer;
        return XM_U;
    }

    /// <summary>Empties the sharer set, and says how many acks the requester will get.</summary>
    /// <remarks>Unlike the shared step it multicasts to nobody, so a table of two caches shows the whole rule.</remarks>
    private static short InvalidateSharers<THome>(ref THome home, ref HomeEntry entry, NodeId requester)
        where THome : struct, IHomeContext
    {
        if (entry.State is I or M) return 0;
        NodeSet sharers = home.Sharers;
        if (!requester.IsHome) sharers.Remove(requester);
        if (!entry.Owner.IsHome) sharers.Remove(entry.Owner);
        short count = (short)sharers.Count;
        home.Multicast(sharers, Message.Of(Inv) with { Requester = requester });
        sharers.Clear();
        entry.Inexact = false;
        return count;
    }

    private static HomeState TakeBackDirty<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        return TakeBack(ref home, ref entry);
    }

    private static HomeState TakeBack<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        NodeId owner = entry.Owner;
        entry.Owner = NodeId.Home;
        return AcknowledgePut(ref home, owner, then: entry.State == O && home.Sharers.Count > 0 ? S : I);
    }

    private static HomeState DropSharer<THome>(ref THome home, HomeEntry entry, NodeId sharer)
        where THome : struct, IHomeContext
    {
        // A bit of an inexact set may stand for other caches too.
        if (!entry.Inexact) home.Sharers.Remove(sharer);
        return AcknowledgePut(ref home, sharer, then: entry.State == S && home.Sharers.Count == 0 ? I : entry.State);
    }

    private static HomeState AcknowledgePut<THome>(ref THome home, NodeId cache, HomeState then)
        where THome : struct, IHomeContext
    {
        home.Send(cache, Message.Of(PutAck));
        return then;
    }

    private HomeState DemoteDirtyOwner<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        return DemoteOwner(ref home, ref entry);
    }

    private HomeState DemoteOwner<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        entry.Inexact |= encoding.Add(home.Sharers, entry.Owner);
        entry.Owner = NodeId.Home;
        return S;
    }

    private static HomeState CountDirtyAnswer<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        home.TakeData();
        return CountAnswer(ref entry);
    }

    private static HomeState CountAnswer(ref HomeEntry entry) => --entry.Acks == 0 ? I : XI_A;
}
