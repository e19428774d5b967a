using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Networks.Topologies;

namespace Cohsim.Networks.Packets;

/// <summary>How a <see cref="PacketNetwork"/> is built.</summary>
/// <param name="Clock">A link carries one flit in each of its cycles.</param>
/// <param name="LinkWidth">The bytes in a flit.</param>
/// <param name="RouterLatency">The cycles in which a head flit passes a router.</param>
/// <param name="LinkLatency">The cycles in which a flit crosses a link, at least 1.</param>
/// <param name="SinglePort">Whether a node has only one port into its router and one out of it.</param>
/// <param name="SharesTree">Whether a multicast crosses each link once.</param>
internal sealed record PacketFabric(
    Clock Clock, int LinkWidth, int RouterLatency, int LinkLatency, bool SinglePort, bool SharesTree)
{
    /// <summary>The cycles that a best-effort packet may wait; 0 if it is like any other.</summary>
    public int StaleAfter { get; init; }
}

/// <summary>
/// Virtual cut-through (Kermani and Kleinrock, "Virtual Cut-Through: A New Computer Communication Switching Technique")
/// with unlimited room to wait. As it is sent, a packet books each channel of its route for as many cycles as it has flits.
/// </summary>
internal sealed class PacketNetwork : Network
{
    /// <summary>The time of a packet to its sender's own node, which never enters the router.</summary>
    public const int LoopbackCycles = 1;

    private readonly Topology _topology;
    private readonly Routes _routes;
    private readonly Calendars _calendars;
    private readonly SpareTime? _spare;
    private readonly Delivery _delivery;
    private readonly Clock _clock;
    private readonly int _nodes, _step, _correction, _width;
    private readonly ulong _widthReciprocal;

    // For each channel, the last multicast to take it and when that one's head was past it. Null if trees are not shared.
    private readonly (long Multicast, long Head)[]? _tree;
    private long _multicasts, _flits, _hops, _linkBytes, _queued, _drops;

    public PacketNetwork(Topology topology, int nodes, PacketFabric fabric, Delivery delivery)
    {
        _topology = topology;
        _nodes = nodes;
        _delivery = delivery;
        _clock = fabric.Clock;
        _width = fabric.LinkWidth;
        _widthReciprocal = (1UL << 40) / (ulong)_width + 1;
        _routes = new Routes(topology, nodes, fabric.SinglePort);
        if (fabric.SharesTree) _tree = new (long, long)[_routes.Channels];

        // Every channel counts as a link and a router, which keeps the loop uniform and moves each calendar by a constant.
        // In truth ports take no time, and a route has one router more than links, or one fewer between mere end points.
        _step = fabric.RouterLatency + fabric.LinkLatency;
        _correction = (topology.IsDirect ? fabric.RouterLatency : -fabric.RouterLatency) - (_routes.Ports * _step);
        _calendars = new Calendars(_routes.Channels, _step);
        if (fabric.StaleAfter > 0) _spare = new(_routes.Channels, _step, fabric.StaleAfter);
    }

    public override void Send(in Packet packet, int destination, long now, long departure)
    {
        long start = _clock.CycleFrom(departure);
        if (destination == packet.Source)
        {
            _delivery.Deliver(packet, destination, departure, _clock.TimeOf(start + LoopbackCycles));
            return;
        }

        ReadOnlySpan<ushort> route = _routes.Between(packet.Source, destination);
        int flits = FlitsOf(packet);
        _flits += flits;
        if (_spare is not null && packet.IsBestEffort)
        {
            Follow(packet, destination, route, first: 0, start, departure, _clock.CycleAt(now));
            return;
        }

        _hops += route.Length - _routes.Ports;
        _linkBytes += (route.Length - _routes.Ports) * packet.Bytes;
        long cycle = _clock.CycleAt(now), head = start;
        if (_spare is null) head = _calendars.Book(route, start, flits, cycle);
        else foreach (ushort channel in route) head = BookOrdinary(channel, head, flits, cycle);
        _queued += head - start - (route.Length * _step);
        _delivery.Deliver(packet, destination, departure, _clock.TimeOf(head + _correction + flits - 1));
    }

    public override void Multicast(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        long cycle = _clock.CycleAt(now), start = _clock.CycleFrom(departure), multicast = ++_multicasts;
        bool entered = false;
        foreach (int destination in destinations)
        {
            if (_tree is null || destination == packet.Source)
            {
                Send(packet, destination, now, departure);
                continue;
            }

            // The copy branches off after the last channel that an earlier destination's route has taken.
            ReadOnlySpan<ushort> route = _routes.Between(packet.Source, destination);
            int shared = route.Length;
            while (shared > 0 && _tree[route[shared - 1]].Multicast != multicast) shared--;
            long head = shared == 0 ? start : _tree[route[shared - 1]].Head;
            Follow(packet, destination, route, shared, head, departure, cycle);
            entered = true;
        }

        if (entered) _flits += FlitsOf(packet);
    }

    public override long Lookahead(long sendDelay) => sendDelay + _clock.TimeOf(LoopbackCycles);

    public override long? TimeAlone(int source, int destination, int bytes) => _clock.TimeOf(source == destination
        ? LoopbackCycles
        : (_routes.Between(source, destination).Length * _step) + _correction + FlitsOf(new(source, bytes, 0, 0)) - 1);

    public override void Report(StatGroup stats, long now)
    {
        long cycles = _clock.CycleAt(now);
        _delivery.Report(stats, _clock.TimeOf(_queued));
        stats.Add(NetworkStatistics.Flits, _flits);
        stats.Add(NetworkStatistics.Hops, _hops);
        stats.Add(NetworkStatistics.LinkBytes, _linkBytes);
        if (_spare is not null) stats.Add(NetworkStatistics.Drops, _drops);
        stats.AddRatio(NetworkStatistics.LinkUse, 0, 0);
        foreach (Link link in _topology.Links)
        {
            long busy = Busy(link.Id);
            stats.AddRatio(NetworkStatistics.LinkUse, busy, cycles);
            stats.Item("links", $"{_topology.NameOf(link.From)}->{_topology.NameOf(link.To)}")
                .AddRatio(NetworkStatistics.Use, busy, cycles);
        }

        for (int node = 0; _routes.Ports > 0 && node < _nodes; node++)
        {
            StatGroup ports = stats.Item("ports");
            ports.AddRatio(NetworkStatistics.InjectionUse, Busy(_routes.Injection(node)), cycles);
            ports.AddRatio(NetworkStatistics.EjectionUse, Busy(_routes.Ejection(node)), cycles);
        }
    }

    private long Busy(int channel) => _spare?.Busy(channel) ?? _calendars.Busy(channel);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long BookOrdinary(int channel, long head, int flits, long now)
    {
        head = _calendars.BookOne(channel, head, flits, now);
        _spare?.Yield(channel, head - _step, flits, now);
        return head;
    }

    /// <summary>Books the rest of a route channel by channel, noting each for the later branches of a multicast.</summary>
    private void Follow(
        in Packet packet, int destination, ReadOnlySpan<ushort> route, int first, long head, long departure, long now)
    {
        (int flits, long start) = (FlitsOf(packet), _clock.CycleFrom(departure));
        for (int hop = first; hop < route.Length && head != SpareTime.Dropped; hop++)
        {
            ushort channel = route[hop];
            head = _spare is not null && packet.IsBestEffort
                ? _spare.Book(channel, head, unhindered: start + (hop * _step), flits, now)
                : BookOrdinary(channel, head, flits, now);
            _tree?[channel] = (_multicasts, head);
            if (head != SpareTime.Dropped && _routes.IsLink(channel))
                (_hops, _linkBytes) = (_hops + 1, _linkBytes + packet.Bytes);
        }

        if (head == SpareTime.Dropped)
        {
            _drops++;
            _delivery.Drop(packet, destination);
            return;
        }

        _queued += head - start - (route.Length * _step);
        _delivery.Deliver(packet, destination, departure, _clock.TimeOf(head + _correction + flits - 1));
    }

    // Division by a reciprocal, exact while size times width is below 2^40. An empty packet still has a head.
    private int FlitsOf(in Packet packet) => Math.Max(1, (int)(((ulong)(packet.Bytes + _width - 1) * _widthReciprocal) >> 40));
}
