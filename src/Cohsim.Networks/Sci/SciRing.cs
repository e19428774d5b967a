using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Sci;

/// <summary>
/// The link layer of the Scalable Coherent Interface, after Vitesse's data sheet "VSC7201C 1 GByte/Sec SCI Compliant Link
/// Controller". In each cycle every node takes a pair of symbols and puts one out; then the hosts act. This class runs only the
/// nodes and hosts that would do something, and none while the ring holds nothing but go idles.
/// </summary>
internal sealed class SciRing : SteppedNetwork
{
    private readonly SciNode[] _nodes;

    // For each node, an input that it would pass on unchanged and learn nothing from.
    private readonly int[] _steady;
    private readonly long[] _hostDue;
    private long _nextHost = EventQueue.Never, _nextStrobe, _cycles;
    private bool _rests = true, _strobeIsOut;

    public SciRing(NetworkPlan plan)
        : base(plan, keeps: MessageOrder.None)
    {
        Design = new(plan);
        Faults = new(plan);
        Links = new(plan.Nodes, Design.LinkCycles, Design.Scrubber);
        Flips = new Flips[plan.Nodes];
        _steady = [.. Enumerable.Repeat(Pair.None, plan.Nodes)];
        _hostDue = [.. Enumerable.Repeat(EventQueue.Never, plan.Nodes)];
        _nodes = [.. Enumerable.Range(0, plan.Nodes).Select(number => new SciNode(this, number))];
    }

    public SciDesign Design { get; }

    public Faults Faults { get; }

    public Links Links { get; }

    public FramePool Frames { get; } = new();

    public Messages Messages { get; } = new();

    public Flips[] Flips { get; }

    public IReadOnlyList<SciNode> Nodes => _nodes;

    /// <summary>Runs every node in every cycle, which must change nothing but the speed.</summary>
    public bool TakesNoShortCuts { get; set; }

    // Between two transfers of any host, timers may run out that count trips of a ring on which every node is blocked.
    protected override long StallCycles => base.StallCycles
        + (4L * (Design.EchoTimeout + Design.ReservationTimeout) * _nodes.Length * (Design.HopCycles + Piece.MostPairs));

    public override bool MayGiveUp => true;

    // Drifting clocks keep changing an empty ring, so the cycles of a rest are run when it ends.
    private bool Drifts => Design.Drift > 0;

    public override long LeastTime(int source, int destination)
    {
        if (source == destination && !Plan.CarriesLocal) return Plan.Clock.Period;
        int hops = ((destination - source - 1 + _nodes.Length) % _nodes.Length) + 1;
        return Plan.Clock.TimeOf(((long)hops * Design.HopCycles) + Piece.LeastPairs) + (2 * Host.LeastTime(Design));
    }

    public override void Audit() => SciAudit.Check(this);

    public override void Report(StatGroup stats, long now)
    {
        base.Report(stats, now);
        long cycles = _rests ? Math.Max(_cycles, Plan.Clock.CycleFrom(now)) : _cycles;
        while (Drifts && Links.Cycle < cycles) RunLinks(Links.Cycle);
        Flips[] flips = [.. Flips];
        if (_rests && !Drifts) Links.CountFlips(cycles - Links.Cycle, flips);
        StatGroup all = stats.Group("sci");
        foreach (SciNode node in _nodes) node.Report(all, flips[node.Number], cycles);
        foreach (SciNode node in _nodes) node.Report(all.Item("nodes"), flips[node.Number], cycles);
    }

    /// <summary>Has a node's host look at its queues in this cycle.</summary>
    public void Call(int node, long cycle) => _nextHost = _hostDue[node] = cycle;

    /// <summary>A node will have something to send after this cycle.</summary>
    public void Rouse(int node, long cycle)
    {
        _steady[node] = Pair.None;
        if (!_rests) return;
        _rests = false;
        while ((TakesNoShortCuts || Drifts) && Links.Cycle <= cycle) RunLinks(Links.Cycle);
        if (Links.Cycle > cycle) return;

        Links.CountFlips(cycle + 1 - Links.Cycle, Flips);
        Links.Coast(cycle + 1 - Links.Cycle);
        foreach (SciNode each in _nodes) each.Settle(Links.After(each.Number, age: 0));
        _steady.AsSpan().Fill(Pair.None);
    }

    public void Moves(long cycle) => Progress(cycle);

    public void StrobeEnds() => _strobeIsOut = false;

    public bool Follows(in Piece piece) => Watcher is not null && Messages.IsOpen(piece) && IsFollowed(piece.Id);

    public void Tell(in Piece piece, long cycle, string what) =>
        Hop(piece.Id, cycle, piece.Index == 0 ? what : $"part {piece.Index + 1} {what}");

    public void Leaves(Frame frame, long cycle)
    {
        if (Messages.Leave(frame.Piece)) Depart(frame.Piece.Id, cycle);
        if (Follows(frame.Piece))
            Tell(frame.Piece, cycle, $"leaves node {frame.Source} as {frame.Pairs * Pair.Symbols} symbols, phase {frame.Phase}");
    }

    /// <summary>Whether a host can unload a packet. The sink is asked about the piece that makes a message whole.</summary>
    public bool IsWelcome(in Piece piece) =>
        !Plan.SinkRefuses || !Messages.Completes(piece) || Plan.Sink.Accepts(this[piece.Id].Packet, piece.Target);

    /// <returns>Whether the host had a use for what it has unloaded.</returns>
    public bool HandOver(in Piece piece, long cycle)
    {
        bool completes = Messages.Completes(piece);
        if (!Messages.Unload(piece)) return false;
        if (Follows(piece)) Tell(piece, cycle, $"is unloaded by the host of node {piece.Target}");
        if (!completes) return true;
        Messages.Close(piece.Id);
        Deliver(piece.Id, cycle + 1);
        return true;
    }

    /// <summary>A host stops sending a packet. If only its echoes were lost, its message still arrives.</summary>
    public void GiveUp(in Piece piece, long cycle)
    {
        if (!Messages.IsAwaited(piece)) return;
        if (Follows(piece)) Tell(piece, cycle, "is given up");
        Messages.Close(piece.Id);
        Drop(piece.Id);
    }

    protected override void Enter(int id, long cycle)
    {
        if (Design.StrobeCycles > 0 && cycle >= _nextStrobe && !_strobeIsOut)
        {
            (_nextStrobe, _strobeIsOut) = (cycle + Design.StrobeCycles, true);
            _nodes[Design.Scrubber].Host.Add(Piece.Strobe(Design.Scrubber));
            Call(Design.Scrubber, cycle);
        }

        ref readonly Transit transit = ref this[id];
        Messages.Open(id, transit.Packet, transit.Destination, _nodes[transit.Packet.Source].Host);
        Call(transit.Packet.Source, cycle);
    }

    protected override long Advance(long cycle)
    {
        _cycles = cycle + 1;
        if (!_rests) RunLinks(cycle);
        if (_nextHost <= cycle) RunHosts(cycle);
        if (_nextHost != EventQueue.Never) Progress(cycle);
        _rests = _rests || (Frames.Live == 0 && Links.EndsHop && AreAllCalm() && MayCoast());
        return _rests ? _nextHost : cycle + 1;
    }

    protected override string DescribeStall() => SciAudit.Describe(this);

    private bool MayCoast() => Links.GoBits() >= (Drifts ? 1 : Links.Length);

    private bool AreAllCalm()
    {
        foreach (SciNode node in _nodes)
        {
            if (!node.IsCalm) return false;
        }

        return true;
    }

    private void RunLinks(long cycle)
    {
        Span<int> row = Links.Row;
        int first = Links.FirstNode;
        if (Drifts)
        {
            foreach (SciNode node in _nodes) RunDrifting(node, ref row[(node.Number - first + row.Length) % row.Length], cycle);
        }
        else
        {
            RunNodes(row[(row.Length - first)..], 0, cycle);
            RunNodes(row[..(row.Length - first)], first, cycle);
        }

        Links.Turn();
    }

    private void RunDrifting(SciNode node, ref int pair, long cycle)
    {
        if ((pair = node.Elastic!.Step(pair)) == Pair.Missed) return;
        if (Faults.StrikesIdles && Frames.Live > 0 && Pair.IsIdle(pair)) Faults.Strike(ref pair, node, cycle);
        pair = node.Transmitter.Step(node.Stripper.Step(pair, cycle), cycle);
    }

    private void RunNodes(Span<int> pairs, int firstNode, long cycle)
    {
        Span<int> steady = _steady.AsSpan(firstNode, pairs.Length);
        bool strikes = Faults.StrikesIdles;
        for (int i = 0; i < pairs.Length; i++)
        {
            if (strikes && Frames.Live > 0 && Pair.IsIdle(pairs[i])) Faults.Strike(ref pairs[i], _nodes[firstNode + i], cycle);
            int input = pairs[i];
            if (input == steady[i]) continue;

            SciNode node = _nodes[firstNode + i];
            int output = pairs[i] = node.Transmitter.Step(node.Stripper.Step(input, cycle), cycle);
            steady[i] = output == input && node.Transmitter.IsSteady && !TakesNoShortCuts ? input : Pair.None;
        }
    }

    private void RunHosts(long cycle)
    {
        long next = EventQueue.Never;
        for (int node = 0; node < _hostDue.Length; node++)
        {
            if (_hostDue[node] <= cycle) _hostDue[node] = _nodes[node].Host.Run(cycle);
            next = Math.Min(next, _hostDue[node]);
        }

        _nextHost = next;
    }
}
