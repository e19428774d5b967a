using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

// The steps: those that the client begins, and the memory's own.
internal sealed partial class AbstractMemory
{
    /// <summary>Whether an access would be performed at once, without a rule.</summary>
    public bool WouldHit(int cache, int address, bool write) =>
        !LineOf(cache, address).Has(LineStatus.Leaving)
        && PermissionOf(cache, address) >= (write ? Permission.Write : Permission.Read);

    /// <summary>An access must wait for the line's open access unless it hits, for the line's eviction, and for room.</summary>
    public bool CanBegin(int cache, int address, bool write)
    {
        if (WouldHit(cache, address, write)) return true;
        if (LineOf(cache, address).Has(LineStatus.Open | LineStatus.Leaving)) return false;
        int held = 0;
        for (int other = 0; other < Shape.Addresses; other++)
        {
            CacheHeader line = LineOf(cache, other);
            if (other != address && line.Has(LineStatus.Present | LineStatus.Open) && !line.Has(LineStatus.Leaving)) held++;
        }

        return held < Shape.Lines;
    }

    /// <summary>Whether a miss must wait for the protocol's <see cref="ProtocolTraits.Backlog"/> to shrink.</summary>
    public bool IsBacklogged(int cache, int address)
    {
        if (Protocol.Traits.Backlog is not int room) return false;
        foreach (Parcel parcel in Messages)
        {
            if (parcel.Requester == cache && parcel.Address == address && parcel.Place != Place.Timer) room--;
        }

        return room < 0;
    }

    /// <summary>Begins an access that <see cref="CanBegin"/> allows. It may complete at once.</summary>
    public void Begin(int cache, int address, bool write)
    {
        if (WouldHit(cache, address, write))
        {
            Perform(cache, address, write);
            return;
        }

        LineOf(cache, address).Status |= write ? LineStatus.Writing : LineStatus.Reading;
        Ask(cache, address);
    }

    /// <summary>Lists what the memory may do next. The list stays good for whenever this same state is loaded.</summary>
    public Span<MemoryAction> ListActions(Span<MemoryAction> actions)
    {
        int count = 0;
        Span<Parcel> messages = Messages;
        for (int index = 0; index < messages.Length; index++)
        {
            Parcel parcel = messages[index];
            if (index > 0 && _channels.Of(messages[index - 1]) == _channels.Of(parcel)) continue;
            if (parcel.Place == Place.Arbiter)
            {
                if (IsBusFree(parcel)) actions[count++] = new(ActionKind.Grant, parcel.Receiver, parcel.Address, index);
            }
            else if (_channels.QueuesBehindStalls(parcel) || !IsBehindStall(parcel))
            {
                actions[count++] = new(ActionKind.Deliver, parcel.Receiver, parcel.Address, index);
            }
        }

        for (int address = 0; address < Shape.Addresses; address++)
        {
            for (int cache = 0; cache < Shape.Caches; cache++)
            {
                CacheHeader line = LineOf(cache, address);
                if (line.Has(LineStatus.EvictionDue) || (line.Has(LineStatus.Open) && !line.Has(LineStatus.Asked)))
                    actions[count++] = new(ActionKind.Resume, cache, address);
                else if (Shape.Evictions && line.Has(LineStatus.Present) && !line.Has(LineStatus.Open | LineStatus.Leaving))
                    actions[count++] = new(ActionKind.Evict, cache, address);
            }

            if (Recalls && HomeOf(address).Status == HomeStatus.Tracked)
                actions[count++] = new(ActionKind.Recall, Home, address);
            for (int bridge = FirstBridge; Recalls && bridge < FirstBridge + Clusters; bridge++)
            {
                if (HeaderOf(bridge, address).Status == HomeStatus.Tracked)
                    actions[count++] = new(ActionKind.Recall, bridge, address);
            }

            count += ListHints(address, actions[count..]);
        }

        return actions[..count];
    }

    /// <returns>False if the rule put the event off and nothing has changed, so that this is no step.</returns>
    public bool Apply(MemoryAction action)
    {
        (ActionKind kind, int node, int address, int message) = action;
        switch (kind)
        {
            case ActionKind.Deliver when _messages[message].Place == Place.Ring:
                MoveProbe(message);
                return true;
            case ActionKind.Deliver:
                return Deliver(message) || Fault is not null;
            case ActionKind.Grant:
                return Grant(message) || Fault is not null;
            case ActionKind.Resume:
                bool moved = LineOf(node, address).Has(LineStatus.Open) ? Ask(node, address) : RunEviction(node, address);
                return moved || Fault is not null;
            case ActionKind.Evict:
                LineOf(node, address).Status |= LineStatus.Leaving;
                _client.Downgraded(node, address, Permission.None);
                RunEviction(node, address);
                return true;
            case ActionKind.Hint:
                return DeliverHint(action);
            default:
                Run(node, address, Trigger.Recall, default);
                if (HeaderOf(node, address).Status == HomeStatus.Tracked) Breach("is neither idle nor busy after");
                Forget(node, address);
                return true;
        }
    }

    private bool IsBehindStall(Parcel parcel)
    {
        if (parcel.Place != Place.Network) return false;
        for (int index = _messageCount - 1; _messages[index].Place != Place.Network; index--)
        {
            if (_channels.Of(_messages[index]) == _channels.StallQueueOf(parcel)) return true;
        }

        return false;
    }

    private bool Deliver(int index)
    {
        Parcel parcel = _messages[index];
        bool queues = _channels.QueuesBehindStalls(parcel), behind = queues && IsBehindStall(parcel);
        Remove(index);
        if (!behind && Run(parcel.Receiver, parcel.Address, (Trigger)parcel.Kind, parcel))
        {
            Forget(parcel.Receiver, parcel.Address);
            return true;
        }

        if (parcel.Place == Place.Timer) Breach("stalls its own timer's");
        if (Fault is not null) return true;
        if (parcel.Place == Place.Network && (Shape.StallsBlock || queues) && !_channels.StallsInPlace(parcel))
        {
            Post(parcel.At(Place.Stalled));
            return true;
        }

        // It stays first in its channel. Only a bridge may have acted meanwhile.
        Post(parcel);
        for (int at = Messages.LastIndexOf(parcel); at > 0 && _channels.Of(_messages[at - 1]) == _channels.Of(parcel); at--)
            (_messages[at], _messages[at - 1]) = (_messages[at - 1], parcel);
        return _acted;
    }

    private bool Ask(int cache, int address)
    {
        ref CacheHeader line = ref LineOf(cache, address);
        bool write = line.Has(LineStatus.Writing), exclusive = line.Permission == Permission.Exclusive;
        if (WouldHit(cache, address, write))
        {
            line.Status &= ~LineStatus.Open;
            Perform(cache, address, write);
            return true;
        }

        line.Status |= LineStatus.Asked;
        bool ran = Run(cache, address, write ? Trigger.Write : Trigger.Read, default);
        if (exclusive && line.Has(LineStatus.Open)) Breach("is exclusive, yet does not complete");
        if (ran) Forget(cache, address);
        else line.Status &= ~LineStatus.Asked;
        return ran;
    }

    private bool RunEviction(int cache, int address)
    {
        ref CacheHeader line = ref LineOf(cache, address);
        bool ran = !line.Has(LineStatus.Present) || Run(cache, address, Trigger.Evict, default);
        line.Status = ran ? line.Status & ~LineStatus.EvictionDue : line.Status | LineStatus.EvictionDue;
        Forget(cache, address);
        return ran;
    }

    private byte Perform(int cache, int address, bool write)
    {
        byte value = ValueOf(LineOf(cache, address).Copy);
        _client.Completed(cache, address, write, ref value);
        if (write) HomeOf(address).LastWritten = LineOf(cache, address).Copy = Kept(value);
        return value;
    }

    /// <summary>Drops what the timed machine drops: an absent line with its data, and an idle entry.</summary>
    private void Forget(int node, int address)
    {
        bool inUse = IsHomeOrBridge(node)
            ? HeaderOf(node, address).Status != HomeStatus.Idle
            : LineOf(node, address).Has(LineStatus.Present | LineStatus.Open);
        if (inUse) return;
        foreach (Parcel parcel in Messages)
        {
            if (parcel.Place == Place.Stalled && parcel.Receiver == node && parcel.Address == address) return;
        }

        Span<byte> state = StateOf(node, address);
        if (node == Home)
        {
            // A home keeps an idle entry for as long as it happens to cache the line.
            if (state.ContainsAnyExcept((byte)0) && _client.Choose(2, usual: 0) == 0) state.Clear();
            return;
        }

        if (IsBridge(node))
        {
            HeaderOf(node, address) = default;
            state.Clear();
            return;
        }

        (LineOf(node, address).Status, LineOf(node, address).Copy) = (LineStatus.Absent, 0);
        Span<ushort> sets = SetsOf(node, address);
        bool blank = !state.ContainsAnyExcept((byte)0) && !sets.ContainsAnyExcept((ushort)0);
        if (Protocol.Traits.RemembersAbsentLines && !blank) return;
        state.Clear();
        sets.Clear();
        RemoveTimer(node, address);
    }
}
