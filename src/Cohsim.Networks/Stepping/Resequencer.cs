using System.Runtime.InteropServices;
using Cohsim.Engine;

namespace Cohsim.Networks.Stepping;

/// <summary>Holds a packet at its destination until all that were sent before it, by its node, are in.</summary>
/// <param name="plan">The network's.</param>
/// <param name="byClass">Whether only packets of its own class count.</param>
internal sealed class Resequencer(NetworkPlan plan, bool byClass)
{
    private static readonly Statistic Held = new(
        "resequenced", "packets", "Packets that came early, and waited at their destination for the order promised");

    private readonly Dictionary<long, Flow> _flows = [];
    private readonly Dictionary<(long Flow, int Sequence), (int Id, long Time)> _early = [];
    private long _held;

    public int Stamp(in Packet packet, int destination) => FlowOf(KeyOf(packet, destination)).Sent++;

    /// <summary>Whether a packet may go on. If not, it is kept.</summary>
    public bool IsNext(in Transit transit, int id, long time)
    {
        long key = KeyOf(transit.Packet, transit.Destination);
        if (FlowOf(key).Passed == transit.Sequence) return true;
        _early[(key, transit.Sequence)] = (id, time);
        _held++;
        return false;
    }

    /// <summary>Lets the next packet of a transit's flow go, at a time that is not before the last one's.</summary>
    public long Pass(in Transit ofFlow, long time)
    {
        ref Flow flow = ref FlowOf(KeyOf(ofFlow.Packet, ofFlow.Destination));
        flow.Passed++;
        return flow.Last = Math.Max(time, flow.Last);
    }

    public bool TryTakeNext(in Transit ofFlow, ref int id, ref long time)
    {
        long key = KeyOf(ofFlow.Packet, ofFlow.Destination);
        if (_early.Count == 0 || !_early.Remove((key, FlowOf(key).Passed), out (int, long) next)) return false;
        (id, time) = next;
        return true;
    }

    public void Report(StatGroup stats) => stats.Add(Held, _held);

    private long KeyOf(in Packet packet, int destination) =>
        ((((byClass ? packet.Class : 0L) * plan.Nodes) + packet.Source) * plan.Nodes) + destination;

    private ref Flow FlowOf(long key) => ref CollectionsMarshal.GetValueRefOrAddDefault(_flows, key, out _);

    private struct Flow
    {
        public int Sent, Passed;
        public long Last;
    }
}
