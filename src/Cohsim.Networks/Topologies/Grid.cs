namespace Cohsim.Networks.Topologies;

/// <summary>
/// A mesh or, with its edges joined, a torus; a ring is a torus of one row. Routers are numbered row by row, and a
/// route goes along its row first and then along its column.
/// </summary>
internal sealed class Grid : Topology
{
    // Each dimension has a rising port and, next to it, a falling one.
    private const int East = 0, South = 2, PortCount = 4;
    private const int Unconnected = -1;

    private readonly Dimension _row, _column;
    private readonly (short X, short Y)[] _places;

    public Grid(int nodes, int columns, bool wraps)
    {
        int rows = (nodes + columns - 1) / columns;

        // Two routers are neighbours already, so joining their edges would only double a link.
        _row = new Dimension(columns, PortCount, wraps && columns > 2);
        _column = new Dimension(rows, columns * PortCount, wraps && rows > 2);
        _places = new (short, short)[rows * columns];
        for (int at = 0; at < _places.Length; at++) _places[at] = ((short)(at % columns), (short)(at / columns));
    }

    public override int LinkIds => _places.Length * PortCount;

    public override IEnumerable<Link> Links => Enumerable.Range(0, LinkIds)
        .Select(id => new Link(id, id / PortCount, Neighbour(id / PortCount, id % PortCount)))
        .Where(link => link.To != Unconnected);

    public override int Diameter => _row.Diameter + _column.Diameter;

    /// <summary>The width of a full rectangle at most twice as wide as high, or else of the smallest square.</summary>
    public static int FitColumns(int nodes)
    {
        int side = (int)Math.Ceiling(Math.Sqrt(nodes));
        for (int columns = side; columns * columns <= 2 * nodes; columns++)
        {
            if (nodes % columns == 0) return columns;
        }

        return side;
    }

    public override int Route(int source, int destination, Span<ushort> links)
    {
        (int fromX, int fromY) = _places[source];
        (int toX, int toY) = _places[destination];
        int across = _row.Route(fromX, toX, (fromY * _column.Stride) + East, links);
        return across + _column.Route(fromY, toY, (toX * _row.Stride) + South, links[across..]);
    }

    private int Neighbour(int router, int port)
    {
        (int x, int y) = _places[router];
        int step = (port & 1) == 0 ? 1 : -1;
        if (port < South) x = _row.Next(x, step);
        else y = _column.Next(y, step);
        return x == Unconnected || y == Unconnected ? Unconnected : (y * _row.Size) + x;
    }

    /// <param name="Size">The routers in one line.</param>
    /// <param name="Stride">The difference between the numbers of successive links.</param>
    /// <param name="Wraps">Whether the last router is joined to the first.</param>
    private readonly record struct Dimension(int Size, int Stride, bool Wraps)
    {
        public int Diameter => Wraps ? Size / 2 : Size - 1;

        public int Next(int place, int step) =>
            Wraps ? (place + step + Size) % Size : (uint)(place + step) < Size ? place + step : Unconnected;

        /// <summary>Routes along the line whose first router has <paramref name="firstLink"/> as its rising link.</summary>
        public int Route(int from, int to, int firstLink, Span<ushort> links)
        {
            int falling = (to - from) >>> 31;
            int hops = int.Abs(to - from);
            int beforeEdge = hops;

            // Half way round, even places rise and odd ones fall, which loads both directions alike.
            if (Wraps && (2 * hops == Size ? falling != (from & 1) : 2 * hops > Size))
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
