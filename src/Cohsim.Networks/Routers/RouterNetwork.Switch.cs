using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Routers;

// How flits cross a router's switch and its links.
internal sealed partial class RouterNetwork
{
    private readonly Allocator _switchAllocator;

    // For each port, if the crossbar may hand its link several flits at once.
    private readonly long[] _lastArrival;

    private void AllocateSwitch(ref Router router)
    {
        if (_batches is not null && !StartsBatch(in router)) return;
        int count = 0;
        ulong asked = 0, contested = 0;
        for (ulong inputs = router.Occupied; inputs != 0; inputs &= inputs - 1)
        {
            int input = router.FirstInput + Lowest(inputs);
            ref Port port = ref _ports[input];
            ulong exits = 0, able = 0;
            for (ulong routed = port.Occupied & port.Routed; routed != 0; routed &= routed - 1)
            {
                ref Channel channel = ref _channels[(input << _shift) + Lowest(routed)];
                ulong canGo = (channel.ReadyAt <= _now) & (_credits[channel.Target] > 0) ? 1UL : 0;
                exits |= canGo << channel.Exit;
                able |= canGo << Lowest(routed);
            }

            ref Request request = ref _requests[count];
            (request.Input, request.First, request.Outputs, request.Note) = (input, router.FirstOutput, exits, able);
            count += exits != 0 ? 1 : 0;
            contested |= asked & exits;
            asked |= exits;
        }

        Span<Request> requests = _requests.AsSpan(0, count);
        if (contested != 0) _switchAllocator.Match(requests);
        foreach (ref Request request in requests)
        {
            int exit = contested != 0
                ? request.Granted
                : _switchAllocator.GrantAlone(request.Input, request.First, request.Outputs);
            if (exit == Request.Refused) continue;

            // Of the input's channels that want this output, each has its turn.
            ref Port port = ref _ports[request.Input];
            int first = request.Input << _shift, number = Allocator.FirstFrom(request.Note, port.NextToSwitch);
            while (_channels[first + number].Exit != exit) number = Allocator.FirstFrom(request.Note, number + 1);
            port.NextToSwitch = (byte)(number + 1);
            Cross(ref router, ref port, first + number, number, speedup: null);
        }
    }

    // A flit that lacks a credit takes part in a batch too, in vain.
    private bool StartsBatch(in Router router)
    {
        ref long batch = ref _batches![router.Number].Switch;
        if (_now < batch + _design.Switch) return false;
        for (ulong inputs = router.Occupied; inputs != 0; inputs &= inputs - 1)
        {
            int input = router.FirstInput + Lowest(inputs);
            for (ulong routed = _ports[input].Occupied & _ports[input].Routed; routed != 0; routed &= routed - 1)
            {
                if (_channels[(input << _shift) + Lowest(routed)].ReadyAt <= _now) batch = _now;
            }
        }

        return batch == _now;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Cross(ref Router router, ref Port port, int index, int number, Speedup? speedup)
    {
        ref Channel channel = ref _channels[index];
        int target = channel.Target;
        ref Port far = ref _ports[target >> _shift];
        if (Watcher is not null) DescribeCrossing(in router, in channel);
        _credits[target]--;
        _creditsDue.Add(speedup?.CreditDue(index >> _shift) ?? _now + port.CreditFlight, port.FirstCredit + number);
        port.Occupied &= ~((--channel.Flits == 0 ? 1UL : 0) << number);
        router.Occupied &= ~(port.Bit & (0 - (port.Occupied == 0 ? 1UL : 0)));

        long arrival = _batches is not null ? ArrivalInBatches(in router, target >> _shift)
            : speedup?.Arrival(target >> _shift) ?? _now + far.Flight;
        if (far.Kind == PortKind.Link)
        {
            Launch(ref far, target, arrival);
        }
        else if (far.Kind == PortKind.Ejection)
        {
            far.Flits++;
            _creditsDue.Add(arrival + far.CreditFlight, target);
        }
        else
        {
            router.Buffered |= 1UL << channel.Exit;
        }

        _hasMoved = true;
        if (--channel.Left == 0) PassTail(ref router, ref port, index, arrival);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Launch(ref Port far, int channel, long arrival)
    {
        far.Flits++;
        _flitsOnWires++;
        _flitsDue.Add(arrival, channel);
    }

    private long ArrivalInBatches(in Router router, int far)
    {
        long ready = _now + _design.Switch, wait = Join(ref _batches![router.Number].Crossbar, ready, _design.Crossbar) - ready;
        return _lastArrival[far] = Math.Max(_now + wait + _ports[far].Flight, _lastArrival[far] + 1);
    }

    private void PassTail(ref Router router, ref Port port, int index, long arrival)
    {
        ref Channel channel = ref _channels[index];
        int id = RemoveFirst(ref channel.First);
        port.Routed &= ~BitOf(index);
        router.Waiting |= port.Bit & (0 - (channel.Flits > 0 ? 1UL : 0));
        channel.KnowsExit = false;
        if (_batches is not null && _design.Switch > 1)
        {
            // Both channels are the packet's until its tail's batch ends.
            channel.ReadyAt = _now + _design.Switch;
            _creditsDue.Add(channel.ReadyAt, ~channel.Target);
        }
        else
        {
            Release(channel.Target);
        }

        if (channel.Target >> _shift >= _firstEjection) Deliver(id, arrival);
    }

    /// <summary>Each link takes a flit from one of its output buffers that have a credit, in turn.</summary>
    private void DriveLinks(ref Router router)
    {
        for (ulong exits = router.Buffered; exits != 0; exits &= exits - 1)
        {
            int input = _farEnds[router.FirstOutput + Lowest(exits)], first = input << _shift, held = 0;
            ref Port far = ref _ports[input];
            ulong able = 0;
            for (int number = 0; number < _map.Count; number++)
            {
                int flits = _design.OutputFlits - _credits[first + number];
                held += flits;
                if (flits > 0 && _credits[far.FirstCredit + number] > 0) able |= 1UL << number;
            }

            if (able == 0) continue;
            int chosen = Allocator.FirstFrom(able, far.NextToLink);
            far.NextToLink = (byte)(chosen + 1);
            _credits[first + chosen]++;
            _credits[far.FirstCredit + chosen]--;
            Launch(ref far, first + chosen, _now + far.Flight);
            if (held == 1) router.Buffered &= ~(1UL << Lowest(exits));
            _hasMoved = true;
        }
    }
}
