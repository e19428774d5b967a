using static Cohsim.Protocols.Tokens.Kind;

namespace Cohsim.Protocols.Tokens;

// Persistent requests. Every cache has a table of those that it has heard of, and sends the tokens that it has or gets to
// the first. The distributed kind is after Marty and others, "Improving Multiple-CMP Systems Using Token Coherence".
//
// An activation and a deactivation both flip the requester's entry. Flips commute, so the network need keep no order: a table
// is right once its messages have come, and until then can only send tokens the long way round.
internal readonly partial struct CacheRules
{
    /// <summary>How many sets the table takes, with an arbiter and without.</summary>
    public const int ArbitratedSets = 2, DistributedSets = 3;

    // The requesters; those of them that only read; and those that were waiting when this cache's last request ended.
    private const int Requesters = 0, Readers = 1, Passed = 2;

    /// <summary>Whether some persistent request is known, so that transient ones are ignored.</summary>
    private static bool IsClaimed<TCache>(ref TCache cache, in CacheLine line)
        where TCache : struct, ICacheContext =>
        line.Recalled || line.Persistence == Persistence.Active || !cache.SetOf(Requesters).IsEmpty;

    /// <summary>The other cache that has first call on the tokens; the home if there is none.</summary>
    private NodeId Claimant<TCache>(ref TCache cache, in CacheLine line)
        where TCache : struct, ICacheContext
    {
        // An arbiter activates one request at a time. Of several entries all but one are stale, and nothing says which.
        NodeSet requesters = cache.SetOf(Requesters);
        if (line.Recalled || line.Persistence == Persistence.Active || (policy.Arbiter && requesters.Count > 1))
            return NodeId.Home;
        NodeId first = requesters.First;
        return first == cache.Self ? NodeId.Home : first;
    }

    // A cache that has passed others waits until they have been served, or low numbers would starve high ones.
    private void PersistIfDue<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (line.Persistence != Persistence.Due || (policy.Arbiter ? line.Abandoned : !cache.SetOf(Passed).IsEmpty)) return;
        line.Persistence = Persistence.Issued;
        cache.Count(Counter.PersistentRequests);
        Announce(ref cache, toArbiter: HomeClaim, read: line.Want == Want.Read);
    }

    private void EndPersistence<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        Persistence reached = line.Persistence;
        line.Persistence = Persistence.None;
        if (reached < Persistence.Issued) return;
        if (policy.Arbiter && reached == Persistence.Issued) line.Abandoned = true;
        else Announce(ref cache, toArbiter: Release, read: line.Want == Want.Read);
        if (!policy.Arbiter) cache.SetOf(Passed).UnionWith(cache.SetOf(Requesters));
    }

    private void Announce<TCache>(ref TCache cache, Kind toArbiter, bool read)
        where TCache : struct, ICacheContext
    {
        if (policy.Arbiter)
        {
            cache.Send(NodeId.Home, From(cache.Self, toArbiter) with { Flag = read });
            return;
        }

        cache.SetOf(Requesters).Flip(cache.Self);
        cache.Multicast(Others(ref cache), From(cache.Self, Claim) with { Flag = read });
        cache.Send(NodeId.Home, From(cache.Self, HomeClaim));
    }

    /// <summary>The arbiter has activated this cache's own request.</summary>
    private void TakeTurn<TCache>(ref TCache cache, ref CacheLine line, bool read)
        where TCache : struct, ICacheContext
    {
        if (!line.Abandoned)
        {
            line.Persistence = Persistence.Active;
            return;
        }

        line.Abandoned = false;
        Announce(ref cache, toArbiter: Release, read);
        PersistIfDue(ref cache, ref line);
    }

    private void Enter<TCache>(ref TCache cache, ref CacheLine line, NodeId requester, bool read)
        where TCache : struct, ICacheContext
    {
        CancelHandover(ref cache, line);
        cache.SetOf(Requesters).Flip(requester);
        if (read) cache.SetOf(Readers).Flip(requester);
        if (!policy.Arbiter) cache.SetOf(Passed).Remove(requester);
        PersistIfDue(ref cache, ref line);
        Yield(ref cache, ref line);
    }

    // The home claims the line as a persistent requester would. One round of requests would miss the tokens under way.
    private void EnterRecall<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        CancelHandover(ref cache, line);
        line.Recalled = !line.Recalled;
        if (!line.Recalled) cache.Send(NodeId.Home, Message.Of(RecallAck));
        Yield(ref cache, ref line);
    }

    /// <summary>Whether the cache has what a claim needs: the owner token for a read, and otherwise any.</summary>
    /// <remarks>Between rules, that is so only while the timer runs for a <see cref="Handover"/>.</remarks>
    private bool Owes<TCache>(ref TCache cache, in CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (line.Tokens.IsEmpty) return false;
        NodeId claimant = Claimant(ref cache, line);
        return claimant.IsHome ? line.Recalled : line.Tokens.Owner || !cache.SetOf(Readers).Contains(claimant);
    }

    // The owner keeps one plain token from a reader, so that persistent readers do not take each other's copies.
    private void Yield<TCache>(ref TCache cache, ref CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (!Owes(ref cache, line)) return;
        NodeId claimant = Claimant(ref cache, line);
        if (claimant.IsHome || !cache.SetOf(Readers).Contains(claimant)) Surrender(ref cache, ref line, claimant);
        else Share(ref cache, ref line, claimant, line.Tokens.Count - 1, owner: true);
    }

    private void CancelHandover<TCache>(ref TCache cache, in CacheLine line)
        where TCache : struct, ICacheContext
    {
        if (Owes(ref cache, line)) cache.CancelTimer();
    }
}
