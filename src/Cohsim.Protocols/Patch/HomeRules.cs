using Cohsim.Protocols.Directories;
using Cohsim.Protocols.Tokens;
using static Cohsim.Protocols.Patch.HomeState;
using static Cohsim.Protocols.Patch.Kind;
using static Cohsim.Protocols.RuleSteps;

namespace Cohsim.Protocols.Patch;

/// <summary>The home's table in <see cref="PatchProtocol"/>.</summary>
internal readonly struct HomeRules(Variant variant, SharerEncoding encoding) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State > Held;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext =>
        entry.State = ((Kind)message.Kind, entry.State) switch
        {
            (GetS or GetM, I or Held) => Begin(ref home, ref entry, AsQueued(message)),
            (GetS or GetM, _) =>
                HasRoom(entry) ? Enqueue(ref home, ref entry, AsQueued(message)) : Stall(ref home, entry.State),
            (Queued, I or Held) when variant.Buffers => Dequeue(ref home, ref entry, message),
            (Queued, _) when variant.Buffers =>
                MayLink(entry, message, home.Caches) ? Link(ref home, ref entry, message) : Stall(ref home, entry.State),
            (Chained, Passing) when variant.Chains => Follow(ref home, ref entry, message),
            (Chained, Reading or Writing) when variant.Chains => Stall(ref home, entry.State),

            (Nonqueued, _) when variant.Denial == Denial.Split =>
                IsOfActiveRequest(entry, message) ? entry.State : Deny(ref home, entry, message.Sender),

            (Put, Reading or Writing) => PassOn(ref home, ref entry, message),
            (Put, Held or Passing or Recalling) => TakeBack(ref home, ref entry, message),
            (Returned, Recalling) => TakeBack(ref home, ref entry, message),
            (Unblock, Reading or Writing) => Deactivate(ref home, ref entry, message),
            (Unblock, Passing) when variant.Chains => Stall(ref home, entry.State),
            _ => NoRule(ref home, entry.State),
        };

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        NodeSet holders = home.Sharers;
        if (!entry.Owner.IsHome) holders.Add(entry.Owner);
        home.Multicast(holders, Message.Of(Recall));
        (entry.State, entry.Owner, entry.Answers) = (Recalling, NodeId.Home, (short)holders.Count);
    }

    // Without the serial number, a copy that overtakes its sender's last deactivation would be dropped unanswered. While a
    // chain runs ahead, the home cannot tell who is active.
    private static bool IsOfActiveRequest(HomeEntry entry, Message copy) =>
        entry.Ahead == 0 && copy.Sender == entry.Active && (copy.Tag != 0) == entry.Serial;

    private bool HasRoom(HomeEntry entry) => variant.Buffers && entry.Buffered != variant.HomeBuffer;

    private void CountBuffered(ref HomeEntry entry, short change)
    {
        if (variant.HomeBuffer is not null) entry.Buffered += change;
    }

    private static Message AsQueued(Message request) =>
        Message.Of(Queued) with { Requester = request.Sender, Flag = (Kind)request.Kind == GetM, Tag = request.Tag };

    // Without a limit, a line in constant demand would be busy, and keep its slot at the home, for ever.
    private bool MayLink(HomeEntry entry, Message request, int caches) =>
        variant.Chains && entry.State != Recalling && entry.Tail != request.Requester
        && entry.Links + 1 < (variant.ChainLength == 0 ? caches : variant.ChainLength);

    private HomeState Begin<THome>(ref THome home, ref HomeEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        entry.Serial = request.Tag != 0;
        if (variant.Chains) entry.Tail = request.Requester;
        return Forward(ref home, ref entry, request, activates: true);
    }

    private HomeState Dequeue<THome>(ref THome home, ref HomeEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        CountBuffered(ref entry, -1);
        return Begin(ref home, ref entry, request);
    }

    private HomeState Follow<THome>(ref THome home, ref HomeEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        entry.Ahead--;
        CountBuffered(ref entry, -1);
        return Forward(ref home, ref entry, request, activates: false);
    }

    /// <summary>Starts the tokens that the request needs. The activation goes with the owner token if it can.</summary>
    private HomeState Forward<THome>(ref THome home, ref HomeEntry entry, Message request, bool activates)
        where THome : struct, IHomeContext
    {
        (NodeId requester, bool write) = (request.Requester, request.Flag);
        Message forward = Message.Of(write ? FwdGetM : FwdGetS) with { Requester = requester };
        bool asksOwner = entry.Tokens.OwnerAway && !entry.Owner.IsHome && entry.Owner != requester;
        if (write && !entry.Tokens.HasAll)
        {
            NodeSet others = home.NewSet();
            others.UnionWith(home.Sharers);
            if (asksOwner) others.Remove(entry.Owner);
            else if (!entry.Owner.IsHome) others.Add(entry.Owner);
            others.Remove(requester);
            if (!others.IsEmpty) home.Multicast(others, forward);
        }

        if (asksOwner) home.Send(entry.Owner, forward with { Flag = activates });
        if (!entry.Owner.IsHome && entry.Owner != requester) encoding.Add(home.Sharers, entry.Owner);
        home.Sharers.Remove(entry.Owner = requester);
        if (activates && !asksOwner) Responses.Give(ref home, requester, entry.Tokens.TakeAll(home.Caches), activates: true);
        else Grant(ref home, ref entry);
        return write ? Writing : Reading;
    }

    private HomeState Enqueue<THome>(ref THome home, ref HomeEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        CountBuffered(ref entry, +1);
        if (variant.Denial == Denial.Notify) Deny(ref home, entry, request.Requester);
        if (MayLink(entry, request, home.Caches)) return Link(ref home, ref entry, request);
        home.Keep(request);
        return entry.State;
    }

    private HomeState Deny<THome>(ref THome home, HomeEntry entry, NodeId requester)
        where THome : struct, IHomeContext
    {
        NodeId taker = variant.NamesActive && entry.Active != requester ? entry.Active : NodeId.Home;
        home.Send(requester, Message.Of(Notify) with { Requester = requester, Peer = taker });
        return entry.State;
    }

    private static HomeState Link<THome>(ref THome home, ref HomeEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        home.Send(entry.Tail, request with { Kind = (byte)Next, Tag = entry.Serial ? 1 : 0 });
        home.Keep(request with { Kind = (byte)Chained, Tag = 0 });
        (entry.Tail, entry.Serial) = (request.Requester, request.Tag != 0);
        entry.Links++;
        entry.Ahead++;
        return entry.State;
    }

    private static HomeState PassOn<THome>(ref THome home, ref HomeEntry entry, Message put)
        where THome : struct, IHomeContext
    {
        entry.Tokens.Add(ref home, put);
        Grant(ref home, ref entry);
        return entry.State;
    }

    private static void Grant<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        TokenHolding tokens = entry.Tokens.TakeAll(home.Caches);
        if (!tokens.IsEmpty) tokens.Send(ref home, entry.Owner, Message.Of(Redirect), withData: tokens.Owner);
    }

    // The sender stays among the sharers: it may have tenured other tokens while these were under way.
    private static HomeState TakeBack<THome>(ref THome home, ref HomeEntry entry, Message put)
        where THome : struct, IHomeContext
    {
        entry.Tokens.Add(ref home, put);
        if ((Kind)put.Kind == Returned) entry.Answers--;
        if (!entry.Tokens.HasAll || entry.Answers > 0 || entry.State == Passing) return entry.State;
        home.Sharers.Clear();
        entry.Owner = NodeId.Home;
        return I;
    }

    // A chain's deactivations are sent in order, so the arrival of any k shows that its first k requests have ended. Each is
    // therefore applied to the oldest request. Only the first to arrive cannot be older than that, so only its flag is believed.
    private static HomeState Deactivate<THome>(ref THome home, ref HomeEntry entry, Message unblock)
        where THome : struct, IHomeContext
    {
        if (entry.State == Writing || (unblock.Flag && entry.Ahead == entry.Links)) home.Sharers.Clear();
        if (entry.Ahead > 0) return Passing;
        (entry.Tail, entry.Serial, entry.Links) = (NodeId.Home, false, 0);
        return Held;
    }
}
