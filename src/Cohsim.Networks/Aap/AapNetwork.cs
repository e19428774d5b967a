using System.Numerics;
using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Aap;

/// <summary>What a node did with a message, whose tag is here that of its packet.</summary>
internal readonly record struct AapStep(long Cycle, int Node, AapEvent Event, AapMessage Message);

/// <summary>
/// The S-1 AAP's rings, timed. A node runs only while it holds a message or its ports do, and when one for it comes by; so
/// neither an empty slot nor a full one costs anything between its ends.
/// </summary>
internal sealed partial class AapNetwork : SteppedNetwork
{
    private static readonly Statistic
        Refusals = new("refusals", "messages", "Times that a message passed its node, and went round again"),
        Stamps = new("stamped", "messages", "Commands that were refused at least once, and given a generation count"),
        Swaps = new("swaps", "messages", "Messages that went through an emergency register"),
        Exchanges = new("exchanges", "messages", "Commands that took the slot of an arriving one in an emergency"),
        Detours = new("detours", "messages", "Those of the exchanges that sent a command the long way round");

    private readonly int _slotBytes, _words, _wheelMask;

    // Sets of nodes. The first has those that must run in the next cycle, and the wheel those that a message comes to later.
    // Even nodes fill the lower words of a set, since they act first.
    private readonly ulong[] _busy, _wheel;
    private readonly long[] _events = new long[(int)AapEvent.ToPort + 1];
    private int _busyNodes, _onRings;
    private long _now, _hops;

    /// <param name="plan">Each of its nodes is a port here, and is called a tile.</param>
    /// <param name="shape">The rings.</param>
    /// <param name="living">The nodes that have ports, in order.</param>
    /// <param name="slotBytes">The data in one message.</param>
    public AapNetwork(NetworkPlan plan, AapShape shape, int[] living, int slotBytes)
        : base(plan, keeps: MessageOrder.None)
    {
        (Rings, _slotBytes) = (new(shape), slotBytes);
        _words = 2 * ((shape.Slots + 63) / 64);
        _wheelMask = (int)BitOperations.RoundUpToPowerOf2((uint)shape.Slots + 1) - 1;
        _busy = new ulong[_words];
        _wheel = new ulong[_words * (_wheelMask + 1)];
        _ports = new Port[shape.Nodes * shape.Ports];
        _portOfTile = new (int, int)[plan.Nodes];
        for (int tile = 0; tile < plan.Nodes; tile++) _portOfTile[tile] = (living[tile / shape.Ports], tile % shape.Ports);
    }

    public AapRings Rings { get; }

    /// <summary>Told of all that the nodes do.</summary>
    public Action<AapStep>? Observer { get; set; }

    /// <summary>A cycle each for port-in, port-out and port; between nodes, one for ring-in and half for each hop.</summary>
    public override long LeastTime(int source, int destination)
    {
        (int from, int to) = (_portOfTile[source].Node, _portOfTile[destination].Node);
        int hops = Rings.Shape.Distance(Rings.Shape.RingFor(from, to), from, to);
        return Plan.Clock.TimeOf(from == to ? 3 : 4 + (((from & 1) + hops) >> 1));
    }

    public override void Report(StatGroup stats, long now)
    {
        base.Report(stats, now);
        stats.Add(NetworkStatistics.Flits, Count(AapEvent.FromPort) + Count(AapEvent.Swapped));
        stats.Add(NetworkStatistics.Hops, _hops);
        stats.AddRatio(NetworkStatistics.LinkUse, _hops, AapShape.Rings * Rings.Shape.Nodes * Plan.Clock.CycleAt(now));
        stats.Add(Refusals, Count(AapEvent.Stamped) + Count(AapEvent.NoRoom) + Count(AapEvent.PassedOver));
        stats.Add(Stamps, Count(AapEvent.Stamped));
        stats.Add(Swaps, Count(AapEvent.Swapped));
        stats.Add(Exchanges, Count(AapEvent.Exchanged) + Count(AapEvent.Detoured));
        stats.Add(Detours, Count(AapEvent.Detoured));
    }

    protected override long Advance(long cycle)
    {
        _now = cycle;
        int phase = (int)(cycle % Rings.Shape.Slots), half = _words >> 1;
        Span<ulong> due = DueAt(cycle);
        _busyNodes = 0;
        for (int word = 0; word < _words; word++)
        {
            ulong running = _busy[word] | due[word], busy = 0;
            due[word] = 0;
            int first = word < half ? word << 7 : ((word - half) << 7) + 1;
            for (; running != 0; running &= running - 1)
            {
                int bit = BitOperations.TrailingZeroCount(running), node = first + (2 * bit);
                Rings.Run(node, phase, new NodePorts(this, node));
                if (Rings.Nodes[node].IsIdle && !HasOutput(node)) continue;
                busy |= 1UL << bit;
                _busyNodes++;
            }

            _busy[word] = busy;
        }

        if (_busyNodes > 0) return cycle + 1;
        if (_onRings == 0) return EventQueue.Never;
        do cycle++;
        while (!DueAt(cycle).ContainsAnyExcept(0UL));
        return cycle;
    }

    protected override string DescribeStall()
    {
        WaitingBuffers waiting = new(Rings, (node, port) => PortAt(node, port).Offers != Kinds.None);
        return string.Join('\n', waiting.Describe().Select(line => $"  {line}"));
    }

    private long Count(AapEvent what) => _events[(int)what];

    private Span<ulong> DueAt(long cycle) => _wheel.AsSpan(((int)cycle & _wheelMask) * _words, _words);

    private void Include(Span<ulong> nodes, int node) => nodes[((node & 1) * (_words >> 1)) + (node >> 7)] |= 1UL << (node >> 1);

    private void Note(int node, AapEvent what, AapMessage message, int where)
    {
        _events[(int)what]++;
        switch (what)
        {
            case AapEvent.OntoRing or AapEvent.Exchanged or AapEvent.Detoured:
                _onRings++;
                Travel(node, message.Node, Rings.Shape.Distance(where, node, message.Node));
                break;
            case AapEvent.Stamped or AapEvent.NoRoom or AapEvent.PassedOver:
                Travel(node, node, Rings.Shape.Nodes);
                break;
            case AapEvent.OffRing:
                _onRings--;
                break;
        }

        if (Observer is not null || Watcher is not null) Tell(node, what, message, where);
    }

    private void Travel(int from, int to, int hops)
    {
        _hops += hops;
        Include(DueAt(_now + (((from & 1) + hops) >> 1)), to);
    }

    private void Tell(int node, AapEvent what, AapMessage message, int where)
    {
        int id = message.Tag >> PartBits, parts = _cargo[id].Parts;
        Observer?.Invoke(new(_now, node, what, message with { Tag = this[id].Packet.Tag }));
        if (!IsFollowed(id)) return;
        string part = parts > PartMask + 1 ? $"one of {parts} messages " : $"message {(message.Tag & PartMask) + 1} of {parts} ";
        Hop(id, _now, (parts == 1 ? "" : part) + AapWording.Event(what, message, node, where));
    }
}
