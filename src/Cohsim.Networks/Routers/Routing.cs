namespace Cohsim.Networks.Routers;

internal enum RoutingKind
{
    Auto,
    DimensionOrder,
    Table,
    UpDown,
    Adaptive,
}

/// <summary>
/// The fixed route from each router to each other. A route also names a lane, a share of the packet's virtual channels: on
/// a torus, those that cross a ring's edge keep apart from those that do not, so that neither kind closes the ring.
/// </summary>
/// <param name="wiring">The routers.</param>
/// <param name="lanes">1, or 2 for dimension order on a torus.</param>
internal sealed class Routing(Wiring wiring, int lanes)
{
    private const int PortMask = Wiring.MostPorts - 1, LaneShift = 7, OtherShift = 8;

    private readonly ushort[] _table = new ushort[wiring.Routers * wiring.Routers];

    public int Lanes => lanes;

    /// <summary>
    /// Whether packets take any shortest path while they can. The fixed routes are then the escape (Duato, "A New Theory of
    /// Deadlock-Free Adaptive Routing in Wormhole Networks"), which a packet never leaves again.
    /// </summary>
    public bool IsAdaptive { get; set; }

    /// <summary>Whether some routers have two ports for a destination, and a coin decides.</summary>
    public bool HasTies { get; private set; }

    public void Set(int router, int destination, int port, int other, int lane)
    {
        _table[(destination * wiring.Routers) + router] = (ushort)(port | (lane << LaneShift) | (other << OtherShift));
        HasTies |= port != other;
    }

    /// <param name="router">Where the packet is.</param>
    /// <param name="destination">Another router.</param>
    /// <param name="link">The link of a fixed route by which it came, or -1.</param>
    /// <param name="lane">Its lane on that link.</param>
    /// <param name="coin">Picks the second of two ports.</param>
    public (int Port, int Lane) Next(int router, int destination, int link, int lane, bool coin)
    {
        int entry = _table[(destination * wiring.Routers) + router];
        int port = (coin ? entry >> OtherShift : entry) & PortMask;
        if (lanes == 1) return (port, 0);
        bool goesStraight = link >= 0 && wiring.Links[link].Dimension == wiring.Links[wiring.FirstLink(router) + port].Dimension;
        return (port, goesStraight ? lane : (entry >> LaneShift) & 1);
    }
}
