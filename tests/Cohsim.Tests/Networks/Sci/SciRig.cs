using Cohsim.Networks;
using Cohsim.Networks.Sci;
using Cohsim.Networks.Stepping;

namespace Cohsim.Tests.Networks.Sci;

/// <summary>An SCI ring with cycles of 4 ns, whose hosts take no time unless a test says so. It follows every packet.</summary>
internal sealed class SciRig : IHopWatcher
{
    public const string Basics = "network.topology=sci-ring network.clock=250MHz";

    /// <summary>The default time from one node to the next.</summary>
    public const int Hop = 7;

    public SciRig(int nodes, string settings = "")
    {
        Rig = new(nodes, $"{Basics} sci.host_clock=0Hz {settings}", plan => plan with { SinkRefuses = true, Classes = 4 });
        Ring.Watcher = this;
    }

    public SteppedRig Rig { get; }

    public SciRing Ring => (SciRing)Rig.Network;

    public List<(int Tag, long Cycle, string What)> Hops { get; } = [];

    public IEnumerable<int> Arrived => Rig.Arrivals.Select(one => one.Tag);

    /// <summary>A statistic under <c>sci</c>.</summary>
    public double this[string path] => Rig.Stats().Value($"sci.{path}");

    public int Send(int source, int target, int bytes = 16, bool response = false, long cycle = 0, int @class = 0) =>
        Rig.Send(new(source, bytes, @class, 0) { IsResponse = response }, target, Math.Max(Rig.Now, 4000 * cycle));

    /// <summary>The hops whose description begins with some words.</summary>
    public (int Tag, long Cycle, string What)[] Where(string words) =>
        [.. Hops.Where(hop => hop.What.StartsWith(words, StringComparison.Ordinal))];

    /// <summary>A node's output in the next steps: <c>P</c> for a packet's pair, <c>g</c> for a go idle, else a dot.</summary>
    public string Tap(int node, int steps) => string.Concat(Enumerable.Range(0, steps).Select(_ =>
    {
        Rig.Run(1);
        int pair = Ring.Nodes[node].Transmitter.Last;
        return Pair.IsGo(pair) ? 'g' : Pair.IsIdle(pair) ? '.' : 'P';
    }));

    bool IHopWatcher.Follows(in Packet packet) => true;

    void IHopWatcher.Hop(in Packet packet, long cycle, string what) => Hops.Add((packet.Tag, cycle, what));
}
