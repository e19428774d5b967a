using System.Numerics;

namespace Cohsim.Networks.Routers;

/// <summary>
/// Looks for lanes of links that can wait for each other in a cycle. Without one, a routing cannot deadlock (Dally and
/// Seitz, "Deadlock-Free Message Routing in Multiprocessor Interconnection Networks").
/// </summary>
internal sealed class ChannelDependence(Wiring wiring, Routing routing, int lanes)
{
    private const int MostShown = 24;

    // A state is a lane of a link. For each, and each lane of the next router, the ports that a packet may ask for there.
    private readonly ulong[] _asks = new ulong[wiring.Links.Length * lanes * lanes];
    private readonly int[] _lastWalk = new int[wiring.Links.Length * lanes];

    /// <summary>The links of a cycle, as in <c>0->1, 1->2, 2->0</c>, or null. A route that loops is such a cycle too.</summary>
    public static string? FindCycle(Wiring wiring, Routing routing, int lanes)
    {
        ChannelDependence graph = new(wiring, routing, lanes);
        for (int destination = 0; destination < wiring.Routers; destination++)
        {
            if (wiring.NodesOn(destination).Count > 0) graph.WalkTo(destination);
        }

        if (CycleSearch.Find(graph._lastWalk.Length, graph.AskedFrom) is not [_, ..] cycle) return null;
        string shown = string.Join(", ", cycle.Take(MostShown).Select(state => wiring.Links[state / lanes]));
        return cycle.Count > MostShown ? $"{shown} and {cycle.Count - MostShown} more" : shown;
    }

    private void WalkTo(int destination)
    {
        for (int router = 0; router < wiring.Routers; router++)
        {
            // An adaptive packet may take to the fixed routes anywhere.
            if (!routing.IsAdaptive && wiring.NodesOn(router).Count == 0) continue;
            Walk(router, destination, link: -1, lane: 0);
        }
    }

    // A walk ends where one for the same destination has been, so all of them together take one step for each state.
    private void Walk(int router, int destination, int link, int lane)
    {
        while (router != destination)
        {
            (int port, int nextLane) = routing.Next(router, destination, link, lane, coin: false);
            nextLane &= lanes - 1;
            if (routing.HasTies && routing.Next(router, destination, link, lane, coin: true).Port is int other && other != port
                && IsNew(router, destination, link, lane, other, nextLane))
            {
                int branch = wiring.FirstLink(router) + other;
                Walk(wiring.Links[branch].To, destination, branch, nextLane);
            }

            if (!IsNew(router, destination, link, lane, port, nextLane)) return;
            (link, lane) = (wiring.FirstLink(router) + port, nextLane);
            router = wiring.Links[link].To;
        }
    }

    private bool IsNew(int router, int destination, int link, int lane, int port, int nextLane)
    {
        if (link >= 0) _asks[(((link * lanes) + lane) * lanes) + nextLane] |= 1UL << port;
        ref int last = ref _lastWalk[((wiring.FirstLink(router) + port) * lanes) + nextLane];
        if (last == destination + 1) return false;
        last = destination + 1;
        return true;
    }

    private IEnumerable<int> AskedFrom(int state)
    {
        int firstLink = wiring.FirstLink(wiring.Links[state / lanes].To);
        for (int lane = 0; lane < lanes; lane++)
        {
            for (ulong ports = _asks[(state * lanes) + lane]; ports != 0; ports &= ports - 1)
                yield return ((firstLink + BitOperations.TrailingZeroCount(ports)) * lanes) + lane;
        }
    }
}
