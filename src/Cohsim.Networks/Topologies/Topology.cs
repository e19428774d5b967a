namespace Cohsim.Networks.Topologies;

/// <summary>A one-way link between two routers.</summary>
/// <param name="Id">What routes call it, below <see cref="Topology.LinkIds"/>.</param>
/// <param name="From">The router that drives it.</param>
/// <param name="To">The router at its far end.</param>
internal readonly record struct Link(int Id, int From, int To);

/// <summary>
/// Routers, the links between them, and one fixed route for each pair of nodes. Node n sits on router n, and routers
/// past the last node only forward. The routes from one source form a tree, which is what a multicast follows.
/// </summary>
internal abstract class Topology
{
    /// <summary>One more than the highest link id. Ids may have gaps, so that routes can be found by arithmetic.</summary>
    public abstract int LinkIds { get; }

    public abstract IEnumerable<Link> Links { get; }

    /// <summary>The number of links on the longest route.</summary>
    public abstract int Diameter { get; }

    /// <summary>False where a node's router is a mere end point, which takes no time and has one link each way.</summary>
    public virtual bool IsDirect => true;

    /// <summary>Writes the links from one node to another, in order, and returns how many there are.</summary>
    public abstract int Route(int source, int destination, Span<ushort> links);

    /// <summary>What statistics call a router.</summary>
    public virtual string NameOf(int router) => router.ToString();
}
