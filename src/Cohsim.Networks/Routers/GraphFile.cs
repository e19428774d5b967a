using System.Globalization;
using Cohsim.Engine;

namespace Cohsim.Networks.Routers;

/// <summary>Reads lines of <c>link</c>, <c>arc</c>, <c>node</c> and <c>route</c>; <c>#</c> starts a comment.</summary>
internal sealed class GraphFile(string path, int latency)
{
    private const int MostRouters = 2048, MostLatency = 1000;

    private static readonly string[] Forms =
        ["link ROUTER ROUTER [CYCLES]", "arc FROM TO [CYCLES]", "node NODE ROUTER", "route AT FOR NEXT"];

    private readonly Dictionary<(int From, int To), int> _latencies = [];
    private readonly Dictionary<int, (int Router, int Line)> _places = [];
    private readonly Dictionary<(int At, int For), (int Next, int Line)> _routes = [];
    private int _line;

    /// <param name="path">The file.</param>
    /// <param name="nodes">How many there are.</param>
    /// <param name="placeOf">The router of each node, unless the file says.</param>
    /// <param name="latency">Of a link, unless the file says.</param>
    /// <exception cref="InputException">It is malformed, or not every router can reach every other.</exception>
    public static Wiring Read(string path, int nodes, Func<int, int> placeOf, int latency)
    {
        GraphFile file = new(path, latency);
        foreach (string line in TextFile.Read(path, "graph").Split('\n')) file.Take(line);
        return file.Join(new int[nodes], placeOf);
    }

    private void Take(string line)
    {
        _line++;
        string[] words = line.Split('#')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        switch (words)
        {
            case []:
                break;
            case ["link" or "arc", string from, string to, .. { Length: <= 1 } rest]:
                int cycles = rest is [string given] ? Number(given, "a link's cycles", 1, MostLatency) : latency;
                Add(Router(from), Router(to), cycles);
                if (words[0] == "link") Add(Router(to), Router(from), cycles);
                break;
            case ["node", string node, string router]:
                if (!_places.TryAdd(Number(node, "a node", 0, MostRouters - 1), (Router(router), _line)))
                    throw Bad(_line, $"node {node} is placed twice");
                break;
            case ["route", string at, string goal, string next]:
                if (Router(at) == Router(goal)) throw Bad(_line, $"a packet at router {at} needs no route to it");
                if (!_routes.TryAdd((Router(at), Router(goal)), (Router(next), _line)))
                    throw Bad(_line, $"router {at} has a route for router {goal} already");
                break;
            default:
                string[] names = Array.ConvertAll(Forms, form => form.Split(' ')[0]);
                string form = Forms[Array.IndexOf(names, Spelling.Nearest(words[0], names))];
                throw Bad(_line, $"cannot read {Spelling.Quote(line.Trim())}; did you mean '{form}'?");
        }
    }

    private void Add(int from, int to, int cycles)
    {
        if (from == to) throw Bad(_line, $"router {from} cannot be linked to itself");
        if (!_latencies.TryAdd((from, to), cycles)) throw Bad(_line, $"router {from} has a link to router {to} already");
    }

    private Wiring Join(int[] places, Func<int, int> placeOf)
    {
        if (_latencies.Count + _places.Count == 0) throw Bad($"it has no links; write lines such as '{Forms[0]}'");
        int routers = 1 + _latencies.Keys.Select(ends => Math.Max(ends.From, ends.To))
            .Concat(_places.Values.Select(place => place.Router)).Max();
        for (int node = 0; node < places.Length; node++)
        {
            if (_places.TryGetValue(node, out (int Router, int) place)) places[node] = place.Router;
            else if (_places.Count > 0) throw Bad($"node {node} of {places.Length} has no router; add 'node {node} ROUTER'");
            else if ((places[node] = placeOf(node)) >= routers)
                throw Bad($"its {routers} routers are too few for {places.Length} nodes; add 'node' lines, or set router.nodes");
        }

        foreach (((int at, int goal), (int next, int line)) in _routes)
        {
            if (goal >= routers) throw Bad(line, $"there is no router {goal}");
            if (!_latencies.ContainsKey((at, next))) throw Bad(line, $"router {at} has no link to router {next}");
        }

        Wiring wiring = new(routers, _latencies.Select(link => new Wire(link.Key.From, link.Key.To, link.Value)), places)
        {
            Routes = [.. _routes.Select(route => (route.Key.At, route.Key.For, route.Value.Next))],
        };
        for (int to = 0; to < routers; to++)
        {
            if (Array.IndexOf(wiring.HopsTo(to), Wiring.Unreachable) is >= 0 and int from)
                throw Bad($"the graph is disconnected: no path leads from router {from} to router {to}");
        }

        return wiring;
    }

    private int Router(string word) => Number(word, "a router", 0, MostRouters - 1);

    private int Number(string word, string what, int least, int most) =>
        int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number >= least && number <= most
            ? number
            : throw Bad(_line, $"{what} cannot be {Spelling.Quote(word)}; give a number from {least} to {most}");

    private InputException Bad(int line, string problem) => new($"{Spelling.Printable(path)}:{line}: {problem}");

    private InputException Bad(string problem) => new($"{Spelling.Printable(path)}: {problem}");
}
