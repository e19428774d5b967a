using System.Runtime.CompilerServices;
using Cohsim.Engine;

namespace Cohsim.Networks.Packets;

/// <summary>The last step of every packet: adds jitter, holds it behind those it must not overtake, and announces it.</summary>
internal sealed class Delivery
{
    private readonly IPacketSink _sink;
    private readonly int _nodes;
    private readonly long _period, _corePeriod;
    private readonly bool _pairOrder, _undisturbed;
    private readonly Jitter? _jitter;

    // The earliest time for the next arrival, by class and source and then by destination. Rows appear when first used.
    private long[]?[] _nextArrival = [];
    private long _delivered, _latency;

    public Delivery(NetworkPlan plan)
    {
        (_sink, _nodes, _period, _corePeriod) = (plan.Sink, plan.Nodes, plan.Clock.Period, plan.CoreClock.Period);
        (_pairOrder, _jitter) = (plan.Order > MessageOrder.None, plan.Jitter);
        _undisturbed = !_pairOrder && _jitter is null;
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
