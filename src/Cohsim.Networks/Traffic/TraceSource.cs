using System.Runtime.InteropServices;
using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>
/// Sends each packet of a trace in its cycle, or when the last packet that it depends on has arrived if that is later
/// (Hestness, Grot and Keckler, "Netrace: Dependency-Driven Trace-Based Network-on-Chip Simulation").
/// </summary>
internal sealed class TraceSource(TrafficPlan plan, IPacketTrace trace) : TrafficSource
{
    // Reading pauses while so many packets are unfinished. A packet depends only on earlier ones, so they can all finish.
    private const int MostUnfinished = 1 << 19;
    private const int None = -1;

    // A trace is too much for a network that ends this much later than the trace does.
    private const double SaturatedLag = 0.1;
    private const long LeastLagCycles = 1000;

    private static readonly Statistic
        TraceCycles = new("traceCycles", "cycles", "The cycle of the trace's last packet"),
        HeldBack = new("heldBack", "packets", "Packets that could not leave in their own cycle, but waited for others"),
        HeldFor = new("heldFor", "cycles", "How long those waited on average, which is no part of their latency");

    private readonly Dictionary<long, Wait> _waits = [];
    private readonly Slots<TracedPacket> _held = new();

    // Each packet's tag is the first link of the list of its dependents.
    private readonly Slots<(uint Dependent, int Next)> _links = new();
    private TracedPacket _next;
    private bool _hasNext, _isPaused;
    private long _lastCycle, _heldBack, _heldCycles;

    public override bool IsSaturated =>
        plan.CoreClock.CycleFrom(Driver.Now) - _lastCycle > Math.Max(LeastLagCycles, SaturatedLag * _lastCycle);

    public override NetworkPlan Require(NetworkPlan network) => trace.Require(network);

    public override void Start()
    {
        Driver.BeginMeasuring();
        Read();
        Wake(0);
    }

    public override void Wake(int reminder)
    {
        for (; _hasNext && plan.CoreClock.TimeOf(_next.Cycle) <= Driver.Now; Read())
        {
            if (_isPaused = Driver.UnderWay + _held.Count >= MostUnfinished) return;
            Take(_next);
        }

        if (_hasNext) Driver.Remind(plan.CoreClock.TimeOf(_next.Cycle), 0);
        else FinishIfEmpty();
    }

    // A packet that is lost frees its dependents too, or the trace could not end.
    public override void Ended(in Flight flight, bool arrived)
    {
        for (int link = flight.Packet.Tag; link != None;)
        {
            (uint dependent, link) = _links.Take(link);
            if (--CollectionsMarshal.GetValueRefOrNullRef(_waits, dependent).Packets > 0) continue;
            _waits.Remove(dependent, out Wait wait);
            if (wait.Held is not { } slot) continue;
            TracedPacket freed = _held.Take(slot);
            (_heldBack, _heldCycles) = (_heldBack + 1, _heldCycles + plan.CoreClock.CycleFrom(Driver.Now) - freed.Cycle);
            Send(freed, Driver.Now);
        }

        if (_isPaused) Wake(0);
        else if (!_hasNext) FinishIfEmpty();
    }

    public override void Report(StatGroup stats)
    {
        stats.Add(TraceCycles, _lastCycle);
        stats.Add(HeldBack, _heldBack);
        stats.AddRatio(HeldFor, _heldCycles, _heldBack);
    }

    private void Read()
    {
        _hasNext = trace.TryRead(out _next);
        if (!_hasNext) return;
        if (Math.Max(_next.Packet.Source, _next.Destination) is var node && node >= plan.Nodes)
            throw trace.Refuse($"there is no node {node} in a machine of {plan.Nodes}; raise the setting cores");
        if (_next.Cycle < _lastCycle)
            throw trace.Refuse($"cycle {_next.Cycle} comes after cycle {_lastCycle}; the packets must be in order of time");
        if (_next.Cycle >= plan.CoreClock.CycleAt(TrafficDriver.EndOfTime))
            throw trace.Refuse($"cycle {_next.Cycle} lies beyond 26 days of simulated time, which is the limit");
        _lastCycle = _next.Cycle;
    }

    private void Take(TracedPacket packet)
    {
        int list = None;
        ReadOnlySpan<uint> dependents = trace.Dependents;
        for (int index = dependents.Length - 1; index >= 0; index--)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(_waits, dependents[index], out _).Packets++;
            list = _links.Add((dependents[index], list));
        }

        packet = packet with { Packet = packet.Packet with { Tag = list } };
        if (_waits.TryGetValue(packet.Number, out Wait wait)) _waits[packet.Number] = wait with { Held = _held.Add(packet) };
        else Send(packet, plan.CoreClock.TimeOf(packet.Cycle));
    }

    private void Send(in TracedPacket packet, long time) =>
        Driver.Send(new(packet.Packet, packet.Destination, time + plan.CoreClock.TimeOf(packet.Delay), packet.Number));

    private void FinishIfEmpty()
    {
        if (Driver.UnderWay > 0) return;
        Driver.EndBatch();
        Driver.Finish();
    }

    /// <param name="Packets">Those that have not arrived, of the ones that a packet depends on.</param>
    /// <param name="Held">The slot of that packet, once its own cycle has come.</param>
    private record struct Wait(int Packets, int? Held);
}
