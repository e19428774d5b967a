namespace Cohsim.Networks.Topologies;

/// <summary>One central switch, with a link from each node and a link to each.</summary>
internal sealed class Crossbar(int nodes) : Topology
{
    public override int LinkIds => 2 * nodes;

    public override IEnumerable<Link> Links => Enumerable.Range(0, nodes)
        .SelectMany(node => new[] { new Link(2 * node, node, Switch), new Link((2 * node) + 1, Switch, node) });

    public override int Diameter => 2;

    public override bool IsDirect => false;

    private int Switch => nodes;

    public override int Route(int source, int destination, Span<ushort> links)
    {
        if (source == destination) return 0;
        links[0] = (ushort)(2 * source);
        links[1] = (ushort)((2 * destination) + 1);
        return 2;
    }

    public override string NameOf(int router) => router == Switch ? "switch" : base.NameOf(router);
}
