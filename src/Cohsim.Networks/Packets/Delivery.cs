using System.Runtime.CompilerServices;
using Cohsim.Engine;

namespace Cohsim.Networks.Packets;

/// <summary>The last step of every packet: adds jitter, holds it behind those it must not overtake, and announces it.</summary>
internal sealed class Delivery
{
    private readonly IPacketSink _sink;
    private readonly int _nodes, _jitter;
    private readonly long _period, _corePeriod;
    private readonly bool _pairOrder, _undisturbed;
    private readonly SeededRandom[] _randomOfSource;

    // The earliest time for the next arrival, by class and source and then by destination. Rows appear when first used.
    private long[]?[] _nextArrival = [];
    private long _delivered, _latency;

    /// <param name="sink">Where packets go.</param>
    /// <param name="nodes">How many nodes there are.</param>
    /// <param name="clocks">The network's clock and the receivers'.</param>
    /// <param name="pairOrder">Whether packets of one class between two nodes arrive in the order handed over.</param>
    /// <param name="jitter">The most network cycles of random delay.</param>
    /// <param name="seed">The run's seed.</param>
    public Delivery(IPacketSink sink, int nodes, (Clock Network, Clock Core) clocks, bool pairOrder, int jitter, long seed)
    {
        _sink = sink;
        _nodes = nodes;
        _period = clocks.Network.Period;
        _corePeriod = clocks.Core.Period;
        _pairOrder = pairOrder;
        _jitter = jitter;
        _undisturbed = !pairOrder && jitter == 0;
        _randomOfSource = new SeededRandom[jitter == 0 ? 0 : nodes];
        for (int node = 0; node < _randomOfSource.Length; node++) _randomOfSource[node] = new SeededRandom(seed, "network", node);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Deliver(in Packet packet, int destination, long departure, long arrival)
    {
        if (!_undisturbed) arrival = Disturb(packet, destination, arrival);
        _delivered++;
        _latency += arrival - departure;
        _sink.Arrives(packet.Tag, destination, arrival);
    }

    /// <summary>Reports the arrivals, given the picoseconds that they waited for channels in all.</summary>
    public void Report(StatGroup stats, long queued)
    {
        stats.Add(NetworkStatistics.Deliveries, _delivered);
        stats.AddRatio(NetworkStatistics.Latency, _latency, _delivered * _corePeriod);
        stats.AddRatio(NetworkStatistics.Queueing, queued, _delivered * _corePeriod);
    }

    private long Disturb(in Packet packet, int destination, long arrival)
    {
        if (_jitter > 0) arrival += _randomOfSource[packet.Source].Below(_jitter + 1) * _period;
        if (!_pairOrder) return arrival;

        int row = (packet.Class * _nodes) + packet.Source;
        if (row >= _nextArrival.Length) Array.Resize(ref _nextArrival, (packet.Class + 1) * _nodes);
        ref long next = ref (_nextArrival[row] ??= new long[_nodes])[destination];
        arrival = Math.Max(arrival, next);

        // Events of one cycle are not kept in the order announced, so ordered packets must differ by a cycle of both clocks.
        next = arrival + Math.Max(_period, _corePeriod);
        return arrival;
    }
}
