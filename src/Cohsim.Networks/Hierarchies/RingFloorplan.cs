namespace Cohsim.Networks.Hierarchies;

/// <summary>How packets that change rings choose between two virtual channels.</summary>
internal enum RingRouting
{
    /// <summary>Low until the dividing link of the highest ring visited, if the destination is below the source.</summary>
    Dividing,

    /// <summary>As section 7.1 words it: high all the way if the destination is above the source, and else low.</summary>
    Literal,
}

/// <param name="Lanes">Virtual channels: 1 or 2.</param>
/// <param name="RingFlits">The depth of each ring buffer.</param>
/// <param name="CrossingFlits">The depth of each up or down buffer.</param>
/// <param name="GlobalSpeed">Cycles of the global ring in one of the others.</param>
/// <param name="Routing">The choice of channels.</param>
internal readonly record struct RingParts(int Lanes, int RingFlits, int CrossingFlits, int GlobalSpeed, RingRouting Routing);

/// <summary>
/// A tree of one-way rings (G. Ravindran, "Performance Issues in the Design of Hierarchical-ring and Direct Networks for
/// Shared-memory Multiprocessors", chapters 3 and 7). Nodes are numbered in leaf order. A ring runs through its children in
/// that order and then through the IRI to its parent, and the link into its first child is its dividing link.
/// </summary>
/// <remarks>Each station has one port, of its own number. An up or down buffer belongs to the side that it feeds.</remarks>
internal sealed class RingFloorplan : Floorplan
{
    private const int CrossingSlot = 2, SourceSlot = 2, RequestSlot = 3, SlotCount = 5;
    private const int Falls = 0, Rises = 1, StaysLow = 2;

    /// <summary>Where an IRI's side keeps its NACKs.</summary>
    public const int NackSlot = 4;

    private readonly int[] _factors, _nics;
    private readonly RingParts _parts;
    private readonly Stop[] _stops;
    private readonly BufferPlan[] _buffers;
    private readonly PortPlan[] _ports;

    /// <param name="nodes">They fill the rings in order; levels that they do not need are left out.</param>
    /// <param name="factors">The most children of a ring at each level.</param>
    /// <param name="parts">What the stations are made of.</param>
    public RingFloorplan(int nodes, int[] factors, RingParts parts)
    {
        (_parts, _nics, _factors) = (parts, new int[nodes], factors[..LevelsFor(nodes, factors)]);
        List<Stop> stops = [];
        AddRing(stops, _factors.Length - 1, 0, nodes, upperSide: None);
        _stops = [.. stops];
        _ports = new PortPlan[_stops.Length];
        _buffers = new BufferPlan[_stops.Length * SlotCount];
        for (int at = 0; at < _stops.Length; at++)
        {
            (int level, int next) = (_stops[at].Level, _stops[at].Next);
            _ports[at] = new(at, next, level, parts.GlobalSpeed > 1 && level == _factors.Length - 1);
            int twin = _stops[next].Twin;
            for (int lane = 0; lane < parts.Lanes; lane++)
            {
                _buffers[(next * SlotCount) + lane] = new(BufferKind.Transit, parts.RingFlits, at);
                if (twin != None)
                    _buffers[(twin * SlotCount) + CrossingSlot + lane] = new(BufferKind.Crossing, parts.CrossingFlits, at);
            }

            if (twin != None)
            {
                _buffers[(next * SlotCount) + NackSlot] = new(BufferKind.Nacks, parts.CrossingFlits, None);
                continue;
            }

            _buffers[(next * SlotCount) + SourceSlot] = new(BufferKind.Source, Unbounded, None);
            _buffers[(next * SlotCount) + RequestSlot] = new(BufferKind.Requests, Unbounded, None);
        }
    }

    public override int Nodes => _nics.Length;

    public override int Lanes => _parts.Lanes;

    public override int Slots => SlotCount;

    public override IReadOnlyList<BufferPlan> Buffers => _buffers;

    public override IReadOnlyList<PortPlan> Ports => _ports;

    /// <summary>How many of a shape's levels some nodes need.</summary>
    public static int LevelsFor(int nodes, int[] factors) =>
        Enumerable.Range(1, factors.Length).First(levels => RingShape.Room(factors[..levels]) >= nodes);

    public override int SourceOf(int node, bool isResponse) =>
        (_nics[node] * SlotCount) + (isResponse ? SourceSlot : RequestSlot);

    public override int MarkOf(int source, int destination) =>
        destination > source ? Rises
        : _parts.Routing == RingRouting.Literal && source / _factors[0] != destination / _factors[0] ? StaysLow
        : Falls;

    public override Turn Route(int station, int destination, int mark)
    {
        int at = _stops[station].Next;
        ref Stop next = ref _stops[at];

        // A falling packet has crossed its dividing link once the children ahead start at or below its destination.
        int lane = mark == Rises || (mark == Falls && !next.LeadsUp && next.First <= destination) ? _parts.Lanes - 1 : 0;
        bool leaves = ((uint)(destination - next.First) < (uint)next.Count) != next.LeadsUp;
        int target = !leaves ? (at * SlotCount) + lane : next.Twin == None ? Exit : (next.Twin * SlotCount) + CrossingSlot + lane;
        return new(station, lane, 1, target);
    }

    public override int LeastCycles(int source, int destination)
    {
        (int from, int to, int cycles) = (_nics[source], _nics[destination], 0);
        while (_stops[from].Parent != _stops[to].Parent)
        {
            cycles += _stops[from].Size - 1 - _stops[from].Place + _stops[to].Place + 1;
            (from, to) = (_stops[from].Parent, _stops[to].Parent);
        }

        int hops = (_stops[to].Place - _stops[from].Place + _stops[from].Size) % _stops[from].Size;
        return cycles + (_ports[from].IsFast ? hops / _parts.GlobalSpeed : hops);
    }

    public override string NameOf(int station)
    {
        Stop stop = _stops[station];
        if (stop.Twin == None) return $"NIC {stop.First}";
        int below = stop.LeadsUp ? stop.Level : stop.Level - 1;
        return $"IRI {below + 1}.{stop.First / RingShape.Room(_factors[..(below + 1)])} {(stop.LeadsUp ? "lower" : "upper")}";
    }

    public override bool IsIri(int station) => _stops[station].Twin != None;

    /// <returns>The ring's last station, which is the lower side of the IRI to its parent if it has one.</returns>
    private int AddRing(List<Stop> stops, int level, int first, int count, int upperSide)
    {
        int each = RingShape.Room(_factors[..level]), children = (count + each - 1) / each;
        int start = stops.Count, size = children + (upperSide == None ? 0 : 1);
        for (int place = 0; place < size; place++)
        {
            Stop stop = new(level, place, size, start + ((place + 1) % size), upperSide);
            stops.Add(place == children
                ? stop with { First = first, Count = count, Twin = upperSide, LeadsUp = true }
                : stop with { First = first + (place * each), Count = Math.Min(each, count - (place * each)), Twin = None });
        }

        for (int at = start; at < start + children; at++)
        {
            Stop child = stops[at];
            if (level == 0) _nics[child.First] = at;
            else stops[at] = child with { Twin = AddRing(stops, level - 1, child.First, child.Count, at) };
        }

        return start + size - 1;
    }

    /// <summary>A station on a ring.</summary>
    /// <param name="Level">Of the ring.</param>
    /// <param name="Place">On the ring, from 0 for the first child.</param>
    /// <param name="Size">The stations on the ring.</param>
    /// <param name="Next">The one downstream.</param>
    /// <param name="Parent">The upper side of the ring's IRI.</param>
    private readonly record struct Stop(int Level, int Place, int Size, int Next, int Parent)
    {
        /// <summary>The first of the nodes below it.</summary>
        public int First { get; init; }

        public int Count { get; init; }

        /// <summary>The other side of an IRI.</summary>
        public int Twin { get; init; }

        public bool LeadsUp { get; init; }
    }
}
