namespace Cohsim.Networks.Aap;

// A swap buys a port one hole, which comes back to the node as room for a command in the port-out quelet. If any command could
// fill that hole, the emergency register might stay full with nothing left to swap. So the hole is kept for a move that also
// takes the head of the port's own port-in quelet: a circle of such moves, among the ports or through a slot.
internal ref partial struct NodeCycle<TPorts>
{
    private const int NoPort = -1;

    private void KeepHole(int port)
    {
        if (!_safeguards.KeepsHole && HasNothingToExchange(port)) return;
        if ((_outRoom[port] & Kinds.Command) != 0) _holes |= 1 << port;
        _outRoom[port] &= Kinds.Response;
    }

    /// <summary>The case that Figure 5e leaves out: the ring that a port needs has no command in its ring-in quelet.</summary>
    private readonly bool HasNothingToExchange(int port) =>
        _node.PortIn(port).Command is { IsEmpty: false } outbound && outbound.Node != _here
        && _node.RingIn(_shape.RingFor(_here, outbound.Node)).Command.IsEmpty;

    /// <summary>The port refuses the node's command, and the node has no room for what the port offers.</summary>
    private readonly void Swap(int port, Kinds offered)
    {
        // A response that may overtake gets through by itself.
        if (_safeguards.Overtaking) offered &= Kinds.Command;
        if (!_safeguards.Swap || offered == Kinds.None || !_node.Emergency[port].IsEmpty) return;
        _node.Emergency[port] = _ports.Send(port, offered == Kinds.Both ? Kinds.Response : offered);
        _ports.Note(AapEvent.Swapped, _node.Emergency[port], port);
        _ports.Swap(port);
    }

    private readonly void DrainEmergency(int port)
    {
        ref AapMessage waiting = ref _node.Emergency[port];
        if ((_node.PortIn(port).Room & waiting.Kind) == 0) return;
        _node.PortIn(port).Put(waiting);
        waiting = default;
    }

    private void TurnLocalCircles()
    {
        for (int port = 0; port < _portCount; port++)
        {
            int last = FollowHoles(port, out int chain);
            if (last != NoPort && _node.PortIn(last).First is var head && head.Node == _here && head.Port == port) Shift(chain);
        }
    }

    /// <summary>
    /// Makes room for the command in a passing slot, and leaves a command of the node's in its place. The ring-in quelet is
    /// emptied and refilled at once, so this needs no spare register.
    /// </summary>
    private bool Exchange(int ring)
    {
        if (_node.RingIn(ring).Command.IsEmpty) return false;
        int source = FollowsOtherRing(ring) ? 1 - ring : ring;
        AapMessage inbound = _node.RingIn(source).First;
        if (!inbound.IsCommand || IsSpent(source)) return false;
        int last = FollowHoles(inbound.Port, out int chain);
        if (last == NoPort || _node.Hold[last] > 0) return false;
        AapMessage outbound = _node.PortIn(last).First;
        if (outbound.Node == _here) return false;

        // Two nodes can each fill the ring that the other needs. Then only the slot at hand will do, whichever way it goes.
        bool detour = _shape.RingFor(_here, outbound.Node) != ring;
        if (detour && !_safeguards.Detour) return false;
        if (detour) _node.Hold[last] = (ushort)(_shape.Distance(ring, _here, outbound.Node) - (_shape.Nodes / 2) + 1);

        ref Slot slot = ref SlotOf(ring);
        Shift(chain);
        ToPortOut(_node.RingIn(source).TakeFirst());
        _spent |= 1 << source;
        _ports.Note(AapEvent.OffRing, slot.Message, ring);
        ToRingIn(source, slot.Message with { Count = 0 });
        slot.Message = outbound;
        _ports.Note(detour ? AapEvent.Detoured : AapEvent.Exchanged, outbound, ring);
        return true;
    }

    /// <summary>Goes from port to port, each time to the one that the head of the port-in quelet is for.</summary>
    /// <returns>The last, whose command is for a ring or closes a circle; none if a port on the way has no hole.</returns>
    private readonly int FollowHoles(int port, out int chain)
    {
        for (chain = 0; (_holes & (1 << port)) != 0 && _node.PortIn(port).First is { IsCommand: true } head; port = head.Port)
        {
            chain |= 1 << port;
            if (head.Node != _here || (chain & (1 << head.Port)) != 0) return port;
        }

        return NoPort;
    }

    /// <summary>Takes the heads of a chain of ports, and puts those that are for this node into the holes.</summary>
    private void Shift(int chain)
    {
        _holes &= ~chain;
        _spent |= chain << AapNode.FirstPortIn;
        for (int port = 0; port < _portCount; port++)
        {
            if ((chain & (1 << port)) != 0 && _node.PortIn(port).TakeFirst() is var head && head.Node == _here) ToPortOut(head);
        }
    }
}
