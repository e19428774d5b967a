using System.Runtime.CompilerServices;
using Cohsim.Engine;

namespace Cohsim.Networks.Packets;

/// <summary>The last step of every packet: adds jitter, holds it behind those it must not overtake, and announces it.</summary>
internal sealed class Delivery
{
    private readonly IPacketSink _sink;
    private readonly int _nodes;
    private readonly long _period, _corePeriod;
    private readonly int _orderedClasses;
    private readonly bool _totalOrder, _undisturbed;
    private readonly Jitter? _jitter;

    // The earliest time for the next arrival, by class and source and then by destination. Rows appear when first used.
    private long[]?[] _nextArrival = [];
    private long _delivered, _latency;

    public Delivery(NetworkPlan plan)
    {
        (_sink, _nodes, _period, _corePeriod) = (plan.Sink, plan.Nodes, plan.Clock.Period, plan.CoreClock.Period);
        (_totalOrder, _jitter) = (plan.Order == MessageOrder.Total, plan.Jitter);
        _orderedClasses = plan.Order > MessageOrder.None ? plan.OrderedClasses : 0;
        _undisturbed = _orderedClasses == 0 && _jitter is null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Deliver(in Packet packet, int destination, long departure, long arrival)
    {
        if (!_undisturbed) arrival = Disturb(packet, destination, arrival);
        _delivered++;
        _latency += arrival - departure;
        _sink.Arrives(packet.Tag, destination, arrival);
    }

    public void Drop(in Packet packet, int destination) => _sink.Dropped(packet.Tag, destination);

    /// <summary>Reports the arrivals, given the picoseconds that they waited for channels in all.</summary>
    public void Report(StatGroup stats, long queued)
    {
        stats.Add(NetworkStatistics.Deliveries, _delivered);
        stats.AddRatio(NetworkStatistics.Latency, _latency, _delivered * _corePeriod);
        stats.AddRatio(NetworkStatistics.Queueing, queued, _delivered * _corePeriod);
    }

    private long Disturb(in Packet packet, int destination, long arrival)
    {
        if (_jitter is not null) arrival += _jitter.Next(packet.Source);
        if ((_orderedClasses >> packet.Class & 1) == 0) return arrival;

        // Under total order a node gets the packets of all sources as they were handed over.
        int row = (packet.Class * _nodes) + (_totalOrder ? 0 : packet.Source);
        if (row >= _nextArrival.Length) Array.Resize(ref _nextArrival, (packet.Class + 1) * _nodes);
        ref long next = ref (_nextArrival[row] ??= new long[_nodes])[destination];
        arrival = Math.Max(arrival, next);

        // Events of one cycle are not kept in the order announced, so ordered packets must differ by a cycle of both clocks.
        next = arrival + Math.Max(_period, _corePeriod);
        return arrival;
    }
}
