using Cohsim.Networks.Topologies;

namespace Cohsim.Tests.Networks;

/// <summary>The rules of docs/networks.md, cycle by cycle and with no thought for speed. Times are network cycles.</summary>
internal sealed class NaiveNetwork(Topology topology, int routerLatency, int linkLatency, bool singlePort)
{
    private readonly HashSet<(string Channel, long Cycle)> _taken = [];

    public long Hops { get; private set; }

    public long Queued { get; private set; }

    /// <summary>The arrival at each destination of a packet whose copies share what they can of their routes.</summary>
    public List<long> Send(int source, IEnumerable<int> destinations, int flits, long departure)
    {
        Dictionary<string, long> started = [];
        return [.. destinations.Select(destination => destination == source ? departure + 1 : Arrival(destination))];

        long Arrival(int destination)
        {
            ushort[] route = new ushort[topology.Diameter];
            route = route[..topology.Route(source, destination, route)];
            bool ports = singlePort && topology.IsDirect;
            long head = ports ? Take($"in {source}", departure) : departure;
            for (int hop = 0; hop < route.Length; hop++)
            {
                if (topology.IsDirect || hop > 0) head += routerLatency;
                if (!started.ContainsKey($"link {route[hop]}")) Hops++;
                head = Take($"link {route[hop]}", head) + linkLatency;
            }

            if (topology.IsDirect) head += routerLatency;
            return (ports ? Take($"out {destination}", head) : head) + flits - 1;
        }

        long Take(string channel, long earliest)
        {
            if (!started.TryGetValue(channel, out long start))
            {
                int free = 0;
                for (start = earliest; free < flits; start++) free = _taken.Contains((channel, start)) ? 0 : free + 1;
                started[channel] = start -= flits;
                for (int flit = 0; flit < flits; flit++) _taken.Add((channel, start + flit));
            }

            Queued += start - earliest;
            return start;
        }
    }
}
