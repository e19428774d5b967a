using System.Numerics;
using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Routers;

/// <summary>
/// Input-queued virtual-channel routers with credits (Dally and Towles, "Principles and Practices of Interconnection
/// Networks"). A cycle visits only the sources and routers that hold flits. What one router does reaches another in a later
/// cycle, so the order of the visits does not matter. This part lays the network out and runs a cycle.
/// </summary>
internal sealed partial class RouterNetwork : SteppedNetwork
{
    private readonly RouterDesign _design;
    private readonly Wiring _wiring;
    private readonly Routing _routing;
    private readonly ChannelMap _map;
    private readonly Router[] _routers;

    // The routers' inputs, then the nodes'. Virtual channel v of port p is channel (p << _shift) + v.
    private readonly Port[] _ports;
    private readonly Channel[] _channels;
    private readonly int _shift, _firstEjection;

    // For each output port, the input port at its far end.
    private readonly int[] _farEnds;

    // For each channel, the flits that its sender's switch may still pass. If that fills an output buffer, the credits of
    // the link follow in a second half.
    private readonly int[] _credits;
    private readonly Wheel _flitsDue, _creditsDue;
    private readonly ulong[] _busyRouters;
    private readonly Request[] _requests;
    private readonly int _shortestLink;
    private Worm[] _worms = new Worm[64];
    private long _now = -1, _hops;

    // The routers' own time, which is the cycle unless they are faster than their links.
    private long _step;
    private int _flitsOnWires;
    private bool _hasMoved;

    public RouterNetwork(NetworkPlan plan, RouterDesign design, Wiring wiring, Routing routing, ChannelMap map)
        : base(plan, map.Keeps)
    {
        (_design, _wiring, _routing, _map) = (design, wiring, routing, map);
        (_shift, _firstEjection) = (RouterSettings.BitsFor(map.Count), wiring.Links.Length + plan.Nodes);
        (_routers, _ports) = (new Router[wiring.Routers], new Port[_firstEjection + plan.Nodes]);
        _farEnds = new int[_firstEjection];
        (_channels, _sources) = (new Channel[_ports.Length << _shift], new Source[plan.Nodes]);
        Array.Fill(_channels, new() { First = Worm.None });
        (_credits, _exits) = (new int[_channels.Length * (design.OutputFlits > 0 ? 2 : 1)], new byte[plan.Nodes]);
        Array.Fill(_credits, design.InputFlits);
        LayOut();

        _queues = new SourceQueue[plan.Nodes * map.Groups];
        Array.Fill(_queues, new() { First = Worm.None, Channel = -1 });
        (_busyRouters, _busySources) = (new ulong[(wiring.Routers + 63) / 64], new ulong[(plan.Nodes + 63) / 64]);
        _requests = new Request[Wiring.MostPorts * map.Count];
        _shortestLink = wiring.Links.Length == 0 ? 0 : wiring.Links.Min(link => link.Latency);
        _coins = routing.HasTies ? new(plan.Seed, "router.ties") : null;
        _isChoosy = design.CutsThrough || design.WaitsForTail || map.Choice == ChannelChoice.Any;
        _channelAllocator = AllocatorFor(RouterSettings.ChannelAllocator, RouterSettings.ChannelIterations, _channels.Length);
        _switchAllocator = AllocatorFor(
            RouterSettings.SwitchAllocator, RouterSettings.SwitchIterations,
            _ports.Length * Math.Max(design.SwitchInputs, design.SwitchOutputs));
        _speedup = design.HasSpeedups ? new(this) : null;

        const long Early = int.MinValue;
        _batches = design.HasBatches ? new Batches[wiring.Routers] : null;
        _lastArrival = new long[design.HasBatches || design.HasSpeedups ? _ports.Length : 0];
        _batches.AsSpan().Fill(new() { Route = Early, Channel = Early, Switch = Early, Crossbar = Early });

        // A flit may wait for a batch of the crossbar, and then for that batch's other flits.
        int horizon = _ports.Max(port => port.Flight + port.CreditFlight) + (2 * design.Crossbar);

        // Only credits bound the flits that queue for a link.
        if (design.OutrunsLinks) horizon += map.Count * design.InputFlits;
        (_flitsDue, _creditsDue) = (new(horizon), new(horizon));
    }

    /// <summary>All that have been sent on from a router to a node.</summary>
    public long FlitsEjected => _ports.Skip(_firstEjection).Sum(port => port.Flits);

    protected override long StallCycles => 100 + (2 * (_flitsDue.Length + _design.Route + _design.Channel));

    public override long LeastTime(int source, int destination)
    {
        int hops = _wiring.HopsTo(_wiring.Places[destination])[_wiring.Places[source]];
        int steps = (int)Math.Ceiling(_design.Steps), head = _design.Route + (_design.Speculates ? 0 : _design.Channel);
        int router = (head + _design.Switch + _design.Crossbar) / steps;
        int last = Math.Max((head / steps) + 1, router + _design.Ejection);
        return Plan.Clock.TimeOf(_design.Injection + (hops * (long)(router + _shortestLink)) + last);
    }

    protected override long Advance(long cycle)
    {
        // Credits wake nobody, so they are taken in late if the network has rested.
        for (long due = _now + 1, last = Math.Min(cycle, _now + _creditsDue.Length); due <= last; due++) TakeCredits(due);
        (_now, _step, _hasMoved) = (cycle, cycle, false);
        bool isBusy = Inject();
        TakeFlits();
        isBusy |= _speedup?.VisitRouters() ?? VisitRouters();
        if (_hasMoved) Progress(cycle);
        if (isBusy) return cycle + 1;
        if (_flitsOnWires == 0) return EventQueue.Never;
        while (!_flitsDue.Has(cycle)) cycle++;
        return cycle;
    }

    private static int Lowest(ulong bits) => BitOperations.TrailingZeroCount(bits);

    private void TakeCredits(long cycle)
    {
        int[] credits = _credits;
        foreach (int credit in _creditsDue.Take(cycle))
        {
            if (credit >= 0) credits[credit]++;
            else Release(~credit);
        }
    }

    private void TakeFlits()
    {
        ReadOnlySpan<int> flits = _flitsDue.Take(_now);
        _flitsOnWires -= flits.Length;
        int shift = _shift;
        foreach (int channel in flits)
        {
            ref Port port = ref _ports[channel >> shift];
            ref Router router = ref _routers[port.Router];
            int number = channel & ((1 << shift) - 1);
            _channels[channel].Flits++;
            port.Occupied |= 1UL << number;
            router.Occupied |= port.Bit;
            router.Waiting |= port.Bit & (((port.Routed >> number) & 1) - 1);
            _busyRouters[port.Router >> 6] |= 1UL << port.Router;
        }
    }

    private bool VisitRouters()
    {
        ulong anyBusy = 0;
        for (int word = 0; word < _busyRouters.Length; word++)
        {
            ulong stillBusy = 0;
            for (ulong busy = _busyRouters[word]; busy != 0; busy &= busy - 1)
            {
                ref Router router = ref _routers[(word << 6) + Lowest(busy)];
                if (router.Waiting != 0) AllocateChannels(ref router);
                AllocateSwitch(ref router);
                if (router.Buffered != 0) DriveLinks(ref router);
                stillBusy |= ((router.Occupied | router.Buffered) != 0 ? 1UL : 0) << Lowest(busy);
            }

            anyBusy |= _busyRouters[word] = stillBusy;
        }

        return anyBusy != 0;
    }

    private Allocator AllocatorFor(Setting<AllocatorKind> setting, Setting<int> rounds, int size)
    {
        AllocatorKind kind = Plan.Settings.Get(setting);
        return new(kind, kind == AllocatorKind.Islip ? Plan.Settings.Get(rounds) : 1, size, size);
    }

    private void LayOut()
    {
        for (int number = 0, output = 0; number < _routers.Length; output += _wiring.Outputs(number++))
            _routers[number] = new() { Number = number, FirstOutput = output };

        // A credit goes back over the wire that runs the other way.
        RouterDesign design = _design;
        for (int number = 0, input = 0; number < _routers.Length; number++)
        {
            ref Router router = ref _routers[number];
            router.FirstInput = input;
            foreach (int link in _wiring.LinksInto(number))
            {
                (int from, _, int latency, _) = _wiring.Links[link];
                _farEnds[_routers[from].FirstOutput + link - _wiring.FirstLink(from)] = input;
                PortKind kind = design.OutputFlits > 0 ? PortKind.BufferedLink : PortKind.Link;
                int crossing = design.Switch + latency;
                Open(input++, kind, number, link, crossing + design.Crossbar, crossing + design.Credit);
            }

            int exit = _wiring.LinksFrom(number).Length;
            foreach (int node in _wiring.NodesOn(number))
            {
                (_sources[node].Port, _exits[node]) = (input, (byte)exit);
                _farEnds[router.FirstOutput + exit++] = _firstEjection + node;
                Open(input++, PortKind.Injection, number, node, design.Injection, Math.Max(1, design.Switch + design.Ejection));
                Open(_firstEjection + node, PortKind.Ejection, number, node, design.Exit, design.Injection + design.Credit);
            }
        }
    }

    private void Open(int port, PortKind kind, int router, int origin, int flight, int creditFlight)
    {
        _ports[port] = new()
        {
            Kind = kind,
            Router = router,
            Origin = origin,
            Bit = 1UL << (port - _routers[router].FirstInput),
            Free = ulong.MaxValue >> (64 - _map.Count),
            FirstCredit = (port << _shift) + (kind == PortKind.BufferedLink ? _channels.Length : 0),
            Flight = (short)flight,
            CreditFlight = (short)creditFlight,
        };
        if (kind == PortKind.BufferedLink) Array.Fill(_credits, _design.OutputFlits, port << _shift, _map.Count);
    }
}
