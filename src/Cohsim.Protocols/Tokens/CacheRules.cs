using static Cohsim.Protocols.Tokens.CacheState;
using static Cohsim.Protocols.Tokens.Kind;

namespace Cohsim.Protocols.Tokens;

/// <summary>The cache's table in <see cref="TokenProtocol"/>. A line has a token for each cache.</summary>
/// <remarks>This file has the tokens and the transient requests; another has the persistent ones.</remarks>
internal readonly partial struct CacheRules(Policy policy) : ICacheRules<CacheLine>
{
    private static Delay Patience => new(Misses: 2);

    public Permission PermissionOf(in CacheLine line) => line.State switch
    {
        M => Permission.Write,
        E or Mm => Permission.Exclusive,
        I => Permission.None,
        _ => Permission.Read,
    };

    public bool IsAbsent(in CacheLine line) => line.Tokens.IsEmpty && line.Want == Want.Nothing;

    public void OnAccess<TCache>(ref TCache cache, ref CacheLine line, bool write)
        where TCache : struct, ICacheContext
    {
        bool hasAll = line.State is E or Mm;
        if (!hasAll && Owes(ref cache, line))
        {
            cache.Stall();
            return;
        }

        line.Want = write ? Want.Write : Want.Read;
        if (hasAll) Perform(ref cache, ref line);
        else Ask(ref cache, ref line);
        Summarize(ref line, cache.Caches);
    }

    public void OnEvict<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (policy.Notices) cache.Multicast(cache.Predict(Question.Sharers), From(cache.Self, Replaced));
        cache.Learn(Lesson.Forget, cache.Self);
        CancelHandover(ref cache, line);
        PassOn(ref cache, ref line);
        Summarize(ref line, cache.Caches);
    }

    public void OnMessage<TCache>(ref TCache cache, ref CacheLine line, Message message)
        where TCache : struct, ICacheContext
    {
        switch ((Kind)message.Kind, line.State)
        {
            case (GetS or FwdGetS, _): AnswerRead(ref cache, ref line, message.Requester); break;
            case (GetM or FwdGetM, _): AnswerWrite(ref cache, ref line, message.Requester); break;
            case (Kind.Tokens, I or S or F or O): Collect(ref cache, ref line, message); break;
            case (Kind.Timeout, I or S or F or O): AskAgain(ref cache, ref line, narrowed: message.Flag); break;
            case (Claim, _) when message.Requester == cache.Self: TakeTurn(ref cache, ref line, read: message.Flag); break;
            case (Claim, _): Enter(ref cache, ref line, message.Requester, read: message.Flag); break;
            case (Handover, not I): Yield(ref cache, ref line); break;
            case (Recall, _): EnterRecall(ref cache, ref line); break;
            case (Replaced, _): cache.Learn(Lesson.Left, message.Requester); break;
            default: cache.NoRule(); break;
        }

        Summarize(ref line, cache.Caches);
    }

    private static Message From(NodeId requester, Kind kind) => Message.Of(kind) with { Requester = requester };

    private void Summarize(ref CacheLine line, int total) => line.State = line.Tokens switch
    {
        { Valid: false } => I,
        { Owner: false } => S,
        { Dirty: false } => line.Tokens.Count < total ? F : E,
        _ => line.Tokens.Count < total ? O : line.State == M || !policy.Migratory ? M : Mm,
    };

    private void Ask<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (line.Tries == policy.Tries)
        {
            (line.Tries, line.Persistence) = (0, Persistence.Due);
            PersistIfDue(ref cache, ref line);
            return;
        }

        bool write = line.Want == Want.Write;
        NodeSet asked = policy.Predicts && line.Tries == 0
            ? cache.Predict(write ? Question.Write : Question.Read)
            : Others(ref cache);
        bool narrowed = asked.Count < cache.Caches - 1;
        if (narrowed) cache.Count(Counter.Multicasts);
        if (line.Tries++ > 0) cache.Count(Counter.Reissues);
        cache.Multicast(asked, From(cache.Self, write ? GetM : GetS));
        cache.Send(NodeId.Home, From(cache.Self, write ? HomeGetM : HomeGetS));
        cache.SetTimer(Message.Of(Kind.Timeout) with { Flag = narrowed }, Patience);
    }

    private void AskAgain<TCache>(ref TCache cache, ref CacheLine line, bool narrowed)
        where TCache : struct, ICacheContext
    {
        if (narrowed) cache.Count(Counter.FailedMulticasts);
        Ask(ref cache, ref line);
    }

    private static NodeSet Others<TCache>(ref TCache cache)
        where TCache : struct, ICacheContext
    {
        NodeSet others = cache.NewSet();
        others.AddAll();
        others.Remove(cache.Self);
        return others;
    }

    private void AnswerRead<TCache>(ref TCache cache, ref CacheLine line, NodeId reader)
        where TCache : struct, ICacheContext
    {
        cache.Learn(Lesson.Read, reader);
        if (line.Tokens.Owner && !IsClaimed(ref cache, line)) Share(ref cache, ref line, reader, count: 1, owner: false);
    }

    private static void AnswerWrite<TCache>(ref TCache cache, ref CacheLine line, NodeId writer)
        where TCache : struct, ICacheContext
    {
        cache.Learn(Lesson.Write, writer);
        if (!line.Tokens.IsEmpty && !IsClaimed(ref cache, line)) Surrender(ref cache, ref line, writer);
    }

    /// <summary>An owner gives a reader the data and some tokens; or all, if it has no others or the line migrates.</summary>
    private void Share<TCache>(ref TCache cache, ref CacheLine line, NodeId reader, int count, bool owner)
        where TCache : struct, ICacheContext
    {
        if (line.Tokens.Count == 1 || (policy.Migratory && line.State == M))
        {
            Surrender(ref cache, ref line, reader);
            return;
        }

        cache.Learn(line.Tokens.Count == cache.Caches ? Lesson.FirstShared : Lesson.Shared, reader);
        line.Tokens.Take(count, owner).Send(ref cache, reader, Message.Of(Kind.Tokens), withData: true);
    }

    private static void Surrender<TCache>(ref TCache cache, ref CacheLine line, NodeId requester)
        where TCache : struct, ICacheContext
    {
        SendAll(ref cache, ref line, requester);
        cache.Learn(requester.IsHome ? Lesson.Forget : Lesson.Lost, requester);
    }

    // The owner token never goes to a cache without the data, so the holder of that token can always serve a reader.
    private static void SendAll<TCache>(ref TCache cache, ref CacheLine line, NodeId receiver)
        where TCache : struct, ICacheContext
    {
        TokenHolding all = line.Tokens.TakeAll();
        all.Send(ref cache, receiver, Message.Of(Kind.Tokens), withData: all.Owner && !receiver.IsHome);
    }

    private void PassOn<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext => SendAll(ref cache, ref line, Claimant(ref cache, line));

    private void Collect<TCache>(ref TCache cache, ref CacheLine line, Message tokens)
        where TCache : struct, ICacheContext
    {
        bool hasSlot = !IsAbsent(line), waiting = line.Want != Want.Nothing;
        line.Tokens.Add(ref cache, tokens);
        if (waiting && tokens.Flag) cache.Learn(Lesson.Supplied, tokens.Sender);
        if (hasSlot && line.Tokens.Count == cache.Caches) cache.Learn(Lesson.Forget, cache.Self);
        if (waiting && line.Tokens.Allows(line.Want == Want.Write, cache.Caches)) Finish(ref cache, ref line);

        // Only an intervention may take a copy in use, and only an intervention waits for a store-conditional.
        if (!hasSlot) PassOn(ref cache, ref line);
        else if (line.Want != Want.Nothing) Yield(ref cache, ref line);
        else if (Owes(ref cache, line)) cache.SetTimer(Message.Of(Handover), default);
    }

    private void Finish<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (line.Tries > 0) cache.CancelTimer();
        EndPersistence(ref cache, ref line);
        if (policy.HintDirectory)
        {
            Kind done = line.Tokens.Count == cache.Caches ? DoneAll : line.Tokens.Owner ? DoneOwner : DoneShared;
            cache.Send(NodeId.Home, From(cache.Self, done));
        }

        Perform(ref cache, ref line);
    }

    private static void Perform<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (line.Want == Want.Write) (line.State, line.Tokens.Dirty) = (M, true);
        (line.Want, line.Tries) = (Want.Nothing, 0);
        cache.Complete();
    }
}
