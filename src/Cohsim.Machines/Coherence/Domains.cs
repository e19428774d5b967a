using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Machines.Clusters;

namespace Cohsim.Machines.Coherence;

/// <summary>The domains of a machine, and which of them each component belongs to.</summary>
internal sealed class Domains(MemorySystem system)
{
    private readonly Domain _outer = system.Outer;
    private readonly int _clusterSize = system.Machine.ClusterSize;
    private readonly Domain[] _clusters =
        system.Clusters is null ? [] : [.. Enumerable.Range(0, system.Machine.Tiles).Select(at => Domain.OfCluster(system, at))];

    /// <summary>Empty under a protocol of one level.</summary>
    public IReadOnlyList<Domain> Clusters => _clusters;

    public Domain OfCore(int core) => _clusters.Length == 0 ? _outer : _clusters[core / _clusterSize];

    public Domain Of(Component component) => component.Depth == 0 ? _outer : OfCore(component.Tile);

    /// <summary>The bridge that a component is one side of, if any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Bridge? BridgeAt(Component component) => _clusters.Length == 0 ? null : component switch
    {
        { Depth: 0, Part: Part.Cache } => _clusters[component.Tile].Bridge,
        { Depth: > 0, Part: Part.Home } => OfCore(component.Tile).Bridge,
        _ => null,
    };

    public void ReportClusters(StatGroup stats, long now)
    {
        foreach (Domain cluster in _clusters)
        {
            StatGroup own = new();
            cluster.Bridge!.Report(own.Group("bridge"), now);
            cluster.Services.Report(own);
            cluster.Report(own.Group("network"), now);
            stats.Group("cluster").Accumulate(own, +1);
            cluster.Bridge.Report(stats.Item("bridges"), now);
        }
    }
}
