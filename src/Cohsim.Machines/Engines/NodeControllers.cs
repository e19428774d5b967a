using Cohsim.Engine;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Engines;

/// <summary>The coherence controllers of a machine whose tiles have protocol engines.</summary>
internal sealed class NodeControllers
{
    private readonly NodeController[] _nodes;
    private readonly Domains _domains;

    /// <summary>Puts one in front of each home, and of that tile's bridge.</summary>
    public NodeControllers(MemorySystem system, HomeController[] homes)
    {
        (_nodes, _domains) = (new NodeController[homes.Length], system.Domains);
        for (int tile = 0; tile < homes.Length; tile++)
        {
            Domain? cluster = system.Clusters is null ? null : _domains.Clusters[tile];
            homes[tile].Node = _nodes[tile] = new(system, homes[tile], cluster);
            cluster?.Bridge!.Node = _nodes[tile];
        }
    }

    public NodeController this[int tile] => _nodes[tile];

    /// <summary>Whether a message that has arrived is for an engine, which then has it.</summary>
    public bool Take(Component receiver, int message)
    {
        if (receiver.Depth == 0) return _nodes[receiver.Tile].Takes(message);
        if (_domains.BridgeAt(receiver) is not { } bridge) return false;
        bridge.Node!.TakeFromBus(message);
        return true;
    }

    public void Report(StatGroup stats, long now)
    {
        foreach (NodeController node in _nodes)
        {
            node.Report(stats.Group("controller"), now);
            node.Report(stats.Item("controllers"), now);
        }
    }
}
