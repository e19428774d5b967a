using static Cohsim.Protocols.Tokens.HomeState;
using static Cohsim.Protocols.Tokens.Kind;

namespace Cohsim.Protocols.Tokens;

internal enum HomeState : byte
{
    /// <summary>Every token is here.</summary>
    I,

    /// <summary>Some are away.</summary>
    Lent,

    /// <summary>The home's set, which is its table of persistent requesters, is not empty.</summary>
    Serving,

    /// <summary>Gathering every token, and then waiting until the caches know that it has.</summary>
    Recalling,
}

internal struct HomeEntry
{
    public HomeTokens Tokens;

    /// <summary>Acknowledgements of a recall that are still to come.</summary>
    public short Acks;

    public HomeState State;

    public override readonly string ToString() => $"{State} ({Tokens})";
}

/// <summary>The home's table in <see cref="TokenProtocol"/>. Memory has no use for tokens, so it gives all that it has.</summary>
internal readonly struct HomeRules(Policy policy) : IHomeRules<HomeEntry>
{
    public bool IsIdle(in HomeEntry entry) => entry.State == I;

    public bool IsBusy(in HomeEntry entry) => entry.State > Lent;

    public void OnMessage<THome>(ref THome home, ref HomeEntry entry, Message message)
        where THome : struct, IHomeContext
    {
        switch ((Kind)message.Kind, entry.State)
        {
            case (HomeGetS or HomeGetM, I or Lent): Answer(ref home, ref entry, message); break;
            case (HomeGetS or HomeGetM, Serving or Recalling): break;
            case (Kind.Tokens, not I): Collect(ref home, ref entry, message); break;
            case (RecallAck, Recalling): entry.Acks--; break;

            case (HomeClaim, Serving) when policy.Arbiter: home.Stall(); break;
            case (HomeClaim, Recalling): home.Stall(); break;
            case (HomeClaim, _) or (Release, Serving): Enter(ref home, ref entry, message); break;

            case (DoneShared, _): home.Learn(Lesson.DoneShared, message.Requester); break;
            case (DoneOwner, _): home.Learn(Lesson.DoneOwner, message.Requester); break;
            case (DoneAll, _): home.Learn(Lesson.DoneAll, message.Requester); break;
            default: home.NoRule(); break;
        }

        entry.State = entry.Acks > 0 ? Recalling : !home.Sharers.IsEmpty ? Serving : entry.Tokens.HasAll ? I : Lent;
    }

    public void OnRecall<THome>(ref THome home, ref HomeEntry entry)
        where THome : struct, IHomeContext
    {
        home.Multicast(Everyone(ref home), Message.Of(Recall));
        (entry.State, entry.Acks) = (Recalling, (short)home.Caches);
    }

    private static NodeSet Everyone<THome>(ref THome home)
        where THome : struct, IHomeContext
    {
        NodeSet caches = home.NewSet();
        caches.AddAll();
        return caches;
    }

    private void Answer<THome>(ref THome home, ref HomeEntry entry, Message request)
        where THome : struct, IHomeContext
    {
        if (policy.HintDirectory)
        {
            bool write = (Kind)request.Kind == HomeGetM;
            NodeSet missed = home.Predict(write ? Question.Write : Question.Read);
            missed.Remove(request.Requester);
            home.Multicast(missed, Message.Of(write ? FwdGetM : FwdGetS) with { Requester = request.Requester });
            home.Learn(write ? Lesson.Write : Lesson.Read, request.Requester);
        }

        Give(ref home, ref entry, request.Requester);
    }

    private static void Give<THome>(ref THome home, ref HomeEntry entry, NodeId requester)
        where THome : struct, IHomeContext
    {
        if (requester.IsHome || entry.Tokens.Away == home.Caches) return;
        entry.Tokens.TakeAll(home.Caches).Send(ref home, requester, Message.Of(Kind.Tokens), withData: true);
    }

    private static void Collect<THome>(ref THome home, ref HomeEntry entry, Message tokens)
        where THome : struct, IHomeContext
    {
        entry.Tokens.Add(ref home, tokens);
        int lesson = entry.Tokens.HasAll ? Lesson.Forget : TokenHolding.In(tokens).Owner ? Lesson.OwnerLeft : Lesson.Left;
        home.Learn(lesson, tokens.Sender);
        if (entry.State == Recalling && entry.Tokens.HasAll) home.Multicast(Everyone(ref home), Message.Of(Recall));
        Give(ref home, ref entry, home.Sharers.First);
    }

    private void Enter<THome>(ref THome home, ref HomeEntry entry, Message change)
        where THome : struct, IHomeContext
    {
        home.Sharers.Flip(change.Requester);
        if (policy.Arbiter)
        {
            NodeSet told = Everyone(ref home);
            if ((Kind)change.Kind == Release) told.Remove(change.Requester);
            home.Multicast(told, change with { Kind = (byte)Claim });
        }

        Give(ref home, ref entry, home.Sharers.First);
    }
}
