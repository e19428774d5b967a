using Cohsim.Networks.Topologies;

namespace Cohsim.Networks.Routers;

/// <summary>A one-way link between two routers.</summary>
/// <param name="From">The router that drives it.</param>
/// <param name="To">The router at its far end.</param>
/// <param name="Latency">In network cycles.</param>
/// <param name="Direction">In a grid, its <see cref="Grid.DirectionOf"/>.</param>
internal readonly record struct Wire(int From, int To, int Latency, int Direction = 0)
{
    public int Dimension => Direction >> 1;

    public override string ToString() => $"{From}->{To}";
}

/// <summary>Routers, their links, and the nodes on them. A router's ports are its links in order, and then its nodes.</summary>
internal sealed class Wiring
{
    /// <summary>A set of ports is one word.</summary>
    public const int MostPorts = 64;

    public const ushort Unreachable = ushort.MaxValue;

    private readonly int[] _firstLink;
    private readonly List<int>[] _linksInto, _nodesOn;
    private readonly ushort[]?[] _hopsTo;

    public Wiring(int routers, IEnumerable<Wire> links, int[] places)
    {
        (Routers, Places) = (routers, places);
        Links = [.. links.OrderBy(link => link.From)];
        (_firstLink, _hopsTo) = (new int[routers + 1], new ushort[]?[routers]);
        (_linksInto, _nodesOn) = (new List<int>[routers], new List<int>[routers]);
        for (int router = 0; router < routers; router++) (_linksInto[router], _nodesOn[router]) = ([], []);
        for (int node = 0; node < places.Length; node++) _nodesOn[places[node]].Add(node);
        for (int link = 0; link < Links.Length; link++)
        {
            _linksInto[Links[link].To].Add(link);
            _firstLink[Links[link].From + 1]++;
        }

        for (int router = 0; router < routers; router++) _firstLink[router + 1] += _firstLink[router];
    }

    public int Routers { get; }

    /// <summary>In order of the routers that drive them.</summary>
    public Wire[] Links { get; }

    /// <summary>The router of each node.</summary>
    public int[] Places { get; }

    /// <summary>Null for a graph from a file.</summary>
    public Grid? Grid { get; private init; }

    /// <summary>The routes that a graph's file gives: at a router and for another, the next.</summary>
    public IReadOnlyList<(int At, int For, int Next)> Routes { get; init; } = [];

    public static Wiring Of(Grid grid, int[] places, int latency) =>
        new(grid.Routers, grid.Links.Select(link => new Wire(link.From, link.To, latency, grid.DirectionOf(link.Id))), places)
        { Grid = grid };

    /// <summary>The link of a router's port 0.</summary>
    public int FirstLink(int router) => _firstLink[router];

    public ReadOnlySpan<Wire> LinksFrom(int router) => Links.AsSpan(_firstLink[router].._firstLink[router + 1]);

    public List<int> LinksInto(int router) => _linksInto[router];

    public List<int> NodesOn(int router) => _nodesOn[router];

    public int Inputs(int router) => _linksInto[router].Count + _nodesOn[router].Count;

    public int Outputs(int router) => LinksFrom(router).Length + _nodesOn[router].Count;

    /// <summary>The port that leads to a neighbour, or -1.</summary>
    public int PortTo(int router, int neighbour)
    {
        ReadOnlySpan<Wire> links = LinksFrom(router);
        for (int port = 0; port < links.Length; port++)
        {
            if (links[port].To == neighbour) return port;
        }

        return -1;
    }

    /// <summary>The fewest links from each router to one.</summary>
    public ushort[] HopsTo(int destination) => _hopsTo[destination] ??= HopsTo(destination, over: null);

    /// <summary>The same, over some links only.</summary>
    public ushort[] HopsTo(int destination, bool[]? over)
    {
        ushort[] hops = new ushort[Routers];
        Array.Fill(hops, Unreachable);
        int[] found = new int[Routers];
        (found[0], hops[destination]) = (destination, 0);
        for (int next = 0, count = 1; next < count; next++)
        {
            foreach (int link in _linksInto[found[next]])
            {
                int from = Links[link].From;
                if (hops[from] != Unreachable || over?[link] == false) continue;
                hops[from] = (ushort)(hops[found[next]] + 1);
                found[count++] = from;
            }
        }

        return hops;
    }
}
