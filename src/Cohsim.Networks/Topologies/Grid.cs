namespace Cohsim.Networks.Topologies;

/// <summary>
/// A mesh of any dimension or, with its edges joined, a torus; a ring is a torus of one row. Routers are numbered row by
/// row, and a route goes along its row first, then along its column, and so on.
/// </summary>
internal sealed class Grid : Topology
{
    private const int Unconnected = -1;

    // Each dimension has a rising port and, next to it, a falling one.
    private readonly int _ports;
    private readonly Dimension[] _dimensions;
    private readonly short[] _places;

    /// <param name="sides">The routers along each dimension.</param>
    /// <param name="wraps">Whether it is a torus.</param>
    public Grid(int[] sides, bool wraps)
    {
        (_ports, _dimensions, Routers) = (2 * sides.Length, new Dimension[sides.Length], 1);
        for (int axis = 0; axis < sides.Length; Routers *= sides[axis++])
        {
            // Two routers are neighbours already, so joining their edges would only double a link.
            _dimensions[axis] = new Dimension(sides[axis], Routers * _ports, wraps && sides[axis] > 2);
        }

        _places = new short[Routers * sides.Length];
        for (int router = 0, at = 0; router < Routers; router++)
        {
            for (int axis = 0, rest = router; axis < sides.Length; rest /= sides[axis++])
                _places[at++] = (short)(rest % sides[axis]);
        }
    }

    public int Routers { get; }

    /// <summary>Two for each dimension.</summary>
    public int Directions => _ports;

    public bool Wraps => Array.Exists(_dimensions, dimension => dimension.Wraps);

    public override int LinkIds => Routers * _ports;

    public override IEnumerable<Link> Links => Enumerable.Range(0, LinkIds)
        .Select(id => new Link(id, id / _ports, Neighbour(id / _ports, id % _ports)))
        .Where(link => link.To != Unconnected);

    public override int Diameter => _dimensions.Sum(dimension => dimension.Diameter);

    /// <summary>Sides that hold some routers, as near to equal as leaves few over. The first is given, unless it is 0.</summary>
    public static int[] FitSides(int routers, int dimensions, int columns)
    {
        int[] sides = new int[dimensions];
        for (int axis = 0; axis < dimensions; axis++)
        {
            sides[axis] = axis == 0 && columns > 0 ? columns : FitSide(routers, dimensions - axis);
            routers = (routers + sides[axis] - 1) / sides[axis];
        }

        return sides;
    }

    /// <summary>Twice a link's dimension, and one more if it runs towards lower places.</summary>
    public int DirectionOf(int link) => link % _ports;

    public override int Route(int source, int destination, Span<ushort> links)
    {
        int hops = 0, first = source * _ports;
        for (int axis = 0, count = _dimensions.Length; axis < count; axis++)
        {
            ref readonly Dimension dimension = ref _dimensions[axis];
            int from = _places[(source * count) + axis], to = _places[(destination * count) + axis];
            first -= from * dimension.Stride;
            hops += dimension.Route(from, to, first + (2 * axis), links[hops..]);
            first += to * dimension.Stride;
        }

        return hops;
    }

    /// <summary>
    /// The first link of the route between two different routers; the link the other way round if that is as short, or else
    /// the same; and whether the destination has the lower place in that dimension.
    /// </summary>
    public (int Link, int Equal, bool IsBelow) FirstLink(int source, int destination)
    {
        for (int axis = 0, count = _dimensions.Length; ; axis++)
        {
            int from = _places[(source * count) + axis], to = _places[(destination * count) + axis];
            if (from == to) continue;
            ref readonly Dimension dimension = ref _dimensions[axis];
            int link = (source * _ports) + (2 * axis) + ((to < from) != dimension.CrossesEdge(from, to) ? 1 : 0);
            return (link, dimension.Wraps && 2 * int.Abs(to - from) == dimension.Size ? link ^ 1 : link, to < from);
        }
    }

    // A side that divides the routers and is at most twice as long as the others, or else that of the smallest cube.
    private static int FitSide(int routers, int dimensions)
    {
        int least = 1;
        while (Math.Pow(least, dimensions) < routers) least++;
        for (int side = least; Math.Pow(side, dimensions) <= Math.Pow(2, dimensions - 1) * routers; side++)
        {
            if (routers % side == 0) return side;
        }

        return least;
    }

    private int Neighbour(int router, int port)
    {
        Dimension dimension = _dimensions[port / 2];
        int place = _places[(router * _dimensions.Length) + (port / 2)];
        int next = dimension.Next(place, (port & 1) == 0 ? 1 : -1);
        return next == Unconnected ? Unconnected : router + ((next - place) * dimension.Stride / _ports);
    }

    /// <param name="Size">The routers in one line.</param>
    /// <param name="Stride">The difference between the numbers of successive links.</param>
    /// <param name="Wraps">Whether the last router is joined to the first.</param>
    private readonly record struct Dimension(int Size, int Stride, bool Wraps)
    {
        public int Diameter => Wraps ? Size / 2 : Size - 1;

        public int Next(int place, int step) =>
            Wraps ? (place + step + Size) % Size : (uint)(place + step) < Size ? place + step : Unconnected;

        // Half way round, even places rise and odd ones fall, which loads both directions alike.
        public bool CrossesEdge(int from, int to) =>
            Wraps && (2 * int.Abs(to - from) == Size ? (to - from) >>> 31 != (from & 1) : 2 * int.Abs(to - from) > Size);

        /// <summary>Routes along the line whose first router has <paramref name="firstLink"/> as its rising link.</summary>
        public int Route(int from, int to, int firstLink, Span<ushort> links)
        {
            int falling = (to - from) >>> 31;
            int hops = int.Abs(to - from);
            int beforeEdge = hops;
            if (CrossesEdge(from, to))
            {
                falling ^= 1;
                hops = Size - hops;
                beforeEdge = falling == 1 ? from + 1 : Size - from;
            }

            int stride = Stride * (1 - (2 * falling));
            int link = firstLink + falling + (from * Stride);
            links = links[..hops];
            for (int hop = 0; hop < links.Length; hop++, link += stride)
            {
                if (hop == beforeEdge) link -= Size * stride;
                links[hop] = (ushort)link;
            }

            return hops;
        }
    }
}
