using Cohsim.Engine;

namespace Cohsim.Networks.Packets;

/// <summary>
/// An ideal network: any packet reaches any other node in the same time. Packets wait for one another only on the nodes'
/// own buses, if they have any.
/// </summary>
/// <param name="nodes">How many nodes there are.</param>
/// <param name="clock">The network's clock.</param>
/// <param name="latency">The cycles between two nodes.</param>
/// <param name="busCycles">How long a packet holds the bus of its source, and of its destination; 0 for no buses.</param>
/// <param name="delivery">Where packets go.</param>
internal sealed class FixedDelayNetwork(int nodes, Clock clock, long latency, int busCycles, Delivery delivery) : Network
{
    private readonly Calendars _buses = new(busCycles == 0 ? 0 : nodes, busCycles);
    private long _queued;

    private long LocalCycles => busCycles == 0 ? PacketNetwork.LoopbackCycles : busCycles;

    public override void Send(in Packet packet, int destination, long now, long departure)
    {
        long cycle = clock.CycleFrom(departure);
        if (busCycles > 0) cycle = CrossBus(packet.Source, cycle, now);
        if (destination == packet.Source) cycle += LocalCycles - busCycles;
        else cycle = busCycles > 0 ? CrossBus(destination, cycle + latency, now) : cycle + latency;
        delivery.Deliver(packet, destination, departure, clock.TimeOf(cycle));
    }

    public override void Multicast(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        foreach (int destination in destinations) Send(packet, destination, now, departure);
    }

    public override long Lookahead(long sendDelay) => sendDelay + clock.TimeOf(LocalCycles);

    public override long? TimeAlone(int source, int destination, int bytes) =>
        clock.TimeOf(source == destination ? LocalCycles : latency + (2 * busCycles));

    public override void Report(StatGroup stats, long now)
    {
        delivery.Report(stats, clock.TimeOf(_queued));
        stats.Add(NetworkStatistics.Hops, 0);
    }

    private long CrossBus(int node, long ready, long now)
    {
        long done = _buses.Book([(ushort)node], ready, busCycles, clock.CycleAt(now));
        _queued += done - busCycles - ready;
        return done;
    }
}
