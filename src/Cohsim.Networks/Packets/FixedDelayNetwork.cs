using Cohsim.Engine;

namespace Cohsim.Networks.Packets;

/// <summary>An ideal network: any packet reaches any other node in the same time, and none waits for another.</summary>
internal sealed class FixedDelayNetwork(Clock clock, long latency, Delivery delivery) : Network
{
    public override void Send(in Packet packet, int destination, long now, long departure)
    {
        long cycles = destination == packet.Source ? PacketNetwork.LoopbackCycles : latency;
        delivery.Deliver(packet, destination, departure, clock.TimeOf(clock.CycleFrom(departure) + cycles));
    }

    public override void Multicast(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        foreach (int destination in destinations) Send(packet, destination, now, departure);
    }

    public override long Lookahead(long sendDelay) => sendDelay + clock.TimeOf(PacketNetwork.LoopbackCycles);

    public override void Report(StatGroup stats, long now)
    {
        delivery.Report(stats, queued: 0);
        stats.Add(NetworkStatistics.Hops, 0);
    }
}
