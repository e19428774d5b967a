using System.Text;
using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Slotted;

/// <summary>Whatever sends probes round a slotted ring.</summary>
internal interface ILapSink
{
    /// <summary>A probe has got its slot, and nothing can delay it any more.</summary>
    /// <param name="tag">Its packet's.</param>
    /// <param name="time">When its tail leaves its source; not before now.</param>
    /// <param name="gap">The time by which the next slot of its kind follows.</param>
    void Entered(int tag, long time, long gap);
}

/// <summary>
/// The one-way ring of Barroso and Dubois, "Performance Evaluation of the Slotted Ring Multiprocessor". A packet waits for
/// an empty slot of its kind, and its destination empties that again.
/// </summary>
/// <remarks>
/// No slot is moved. Each only notes the cycle in which it will be emptied, and a node that waits is woken for the first
/// slot that may be empty. So the work follows the packets, and not the stages or the cycles.
/// </remarks>
internal sealed class SlottedRing : SteppedNetwork
{
    private static readonly Statistic
        SlotUse = new("slotUse", "fraction", "The share of all slots that are full"),
        Carried = new("packets", "packets", "Packets that took such a slot; one to the sender's own node takes none"),
        Use = new("use", "fraction", "The share of these slots that are full"),
        Wait = new("wait", "cycles", "Mean core cycles that such a packet waited for its slot"),
        Traffic = new("traffic", "laps", "Those packets, each weighted by the share of the ring that it crossed");

    // At one cycle, packets join their queues before any node tries a slot.
    private const int Arrival = 0, LapDue = 1, Try = 2;

    private readonly Agenda _agenda = new();
    private readonly Queue<Waiter>?[] _queues;
    private readonly Stack<int> _spareLaps = new();
    private readonly List<(int Queue, Waiter Probe)> _laps = [];

    // For each lane and frame, the cycle in which the slot's head reaches the node that empties it.
    private readonly long[] _emptied;

    // For each queue, the frame that it will be woken for.
    private readonly int[] _awaited;
    private readonly int _fillDelay;
    private readonly long[] _carried = new long[2], _crossed = new long[2], _waited = new long[2];
    private int _arriving;

    /// <param name="plan">What it is built for.</param>
    /// <param name="frames">Its shape.</param>
    /// <param name="refills">Whether a node may fill a slot that it has just emptied.</param>
    public SlottedRing(NetworkPlan plan, Frames frames, bool refills)
        : base(plan, MessageOrder.None)
    {
        (Frames, _fillDelay) = (frames, refills ? 0 : 1);
        _queues = new Queue<Waiter>?[plan.Nodes * frames.Lanes];
        _awaited = new int[_queues.Length];
        _emptied = new long[frames.Lanes * frames.Count];
        Array.Fill(_emptied, -1);
    }

    public Frames Frames { get; }

    public ILapSink? LapSink { get; set; }

    // Every full slot is emptied within a lap, however long that is.
    protected override long StallCycles => EventQueue.Never;

    public override long LeastTime(int source, int destination) => Plan.Clock.TimeOf(Frames.Distance(source, destination));

    /// <summary>Sends a probe once round, past the interfaces' times. Jitter delays only its start.</summary>
    public void Circulate(in Packet packet, long departure)
    {
        long cycle = WakeAt(Plan.Clock.CycleFrom(departure + (Plan.Jitter?.Next(packet.Source) ?? 0)));
        if (!_spareLaps.TryPop(out int lap))
        {
            lap = _laps.Count;
            _laps.Add(default);
        }

        _laps[lap] = (QueueOf(packet), new(packet.Tag, IsLap: true, cycle));
        _agenda.Add(cycle, lap, LapDue);
    }

    public override void Audit()
    {
        int waiting = _queues.Count(queue => queue is { Count: > 0 });
        int trying = _agenda.Count - _arriving - (_laps.Count - _spareLaps.Count);
        if (waiting != trying) throw new SimulationException($"{waiting} queues wait for a slot, but {trying} will be woken");
    }

    public override void Report(StatGroup stats, long now)
    {
        base.Report(stats, now);
        StatGroup ring = stats.Group("ring");
        long cycle = Plan.Clock.CycleAt(now);
        for (int kind = 0; kind < _carried.Length; kind++)
        {
            (int first, int lanes) = kind == 0 ? (0, Frames.ProbeLanes) : (Frames.BlockLane, 1);
            long full = _crossed[kind];
            foreach (long emptied in _emptied.AsSpan(first * Frames.Count, lanes * Frames.Count))
                full -= Math.Max(0, emptied - cycle);
            ring.AddRatio(SlotUse, full, lanes * Frames.Count * cycle);
            StatGroup slots = ring.Group(kind == 0 ? "probes" : "blocks");
            slots.Add(Carried, _carried[kind]);
            slots.Add(Traffic, _crossed[kind] / Frames.Stages);
            slots.AddRatio(Use, full, lanes * Frames.Count * cycle);
            slots.AddRatio(Wait, Plan.Clock.TimeOf(_waited[kind]), _carried[kind] * Plan.CoreClock.Period);
        }
    }

    protected override void Enter(int id, long cycle) => Join(QueueOf(this[id].Packet), new(id, IsLap: false, cycle));

    protected override long Advance(long cycle)
    {
        while (_agenda.Next <= cycle)
        {
            int subject = _agenda.Take(out int what);
            if (what == Try)
            {
                TrySlot(subject, cycle);
            }
            else if (what == Arrival)
            {
                _arriving--;
                Deliver(subject, cycle + 1);
            }
            else
            {
                Join(_laps[subject].Queue, _laps[subject].Probe);
                _spareLaps.Push(subject);
            }
        }

        return _agenda.Next;
    }

    protected override string DescribeStall()
    {
        StringBuilder text = new();
        for (int queue = 0; queue < _queues.Length; queue++)
        {
            if (_queues[queue] is { Count: > 0 } waiting)
                text.Append($"node {queue / Frames.Lanes} has {waiting.Count} packets for lane {queue % Frames.Lanes}\n");
        }

        return text.ToString();
    }

    private int QueueOf(in Packet packet) => (packet.Source * Frames.Lanes)
        + (packet.Bytes > Plan.HeaderBytes ? Frames.BlockLane : (int)(packet.Block & (Frames.ProbeLanes - 1)));

    private void Join(int queue, Waiter waiter)
    {
        Queue<Waiter> waiting = _queues[queue] ??= new();
        waiting.Enqueue(waiter);
        if (waiting.Count == 1) AwaitSlot(queue, waiter.Since);
    }

    // A slot that is full now can only be taken again, so none before the one found can be empty when it comes.
    private void AwaitSlot(int queue, long from)
    {
        (int node, int lane) = Frames.NodeAndLane(queue);
        long cycle = Frames.NextPass(lane, node, from, out int frame);
        while (!IsEmpty(lane, frame, cycle))
            (cycle, frame) = (cycle + Frames.GapAfter(frame), frame + 1 < Frames.Count ? frame + 1 : 0);
        _awaited[queue] = frame;
        _agenda.Add(cycle, queue, Try, rank: queue);
    }

    private bool IsEmpty(int lane, int frame, long cycle) => _emptied[(lane * Frames.Count) + frame] + _fillDelay <= cycle;

    private void TrySlot(int queue, long cycle)
    {
        (int node, int lane) = Frames.NodeAndLane(queue);
        (Queue<Waiter> waiting, int frame) = (_queues[queue]!, _awaited[queue]);
        if (IsEmpty(lane, frame, cycle)) Fill(node, lane, frame, waiting.Dequeue(), cycle);
        if (waiting.Count > 0) AwaitSlot(queue, cycle + 1);
    }

    private void Fill(int node, int lane, int frame, Waiter waiter, long cycle)
    {
        int distance = Frames.Distance(node, waiter.IsLap ? node : this[waiter.Id].Destination);
        int kind = lane == Frames.BlockLane ? 1 : 0;
        long tail = cycle + Frames.StagesOf(lane) - 1;
        _emptied[(lane * Frames.Count) + frame] = cycle + distance;
        _carried[kind]++;
        _crossed[kind] += distance;
        _waited[kind] += cycle - waiter.Since;
        if (waiter.IsLap)
        {
            LapSink!.Entered(waiter.Id, Plan.Clock.TimeOf(tail), Plan.Clock.TimeOf(Frames.GapAfter(frame)));
            return;
        }

        Depart(waiter.Id, cycle);
        if (IsFollowed(waiter.Id)) Hop(waiter.Id, cycle, $"takes a {(kind == 0 ? "probe" : "block")} slot at node {node}");
        if (!DeliversInTurn)
        {
            Deliver(waiter.Id, tail + distance);
            return;
        }

        _arriving++;
        _agenda.Add(tail + distance - 1, waiter.Id, Arrival);
    }

    /// <param name="Id">The number of a packet, or the tag of a probe that goes all round.</param>
    /// <param name="IsLap">Whether it is the latter.</param>
    /// <param name="Since">The cycle in which it was ready.</param>
    private readonly record struct Waiter(int Id, bool IsLap, long Since);
}
