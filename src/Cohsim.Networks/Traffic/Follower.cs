using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Traffic;

/// <summary>Tells the story of chosen packets, in cycles of the network's clock.</summary>
internal sealed class Follower(IReadOnlyCollection<long> numbers, Slots<Flight> flights, Clock clock, Action<string> print)
    : IHopWatcher
{
    private readonly HashSet<long> _followed = [.. numbers], _seen = [];

    /// <summary>The numbers that no packet has had.</summary>
    public IEnumerable<long> Unseen => _followed.Except(_seen).Order();

    public bool Follows(in Packet packet) => _followed.Contains(flights[packet.Tag].Number);

    public void Hop(in Packet packet, long cycle, string what)
    {
        if (Follows(packet)) Tell(flights[packet.Tag], cycle, what);
    }

    public void Made(in Flight flight)
    {
        if (!_followed.Contains(flight.Number)) return;
        _seen.Add(flight.Number);
        Tell(flight, clock.CycleFrom(flight.Made),
            $"is ready at node {flight.Packet.Source}, with {flight.Packet.Bytes} bytes for node {flight.Destination}");
    }

    public void Ended(in Flight flight, long time, bool arrived)
    {
        if (!_followed.Contains(flight.Number)) return;
        long cycle = clock.CycleFrom(time), took = cycle - clock.CycleFrom(flight.Made);
        Tell(flight, cycle, $"{(arrived ? $"is whole at node {flight.Destination}" : "is lost")}, after {took} cycles");
    }

    private void Tell(in Flight flight, long cycle, string what) => print($"cycle {cycle}: packet {flight.Number} {what}\n");
}
