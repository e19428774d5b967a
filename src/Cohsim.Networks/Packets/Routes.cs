using System.Runtime.CompilerServices;
using Cohsim.Networks.Topologies;

namespace Cohsim.Networks.Packets;

/// <summary>
/// The channels that a packet books on its way: the topology's links and, if nodes have single ports, the sender's
/// injection port before them and the receiver's ejection port after.
/// </summary>
internal sealed class Routes
{
    // The table of all pairs is 4 KB at 16 nodes and 20 KB at 32. Beyond that it would crowd the host's cache.
    private const int MostNodesTabled = 32;

    private readonly Topology _topology;
    private readonly int _nodes, _firstPort;
    private readonly ushort[] _channels;
    private readonly (ushort Start, ushort Length)[]? _table;

    public Routes(Topology topology, int nodes, bool singlePort)
    {
        _topology = topology;
        _nodes = nodes;
        _firstPort = topology.LinkIds;
        Ports = singlePort ? 2 : 0;
        Channels = _firstPort + (Ports * nodes);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Channels, ushort.MaxValue);
        _channels = new ushort[topology.Diameter + Ports];
        if (nodes > MostNodesTabled) return;

        List<ushort> all = [];
        _table = new (ushort, ushort)[nodes * nodes];
        for (int pair = 0; pair < _table.Length; pair++)
        {
            ReadOnlySpan<ushort> route = Find(pair / nodes, pair % nodes);
            _table[pair] = (checked((ushort)all.Count), (ushort)route.Length);
            all.AddRange(route);
        }

        _channels = [.. all];
    }

    /// <summary>One more than the highest channel. A link's channel is its id.</summary>
    public int Channels { get; }

    /// <summary>How many channels of each route are ports and not links.</summary>
    public int Ports { get; }

    public bool IsLink(int channel) => channel < _firstPort;

    public int Injection(int node) => _firstPort + (2 * node);

    public int Ejection(int node) => _firstPort + (2 * node) + 1;

    /// <summary>The route between two different nodes, valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<ushort> Between(int source, int destination)
    {
        if (_table is null) return Find(source, destination);
        (ushort start, ushort length) = _table[(source * _nodes) + destination];
        return new ReadOnlySpan<ushort>(_channels, start, length);
    }

    private ReadOnlySpan<ushort> Find(int source, int destination)
    {
        if (Ports == 0) return _channels.AsSpan(0, _topology.Route(source, destination, _channels));
        int hops = _topology.Route(source, destination, _channels.AsSpan(1));
        _channels[0] = (ushort)Injection(source);
        _channels[hops + 1] = (ushort)Ejection(destination);
        return _channels.AsSpan(0, hops + 2);
    }
}
