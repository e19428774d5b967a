using Cohsim.Engine;

namespace Cohsim.Networks.Stepping;

/// <summary>
/// A network that is moved on cycle by cycle, and so may learn of an arrival only shortly before it. This class keeps the
/// packets under way, enters each when it is due, restores order if that is wanted, and notices a stall. A derived class
/// moves flits, and knows each packet by a small number that is reused.
/// </summary>
internal abstract class SteppedNetwork : Network
{
    private readonly Agenda _departures = new();
    private readonly long[] _lastDeparture;
    private readonly Resequencer? _resequencer;
    private readonly NetworkInterface? _interface;
    private readonly Reordering? _reordering;
    private readonly int[] _waiting;
    private readonly Stack<int> _spare = new();
    private Transit[] _transits = new Transit[64];
    private int _used, _inside;
    private long _cycle = -1, _wanted = EventQueue.Never, _lastProgress;
    private long _delivered, _dropped, _latency, _queued;

    /// <param name="plan">What it is built for.</param>
    /// <param name="keeps">The order that it keeps by itself. If the plan needs more, early packets wait at their end.</param>
    protected SteppedNetwork(NetworkPlan plan, MessageOrder keeps)
    {
        Plan = plan;
        _interface = NetworkInterface.For(plan);
        _reordering = plan.Settings.Get(Reordering.Enabled) ? new(plan.Nodes) : null;
        if (_interface is { Sequences: true }) _resequencer = new(plan, byClass: false);
        else if (plan.Order > (plan.Jitter is null ? keeps : MessageOrder.None)) _resequencer = new(plan, byClass: true);
        _lastDeparture = new long[plan.Order > MessageOrder.None ? plan.Nodes * plan.Classes : 0];
        _waiting = new int[plan.Nodes];
    }

    public NetworkPlan Plan { get; }

    /// <summary>Told of every hop of the packets that it follows.</summary>
    public IHopWatcher? Watcher { get; set; }

    /// <summary>When <see cref="Step"/> is next needed, or <see cref="EventQueue.Never"/>. A send can only advance it.</summary>
    public long NextStep
    {
        get
        {
            long cycle = Math.Min(_departures.Next, _wanted);
            return cycle == EventQueue.Never ? cycle : Plan.Clock.TimeOf(cycle);
        }
    }

    /// <summary>Packets handed over, and neither delivered nor dropped.</summary>
    public int UnderWay => _used - _spare.Count;

    /// <summary>How many cycles without progress mean that the packets inside will never move.</summary>
    protected virtual long StallCycles => 10_000;

    /// <summary>Whether an arrival depends on earlier ones. If not, it may be delivered once its cycle is known.</summary>
    protected bool DeliversInTurn => _interface is not null || _resequencer is not null || _reordering is not null;

    /// <summary>Valid until the next send.</summary>
    protected ref readonly Transit this[int id] => ref _transits[id];

    /// <summary>Those of a node's packets that have not begun to leave it.</summary>
    public int WaitingAt(int node) => _waiting[node];

    /// <summary>A time that no packet between two nodes can beat, from its departure to its arrival.</summary>
    public abstract long LeastTime(int source, int destination);

    /// <summary>What the interfaces at both ends add to <see cref="LeastTime"/>.</summary>
    public long InterfaceTime => Plan.Clock.TimeOf(_interface?.LeastCycles ?? 0);

    /// <summary>Checks that no flit, credit or slot has been made or lost. It is slow, and meant for tests.</summary>
    /// <exception cref="SimulationException">One has.</exception>
    public abstract void Audit();

    public sealed override void Send(in Packet packet, int destination, long now, long departure)
    {
        long cycle = Math.Max(Plan.Clock.CycleFrom(departure), _cycle + 1);
        if (Plan.KeepsOrderIn(packet.Class))
        {
            // Order is that of handing over, so a packet may not leave before an earlier one of its class.
            ref long last = ref _lastDeparture[(packet.Source * Plan.Classes) + packet.Class];
            last = cycle = Math.Max(cycle, last);
        }

        if (!_spare.TryPop(out int id) && (id = _used++) == _transits.Length) Grow();
        _transits[id] = new(packet, destination, departure, cycle);
        _waiting[packet.Source]++;
        _departures.Add(cycle, id);
    }

    public override void Multicast(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        foreach (int destination in destinations) Send(packet, destination, now, departure);
    }

    public sealed override long Lookahead(long sendDelay) => sendDelay + 1;

    /// <summary>Runs the cycle that begins at <see cref="NextStep"/>.</summary>
    /// <exception cref="SimulationException">The network has stalled.</exception>
    public void Step()
    {
        long cycle = _cycle = Plan.Clock.CycleAt(NextStep);
        if (_inside == 0) _lastProgress = cycle;
        while (_departures.Next == cycle) Launch(_departures.Take(out _), cycle);
        _wanted = Advance(cycle);
        if (_inside > 0 && (_wanted == EventQueue.Never || cycle - _lastProgress > StallCycles))
        {
            throw new SimulationException(
                $"the network has stalled at its cycle {cycle}, with {_inside} packets inside\n{DescribeStall()}");
        }
    }

    public override void Report(StatGroup stats, long now)
    {
        stats.Add(NetworkStatistics.Deliveries, _delivered);
        stats.AddRatio(NetworkStatistics.Latency, _latency, _delivered * Plan.CoreClock.Period);
        stats.AddRatio(NetworkStatistics.SourceQueueing, _queued, _delivered * Plan.CoreClock.Period);
        stats.Add(NetworkStatistics.Drops, _dropped);
        _resequencer?.Report(stats);
        _reordering?.Report(stats.Group("reordering"));
    }

    /// <summary>A packet joins its source's queue, which has no bound, before the cycle runs.</summary>
    protected abstract void Enter(int id, long cycle);

    /// <summary>Runs a cycle. Those since the last one run are cycles in which the network said it had nothing to do.</summary>
    /// <returns>The next cycle that must run even if no packet enters, or <see cref="EventQueue.Never"/>.</returns>
    protected abstract long Advance(long cycle);

    /// <summary>Lines that say what waits for what: the cycle of buffers, if there is one.</summary>
    protected abstract string DescribeStall();

    /// <summary>Asks, between steps, for a cycle to be run, or else the first that is still to come. Gives that cycle.</summary>
    protected long WakeAt(long cycle)
    {
        cycle = Math.Max(cycle, _cycle + 1);
        _wanted = Math.Min(_wanted, cycle);
        return cycle;
    }

    /// <summary>Something has come nearer to its destination, or waits only for a sink or a timer.</summary>
    protected void Progress(long cycle) => _lastProgress = cycle;

    /// <summary>A packet's head leaves its source for the first time.</summary>
    protected void Depart(int id, long cycle)
    {
        ref Transit transit = ref _transits[id];
        transit.Departed = cycle;
        _waiting[transit.Packet.Source]--;
    }

    /// <summary>Whether it is worth describing a packet's hops to <see cref="Hop"/>.</summary>
    protected bool IsFollowed(int id) => Watcher?.Follows(_transits[id].Packet) == true;

    protected void Hop(int id, long cycle, string what) => Watcher?.Hop(_transits[id].Packet, cycle, what);

    /// <summary>A packet that has departed is whole at its destination when a later cycle begins. Its number is free.</summary>
    protected void Deliver(int id, long cycle)
    {
        (_inside, _lastProgress) = (_inside - 1, _cycle);
        _reordering?.Left(id, in _transits[id]);
        cycle = _interface?.Receive(_transits[id].Destination, cycle) ?? cycle;
        long time = Plan.Clock.TimeOf(cycle) + (Plan.Jitter?.Next(_transits[id].Packet.Source) ?? 0);
        if (!IsResequenced(id)) Finish(id, time);
        else Release(id, time);
    }

    /// <summary>A packet that has departed is given up for good. Its number is free.</summary>
    protected void Drop(int id)
    {
        (_inside, _lastProgress) = (_inside - 1, _cycle);
        _transits[id].IsDropped = true;
        _reordering?.Left(id, in _transits[id]);
        if (!IsResequenced(id)) Finish(id, 0);
        else Release(id, Plan.Clock.TimeOf(_cycle + 1));
    }

    private void Grow()
    {
        if (_transits.Length > Agenda.MostSubject)
            throw new SimulationException($"{_transits.Length:N0} packets are under way, which is the limit; offer less traffic");
        Array.Resize(ref _transits, 2 * _transits.Length);
    }

    private bool IsResequenced(int id) =>
        _resequencer is not null && (_interface is { Sequences: true } || Plan.KeepsOrderIn(_transits[id].Packet.Class));

    private void Launch(int id, long cycle)
    {
        ref Transit transit = ref _transits[id];
        if (transit.Destination == transit.Packet.Source && !Plan.CarriesLocal)
        {
            Depart(id, cycle);
            Finish(id, Plan.Clock.TimeOf(cycle + 1));
            return;
        }

        if (!transit.IsSent)
        {
            transit.IsSent = true;
            if (IsResequenced(id)) transit.Sequence = _resequencer!.Stamp(transit.Packet, transit.Destination);
            _reordering?.Sent(id, in transit);
            transit.Entered = _interface?.Send(transit.Packet.Source, cycle) ?? cycle;
            if (transit.Entered > cycle)
            {
                _departures.Add(transit.Entered, id);
                return;
            }
        }

        _inside++;
        Enter(id, cycle);
    }

    private void Release(int id, long time)
    {
        // A sink may send, which moves the table.
        Transit first = _transits[id];
        if (!_resequencer!.IsNext(first, id, time))
        {
            Shelve(first.Destination, time);
            return;
        }

        Finish(id, time = _resequencer.Pass(first, time));
        for (long came = 0; _resequencer.TryTakeNext(first, ref id, ref came);)
            Finish(id, time = _resequencer.Pass(first, Shelve(first.Destination, Math.Max(time, came))));
    }

    private long Shelve(int node, long time) =>
        _interface is null ? time : Plan.Clock.TimeOf(_interface.Shelve(node, Plan.Clock.CycleFrom(time)));

    private void Finish(int id, long time)
    {
        ref Transit transit = ref _transits[id];
        _spare.Push(id);
        if (transit.IsDropped)
        {
            _dropped++;
            Plan.Sink.Dropped(transit.Packet.Tag, transit.Destination);
            return;
        }

        _delivered++;
        _latency += time - transit.Ready;
        _queued += Plan.Clock.TimeOf(transit.Departed) - transit.Ready;
        Plan.Sink.Arrives(transit.Packet.Tag, transit.Destination, time);
    }
}
