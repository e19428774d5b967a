using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

// A split-transaction bus with any arbitration. A grant, its snoops and its response are one step; data comes later.
internal sealed partial class AbstractMemory
{
    private (Parcel Request, Parcel Response)? _broadcast;
    private bool _granted, _snooping;
    private short _signals;

    private bool IsBusFree(Parcel grant)
    {
        foreach (Parcel parcel in Messages)
        {
            if (parcel.Address == grant.Address && parcel.Place < Place.Arbiter && !Protocol.IsOuter(parcel.Kind)
                && DomainOf(parcel.Receiver) == DomainOf(grant.Receiver))
                return false;
        }

        return true;
    }

    /// <returns>False if a bridge kept the cache off the bus, and did nothing about it.</returns>
    private bool Grant(int index)
    {
        Parcel grant = _messages[index];
        (int master, int address, int home) = (grant.Receiver, grant.Address, DomainOf(grant.Receiver));
        if (master != home && home != Home && !Protocol.Bridge!.Admits(StateOf(home, address), BodyOf(grant)))
        {
            RunAtOnce(grant.Readdressed(master, home, grant.Requester, grant.Peer, address));
            Forget(home, address);
            return _acted;
        }

        Remove(index);
        (_broadcast, _signals, _granted) = (null, 0, true);
        RunAtOnce(grant);
        _granted = false;
        if (_broadcast is var (request, response))
        {
            _snooping = true;
            for (int cache = 0; cache < Shape.Caches; cache++)
            {
                if (cache == master || ParentOf(cache) != home || !LineOf(cache, address).Has(LineStatus.Present)) continue;
                RunAtOnce(request.To(cache));
                Forget(cache, address);
            }

            _snooping = home != Home;
            if (master != home) RunAtOnce(request.To(home).WithCount(_signals));
            _snooping = false;
            Forget(home, address);
            RunAtOnce(response.WithCount(_signals));
        }

        Forget(master, address);
        return true;
    }

    private void RunAtOnce(Parcel parcel)
    {
        if (Fault is null && !Run(parcel.Receiver, parcel.Address, (Trigger)parcel.Kind, parcel)) Breach("stalls the bus on");
    }

    private void NeedBus()
    {
        if (!Protocol.Traits.Snoops) Breach("uses a bus, which the protocol does not declare, on");
    }

    private Parcel FromBus(Message message) =>
        Compose(_node, message, withData: false)
            .Readdressed(DomainOf(_node), _node, message.Requester.Index, message.Peer.Index, _address);

    private void RequestBus(Message grant)
    {
        NeedBus();
        Parcel parcel = FromBus(grant).At(Place.Arbiter);
        Note(new(EffectKind.RequestBus, parcel));
        Post(parcel);
    }

    private void Broadcast(Message request, Message response, bool withData)
    {
        if (!_granted || _broadcast is not null) Breach("broadcasts without a grant of the bus, on");
        Parcel parcel = Compose(Home, request, withData);
        _broadcast = (parcel, FromBus(response));
        Note(new(EffectKind.Broadcast, parcel));
    }

    private void Signal(short lines)
    {
        if (!_snooping) Breach("signals while it is not snooping, on");
        _signals |= lines;
        _ = default(Parcel).WithCount(_signals); // throws, within the rule, if they do not fit
        Note(new(EffectKind.Signal, Detail: lines));
    }

    private void Flush(NodeId receiver, Message message)
    {
        NeedBus();
        if (receiver.IsHome && Clusters == 0) Breach("flushes to the home alone, which is for SendData to do, on");
        Parcel parcel = Compose(NodeOf(receiver, outer: false), message, withData: true);
        Note(new(EffectKind.Flush, parcel));
        Post(parcel);
        if (!receiver.IsHome) Post(parcel.To(ParentOf(_node)));
    }
}
