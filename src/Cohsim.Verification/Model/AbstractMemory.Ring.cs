using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

// A one-way ring with the caches in the order of their numbers, and each line's home after one of them. A probe moves a
// node in each step, behind the other probes of its line.
internal sealed partial class AbstractMemory
{
    /// <summary>Whether homes may recall lines. They cannot where a request is a probe, which waits for no room.</summary>
    private bool Recalls => Shape.Recalls && Protocol.Traits.Probes != ProbeSenders.All;

    private int After(int node, int address)
    {
        int beforeHome = address % Shape.Homes % Shape.Caches;
        return node == beforeHome ? Home : ((node == Home ? beforeHome : node) + 1) % Shape.Caches;
    }

    private void Circulate(Message probe)
    {
        Parcel parcel = Compose(_node, probe, withData: false).At(Place.Ring);
        if (!Protocol.Traits.MayCirculate(new(_node), probe.Kind))
            Breach("sends a probe, which the protocol does not declare, on");
        Note(new(EffectKind.Circulate, parcel));
        RequireDeclared(parcel);
        PassOn(parcel);
    }

    private bool HoldsOff() => PermissionOf(_node, _address) == Permission.Write && Choose(2, usual: 0) == 1;

    private void MoveProbe(int index)
    {
        Parcel probe = _messages[index];
        (int node, int address) = (probe.Receiver, probe.Address);
        Remove(index);
        if (node == probe.Sender)
        {
            RunProbe(probe.As(Protocol.Kinds[probe.Kind].ReturnsAs ?? probe.Kind));
            return;
        }

        if (node == Home || LineOf(node, address).Has(LineStatus.Present))
        {
            (_snooping, _signals) = (true, probe.Body.Count);
            RunProbe(probe);
            _snooping = false;
            if (Fault is not null) return;
            probe = probe.WithCount(_signals);
        }

        PassOn(probe);
    }

    // The node's own probes may still be waiting for a slot, so this one may get ahead of those that none has followed yet.
    private void PassOn(Parcel probe)
    {
        int node = probe.Receiver;
        probe = probe.To(After(node, probe.Address));
        Post(probe);
        if (Fault is not null) return;
        for (int at = Messages.LastIndexOf(probe); at > 0 && MayOvertake(_messages[at - 1]) && Choose(2, usual: 0) == 1; at--)
            (_messages[at - 1], _messages[at]) = (probe, _messages[at - 1]);

        bool MayOvertake(Parcel ahead) => ahead.Sender == node && _channels.Of(ahead) == _channels.Of(probe);
    }

    private void RunProbe(Parcel probe)
    {
        if (!Run(probe.Receiver, probe.Address, (Trigger)probe.Kind, probe)) Breach("stalls the ring on");
        Forget(probe.Receiver, probe.Address);
    }
}
