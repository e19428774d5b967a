using Cohsim.Engine;
using Cohsim.Networks.Topologies;

namespace Cohsim.Networks.Routers;

/// <summary>Works out each kind of <see cref="Routing"/>.</summary>
internal static class RouteTables
{
    /// <exception cref="InputException">The routing does not suit the topology.</exception>
    public static Routing For(Settings settings, Wiring wiring)
    {
        RoutingKind asked = settings.Get(RouterSettings.Routing);
        RoutingKind kind = asked is not (RoutingKind.Auto or RoutingKind.Adaptive) ? asked
            : wiring.Grid is not null ? RoutingKind.DimensionOrder
            : wiring.Routes.Count > 0 ? RoutingKind.Table
            : RoutingKind.UpDown;
        Routing routing = (kind, wiring.Grid) switch
        {
            (RoutingKind.Table, _) => ShortestPaths(wiring),
            (RoutingKind.UpDown, _) => UpAndDown(wiring, out (int From, int To) gap) ?? throw settings.Refuse(
                $"the one-way links leave no up-down route from router {gap.From} to router {gap.To}" +
                (ChannelDependence.FindCycle(wiring, ShortestPaths(wiring), lanes: 1) is { } cycle
                    ? $", and routes by table can deadlock, since each of these links may wait for the next: {cycle}; "
                        + TwoWays(wiring)
                    : "; set router.routing=table"),
                RouterSettings.Routing, RouterSettings.Graph),
            (_, { } grid) => DimensionOrder(wiring, grid, grid.Wraps && settings.Get(RouterSettings.RandomTies)),
            _ => throw settings.Refuse(
                "a graph has no dimensions; choose table, up-down or adaptive", RouterSettings.Routing, NetworkSettings.Shape),
        };
        routing.IsAdaptive = asked == RoutingKind.Adaptive;
        return routing;
    }

    /// <summary>What to do about a table of routes that can deadlock.</summary>
    public static string CureFor(Wiring wiring) =>
        (wiring.Routes.Count > 0 ? "change the routes, or " : "")
        + (UpAndDown(wiring, out _) is null ? TwoWays(wiring) : "set router.routing=up-down");

    // In a connected graph with as many links as routers, the links form one ring.
    private static string TwoWays(Wiring wiring) =>
        "give each 'arc' a way back and set router.routing=up-down" + (wiring.Links.Length == wiring.Routers
            ? $", or for a one-way ring set network.topology=ring-hierarchy and rings.shape={wiring.Places.Length}"
            : "");

    private static Routing DimensionOrder(Wiring wiring, Grid grid, bool tosses)
    {
        int[] ports = new int[grid.LinkIds];
        foreach (Link link in grid.Links) ports[link.Id] = wiring.PortTo(link.From, link.To);
        Routing routing = new(wiring, grid.Wraps ? 2 : 1);
        for (int destination = 0; destination < wiring.Routers; destination++)
        {
            for (int router = 0; router < wiring.Routers; router++)
            {
                if (router == destination) continue;
                (int link, int equal, bool isBelow) = grid.FirstLink(router, destination);
                routing.Set(router, destination, ports[link], ports[tosses ? equal : link], isBelow ? 1 : 0);
            }
        }

        return routing;
    }

    /// <summary>The routes of the graph's file, and elsewhere the first port that lies on a shortest path.</summary>
    private static Routing ShortestPaths(Wiring wiring)
    {
        Routing routing = new(wiring, lanes: 1);
        for (int destination = 0; destination < wiring.Routers; destination++)
        {
            ushort[] hops = wiring.HopsTo(destination);
            for (int router = 0; router < wiring.Routers; router++)
            {
                if (router == destination) continue;
                int port = NearestPort(wiring, router, hops, over: null);
                routing.Set(router, destination, port, port, 0);
            }
        }

        foreach ((int at, int goal, int next) in wiring.Routes)
            routing.Set(at, goal, wiring.PortTo(at, next), wiring.PortTo(at, next), 0);
        return routing;
    }

    /// <summary>
    /// Routes that go towards router 0 until they can go away from it all the rest of the way, and so close no cycle
    /// (Schroeder and others, "Autonet: a High-speed, Self-configuring Local Area Network Using Point-to-point Links").
    /// </summary>
    /// <returns>Null if one-way links leave a gap: two routers that no such route joins.</returns>
    private static Routing? UpAndDown(Wiring wiring, out (int From, int To) gap)
    {
        gap = default;
        ushort[] depth = wiring.HopsTo(0);
        int[] fromTop = [.. Enumerable.Range(0, wiring.Routers).OrderBy(router => depth[router])];
        bool[] down = Array.ConvertAll(
            wiring.Links, link => depth[link.To] == depth[link.From] ? link.To > link.From : depth[link.To] > depth[link.From]);
        bool[] up = Array.ConvertAll(down, isDown => !isDown);
        Routing routing = new(wiring, lanes: 1);
        for (int destination = 0; destination < wiring.Routers; destination++)
        {
            if (wiring.NodesOn(destination).Count == 0) continue;
            ushort[] descent = wiring.HopsTo(destination, down), hops = [.. descent];
            foreach (int router in fromTop)
            {
                if (router == destination) continue;
                bool descends = descent[router] != Wiring.Unreachable;
                int port = descends ? NearestPort(wiring, router, descent, down) : NearestPort(wiring, router, hops, up);
                if (port < 0)
                {
                    gap = (router, destination);
                    return null;
                }

                if (!descends) hops[router] = (ushort)(hops[wiring.LinksFrom(router)[port].To] + 1);
                routing.Set(router, destination, port, port, 0);
            }
        }

        return routing;
    }

    private static int NearestPort(Wiring wiring, int router, ushort[] hops, bool[]? over)
    {
        ReadOnlySpan<Wire> links = wiring.LinksFrom(router);
        (int best, int least) = (-1, Wiring.Unreachable);
        for (int port = 0; port < links.Length; port++)
        {
            if (hops[links[port].To] < least && over?[wiring.FirstLink(router) + port] != false)
                (best, least) = (port, hops[links[port].To]);
        }

        return best;
    }
}
