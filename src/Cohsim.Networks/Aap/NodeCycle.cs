using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Aap;

/// <summary>
/// One cycle of a node of Moldenahuer et al., "Ring Interconnection Network for the S-1 AAP Multiprocessor". It knows no time,
/// and both the timed network and the model checker run it.
/// </summary>
/// <remarks>
/// Control is settled a cycle ahead, so a quelet takes only what it had room for when the cycle began. It takes one message
/// in a cycle and gives one, and what it takes stays until the next.
/// </remarks>
internal ref partial struct NodeCycle<TPorts>
    where TPorts : struct, IAapPorts
{
    private readonly ref AapNode _node;
    private readonly ref Slot _clockwise, _counterclockwise;
    private readonly AapShape _shape;
    private readonly Safeguards _safeguards;
    private readonly int _here, _portCount;
    private readonly TPorts _ports;

    private PerPort<Kinds> _outRoom;
    private PerPort<AapMessage> _fromPort;
    private AapMessage _fromClockwise, _fromCounterclockwise;

    // A bit for each quelet that has given its message of this cycle.
    private int _spent;

    // A bit for each port in an emergency whose hole has reached its port-out quelet.
    private int _holes;

    public NodeCycle(AapShape shape, int here, ref AapNode node, ref Slot clockwise, ref Slot counterclockwise, TPorts ports)
    {
        _node = ref node;
        _clockwise = ref clockwise;
        _counterclockwise = ref counterclockwise;
        (_shape, _safeguards, _here, _portCount, _ports) = (shape, shape.Safeguards, here, shape.Ports, ports);
    }

    public void Run()
    {
        for (int port = 0; port < _portCount; port++)
        {
            _outRoom[port] = _node.PortOut(port).Room;
            if (!_node.Emergency[port].IsEmpty) KeepHole(port);
            UseBus(port);
        }

        if (_holes != 0) TurnLocalCircles();
        if (IsForHere(_clockwise.Message) || IsForHere(_counterclockwise.Message)) WatchRings();
        Switch();
        Latch();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool IsForHere(AapMessage message) => !message.IsEmpty && message.Node == _here;

    private readonly ref Slot SlotOf(int ring) => ref ring == AapShape.Clockwise ? ref _clockwise : ref _counterclockwise;

    /// <summary>A port's bus carries one message in a cycle, either way. The node goes first, to keep the rings empty.</summary>
    private void UseBus(int port)
    {
        ref Quelet outgoing = ref _node.PortOut(port);
        if (!outgoing.IsEmpty)
        {
            bool first = outgoing.First.IsResponse || _ports.Accepts(port, outgoing.First);
            if (first || (_safeguards.Overtaking && outgoing.Second.IsResponse))
            {
                AapMessage message = first ? outgoing.TakeFirst() : outgoing.TakeSecond();
                _ports.Note(AapEvent.ToPort, message, port);
                _ports.Receive(port, message);
                return;
            }
        }

        Kinds offered = _ports.Offers(port);
        if (offered == Kinds.None) return;
        Kinds fitting = offered & _node.PortIn(port).Room;
        if (!_node.Emergency[port].IsEmpty) fitting &= _safeguards.Overtaking ? Kinds.Response : Kinds.None;
        if (fitting != Kinds.None)
        {
            _fromPort[port] = _ports.Send(port, fitting == Kinds.Both ? Kinds.Response : fitting);
            _ports.Note(AapEvent.FromPort, _fromPort[port], port);
        }
        else if (!outgoing.IsEmpty)
        {
            Swap(port, offered);
        }
    }

    /// <summary>Both rings are judged by the counts with which the cycle began, so commands refused together share one.</summary>
    private void WatchRings()
    {
        GenerationCounts counts = _node.Counts;
        (Kinds clockwiseRoom, Kinds otherRoom) = (_node.RingIn(0).Room, _node.RingIn(1).Room);
        bool stamped = false, tookOldest = false, leftOldest = false;
        for (int ring = 0; ring < AapShape.Rings; ring++)
        {
            ref Slot slot = ref SlotOf(ring);
            AapMessage message = slot.Message;
            if (!IsForHere(message)) continue;
            bool room = ((ring == AapShape.Clockwise ? clockwiseRoom : otherRoom) & message.Kind) != 0;
            bool counted = message.IsCommand && _safeguards.GenerationCounts;
            bool inTurn = !counted || counts.IsTurnOf(message.Count);
            if (inTurn && room)
            {
                _ports.Note(AapEvent.OffRing, message, ring);
                (ring == AapShape.Clockwise ? ref _fromClockwise : ref _fromCounterclockwise) = message with { Count = 0 };
                slot.Message = default;
                tookOldest |= message.Count != 0;
            }
            else if (inTurn && message.IsCommand && _holes != 0 && Exchange(ring))
            {
                tookOldest |= message.Count != 0;
            }
            else if (counted && message.Count == 0)
            {
                (slot.Message.Count, stamped) = (counts.Setting, true);
                _ports.Note(AapEvent.Stamped, slot.Message, ring);
            }
            else
            {
                leftOldest |= counted && inTurn;
                _ports.Note(room ? AapEvent.PassedOver : AapEvent.NoRoom, message, ring);
            }
        }

        if (stamped) _node.Counts.Setting = GenerationCounts.After(counts.Setting, _shape.Feedback);

        // The laps are equally long, so two commands with one count always come back together.
        if (tookOldest && !(leftOldest && _safeguards.TwinGuard))
            _node.Counts.Accepting = GenerationCounts.After(counts.Accepting, _shape.Feedback);
    }

    /// <summary>The crossbar. Whoever is asked first wins a port-out quelet or a slot.</summary>
    private void Switch()
    {
        for (int port = 0; port < _portCount; port++)
        {
            if (!_node.Emergency[port].IsEmpty) Forward(AapNode.FirstPortIn + port);
        }

        if (_safeguards.RingFirst) _node.RingTurn = Serve(0, AapShape.Rings, _node.RingTurn);
        _node.PortTurn = Serve(AapNode.FirstPortIn, _portCount, _node.PortTurn);
        if (!_safeguards.RingFirst) _node.RingTurn = Serve(0, AapShape.Rings, _node.RingTurn);
    }

    /// <returns>The next turn, which is that of the first quelet left waiting.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte Serve(int firstQuelet, int count, int turn)
    {
        int waiting = -1;
        for (int left = count; left > 0; left--, turn = turn + 1 == count ? 0 : turn + 1)
        {
            if (!_node.Quelets[firstQuelet + turn].IsEmpty && !Forward(firstQuelet + turn) && waiting < 0) waiting = turn;
        }

        return (byte)Math.Max(waiting, 0);
    }

    /// <returns>Whether the quelet has given a message in this cycle.</returns>
    private bool Forward(int source)
    {
        if (IsSpent(source)) return true;
        ref Quelet quelet = ref _node.Quelets[source];
        if (Place(source, quelet.First)) quelet.TakeFirst();
        else if (_safeguards.Overtaking && quelet.Second.IsResponse && Place(source, quelet.Second)) quelet.TakeSecond();
        else return false;
        _spent |= 1 << source;
        return true;
    }

    private readonly bool IsSpent(int quelet) => (_spent & (1 << quelet)) != 0;

    private bool Place(int source, AapMessage message)
    {
        if (message.Node == _here)
        {
            if ((_outRoom[message.Port] & message.Kind) == 0) return false;
            if (message.IsCommand && source < AapShape.Rings && FollowsOtherRing(source)) return false;
            ToPortOut(message);
            return true;
        }

        int ring = _shape.RingFor(_here, message.Node);
        ref Slot slot = ref SlotOf(ring);
        if (!slot.Takes(message.Kind) || (message.IsCommand && _node.Hold[source - AapNode.FirstPortIn] > 0)) return false;
        slot.Message = message;
        _ports.Note(AapEvent.OntoRing, message, ring);
        return true;
    }

    /// <summary>Whether the other ring-in quelet has an earlier command for the same port as this one's.</summary>
    private readonly bool FollowsOtherRing(int ring) =>
        _node.OlderRing != ring && _node.RingIn(1 - ring).Command is { IsEmpty: false } other
        && other.Port == _node.RingIn(ring).Command.Port;

    private void ToPortOut(AapMessage message)
    {
        _node.PortOut(message.Port).Put(message);
        _outRoom[message.Port] = Kinds.None;
        _ports.Note(AapEvent.ToPortOut, message, message.Port);
    }

    private readonly void ToRingIn(int ring, AapMessage message)
    {
        _node.RingIn(ring).Put(message);
        if (message.IsCommand) _node.OlderRing = (byte)(1 - ring);
    }

    private readonly void Latch()
    {
        if (!_fromClockwise.IsEmpty) ToRingIn(0, _fromClockwise);
        if (!_fromCounterclockwise.IsEmpty) ToRingIn(1, _fromCounterclockwise);
        if (_node.OlderRing != 0 && (_node.RingIn(0).Command.IsEmpty || _node.RingIn(1).Command.IsEmpty)) _node.OlderRing = 0;
        for (int port = 0; port < _portCount; port++)
        {
            if (!_fromPort[port].IsEmpty) _node.PortIn(port).Put(_fromPort[port]);
            if (!_node.Emergency[port].IsEmpty) DrainEmergency(port);
            if (_node.Hold[port] > 0) _node.Hold[port]--;
        }
    }
}
