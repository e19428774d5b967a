using System.Numerics;

namespace Cohsim.Networks.Topologies;

/// <summary>A binary cube: port d flips bit d of the router's number, and routes mend the lowest wrong bit first.</summary>
internal sealed class Hypercube(int nodes) : Topology
{
    private readonly int _dimensions = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)nodes));

    public override int LinkIds => _dimensions << _dimensions;

    public override IEnumerable<Link> Links =>
        from router in Enumerable.Range(0, 1 << _dimensions)
        from port in Enumerable.Range(0, _dimensions)
        select new Link((router * _dimensions) + port, router, router ^ (1 << port));

    public override int Diameter => _dimensions;

    public override int Route(int source, int destination, Span<ushort> links)
    {
        int hops = 0;
        for (int router = source; router != destination; hops++)
        {
            int port = BitOperations.TrailingZeroCount(router ^ destination);
            links[hops] = (ushort)((router * _dimensions) + port);
            router ^= 1 << port;
        }

        return hops;
    }
}
