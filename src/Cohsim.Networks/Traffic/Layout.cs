using Cohsim.Engine;
using Cohsim.Networks.Routers;

namespace Cohsim.Networks.Traffic;

/// <summary>A node's number as coordinates, the lowest digit first. Where a topology has none, the nodes form one ring.</summary>
/// <param name="Radices">The routers along each dimension.</param>
/// <param name="Wraps">Whether the last of them is next to the first.</param>
/// <param name="Share">The nodes on each router, which have the same coordinates.</param>
internal sealed record Layout(int[] Radices, bool Wraps, int Share)
{
    /// <summary>More than the nodes, if those do not fill the shape.</summary>
    public int Places => Radices.Aggregate(Share, (product, radix) => product * radix);

    public static Layout Of(TrafficPlan plan)
    {
        Settings settings = plan.Settings;
        string shape = settings.Get(NetworkSettings.Shape);
        if (shape is not ("mesh" or "torus" or "ring" or "hypercube")) return new([plan.Nodes], Wraps: true, Share: 1);
        int share = settings.Get(NetworkSettings.Model) == "flit" ? settings.Get(RouterSettings.Nodes) : 1;
        int routers = (plan.Nodes + share - 1) / share;
        int[] radices = shape == "hypercube" ? [.. Enumerable.Repeat(2, RouterSettings.BitsFor(routers))]
            : shape == "ring" ? [routers]
            : NetworkSettings.SidesFor(settings, routers);
        return new(radices, Wraps: shape != "mesh", share);
    }

    /// <summary>The node whose coordinates are each further on by a step that depends on the radix, round the edge.</summary>
    public int Shifted(int node, Func<int, int> step)
    {
        int shifted = node % Share, weight = Share;
        foreach (int radix in Radices)
        {
            shifted += ((node / weight) + step(radix)) % radix * weight;
            weight *= radix;
        }

        return shifted;
    }

    public int Distance(int from, int to)
    {
        int hops = 0;
        (from, to) = (from / Share, to / Share);
        foreach (int radix in Radices)
        {
            int apart = Math.Abs((from % radix) - (to % radix));
            hops += Wraps ? Math.Min(apart, radix - apart) : apart;
            (from, to) = (from / radix, to / radix);
        }

        return hops;
    }
}
