using Cohsim.Networks.Topologies;

namespace Cohsim.Networks.Hierarchies;

/// <summary>
/// A mesh, a torus or a two-way ring of routers with input buffers, routed in dimension order. Where the edges are joined, a
/// packet takes the high channel while its destination's coordinate is the greater (Dally and Seitz); elsewhere any.
/// </summary>
/// <remarks>A router's buffers are those of its four inputs, then its node's queue, then its pool.</remarks>
internal sealed class GridFloorplan : Floorplan
{
    private const int Sides = 4, PortCount = Sides + 1, Across = 0, Down = 2;

    private readonly int _columns, _rows;
    private readonly bool _wraps;
    private readonly (short X, short Y)[] _places;
    private readonly BufferPlan[] _buffers;
    private readonly PortPlan[] _ports;

    public GridFloorplan(int nodes, int columns, bool wraps, int lanes, int flits, int pool)
    {
        (Nodes, Lanes, Slots) = (nodes, lanes, (Sides * lanes) + 1 + pool);
        (_columns, _rows, _wraps) = (columns, (nodes + columns - 1) / columns, wraps);
        _places = [.. Enumerable.Range(0, _columns * _rows).Select(at => ((short)(at % columns), (short)(at / columns)))];
        _ports = [.. Enumerable.Range(0, _places.Length * PortCount).Select(port => new PortPlan(port / PortCount, None))];
        _buffers = new BufferPlan[_places.Length * Slots];
        foreach (Link link in new Grid([columns, _rows], wraps).Links)
        {
            int side = link.Id % Sides, port = (link.From * PortCount) + side;
            _ports[port] = new(link.From, link.To);
            _buffers.AsSpan((link.To * Slots) + (side * lanes), lanes).Fill(new(BufferKind.Transit, flits, port));
        }

        for (int router = 0; router < _places.Length; router++)
        {
            _buffers[SourceOf(router, false)] = new(BufferKind.Source, Unbounded, None);
            _buffers.AsSpan(SourceOf(router, false) + 1, pool).Fill(new(BufferKind.Dynamic, flits, None));
        }
    }

    public override int Nodes { get; }

    public override int Lanes { get; }

    public override int Slots { get; }

    public override IReadOnlyList<BufferPlan> Buffers => _buffers;

    public override IReadOnlyList<PortPlan> Ports => _ports;

    public override int SourceOf(int node, bool isResponse) => (node * Slots) + (Sides * Lanes);

    public override Turn Route(int station, int destination, int mark)
    {
        if (station == destination) return new((station * PortCount) + Sides, 0, 1, Exit);
        ((int x, int y), (int toX, int toY)) = (_places[station], _places[destination]);
        (int from, int to, int size, int side) = x != toX ? (x, toX, _columns, Across) : (y, toY, _rows, Down);
        (int falls, int lane, int lanes) = (to < from ? 1 : 0, 0, Lanes);
        if (IsJoined(size))
        {
            // Half way round, even places rise and odd ones fall.
            int twice = 2 * Math.Abs(to - from);
            falls = twice == size ? from & 1 : twice > size ? falls ^ 1 : falls;
            (lane, lanes) = (to > from ? Lanes - 1 : 0, 1);
        }

        side += falls;
        int port = (station * PortCount) + side;
        return new(port, lane, lanes, (_ports[port].To * Slots) + (side * Lanes) + lane);
    }

    public override int LeastCycles(int source, int destination) =>
        Distance(_places[source].X - _places[destination].X, _columns)
        + Distance(_places[source].Y - _places[destination].Y, _rows);

    public override string NameOf(int station) => $"router {station}";

    private bool IsJoined(int size) => _wraps && size > 2;

    private int Distance(int apart, int size) =>
        IsJoined(size) ? Math.Min(Math.Abs(apart), size - Math.Abs(apart)) : Math.Abs(apart);
}
