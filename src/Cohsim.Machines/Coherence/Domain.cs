using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Machines.Clusters;
using Cohsim.Machines.Memory;
using Cohsim.Networks;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>
/// Caches and homes that run one level of a protocol over one network. A machine has one, and another in each cluster.
/// </summary>
internal sealed class Domain
{
    private readonly AddressMap _addresses;

    private Domain(MemorySystem system, ProtocolTraits traits, int depth, Range tiles, Func<NetworkPlan, Network> build)
    {
        (_addresses, Traits, Depth) = (system.Addresses, traits, depth);
        (FirstTile, Nodes) = tiles.GetOffsetAndLength(system.Machine.Cores);
        Fabric = new(system, this, build);
        Services = new(traits, Nodes);
        Bus = traits.Snoops ? new(system, this) : null;
    }

    public ProtocolTraits Traits { get; }

    /// <inheritdoc cref="Component.Depth"/>
    public int Depth { get; }

    /// <summary>The tile of the cache that the rules and the network call 0.</summary>
    public int FirstTile { get; }

    /// <summary>How many caches it has.</summary>
    public int Nodes { get; }

    public Fabric Fabric { get; }

    public RuleServices Services { get; }

    /// <summary>Null unless its caches snoop.</summary>
    public SnoopingBus? Bus { get; }

    /// <summary>In a cluster, the home of every line.</summary>
    public Bridge? Bridge { get; set; }

    public static Domain Outermost(MemorySystem system) =>
        new(system, system.Machine.OuterTraits, depth: 0, ..system.Machine.Tiles, NetworkSettings.Build);

    public static Domain OfCluster(MemorySystem system, int cluster)
    {
        int size = system.Machine.ClusterSize, first = cluster * size;
        return new(
            system, system.Machine.Protocol.Traits, depth: 1, first..(first + size), plan => system.Clusters!.Bus(plan, cluster));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Component CacheAt(int node) => new(Part.Cache, FirstTile + node, Depth);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Component HomeOf(long line) => Depth == 0 ? new(Part.Home, _addresses.HomeOf(line)) : new(Part.Home, FirstTile, Depth);

    /// <summary>The least time from any event until an intervention that it causes reaches one of its caches.</summary>
    public long Lookahead(long sendDelay) => Math.Min(Fabric.Lookahead(sendDelay), Bus?.Lookahead ?? long.MaxValue);

    public void Report(StatGroup network, long now)
    {
        Fabric.Report(network, now);
        Bus?.Report(network.Group("bus"), now);
    }
}
