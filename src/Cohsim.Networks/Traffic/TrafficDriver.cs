using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Traffic;

/// <summary>Runs any network on the packets of a source, and measures them.</summary>
internal sealed class TrafficDriver : IPacketSink
{
    /// <summary>Simulated time ends here, after 26 days.</summary>
    public const long EndOfTime = EventQueue.Never / 2;

    private const int EventsBetweenPolls = 1 << 12;

    // Where lost packets are sent again, a network always seems to itself to be making progress.
    private const long LivelockCycles = 100_000_000;

    private readonly TrafficPlan _plan;
    private readonly TrafficSource _source;
    private readonly EventQueue _events;
    private readonly Network _network;
    private readonly SteppedNetwork? _stepped;
    private readonly Slots<Flight> _flights = new();
    private readonly List<BatchMeans> _classes = [];
    private readonly BatchMeans _packets;
    private readonly bool _isClosed;
    private readonly Divisor _flitBytes;
    private readonly StatGroup _networkBefore = new();
    private long _stepAt = EventQueue.Never, _batchStart, _offered, _accepted, _dropped;

    // Since when an arrival has been awaited; Never if none is.
    private long _awaitedSince = EventQueue.Never;
    private bool _isOver;

    /// <exception cref="InputException">The settings make no network for this source.</exception>
    public TrafficDriver(TrafficPlan plan, TrafficSource source)
    {
        (_plan, _source, _isClosed) = (plan, source, source.IsClosed);
        NetworkPlan usual = new(plan.Settings, plan.Nodes, plan.CoreClock, this)
        {
            HeaderBytes = plan.HeaderBytes,
            Seed = plan.Seed,
        };
        _network = plan.Build(source.Require(usual));
        _stepped = _network as SteppedNetwork;
        Clock = NetworkSettings.ClockFor(plan.Settings, plan.CoreClock);
        _events = new(Math.Min(Clock.Period, plan.CoreClock.Period));
        _flitBytes = new(NetworkSettings.FlitBytes(plan.Settings));
        _packets = Measure("packets");
        source.Attach(this, _network);
    }

    // Events of one time come in this order, so a cycle of the network runs after all that is sent in it.
    private enum Event
    {
        Limit,
        Boundary,
        Arrival,
        Loss,
        Reminder,
        Step,
    }

    /// <summary>The network's own.</summary>
    public Clock Clock { get; }

    public long Now => _events.Now;

    /// <summary>When the warm-up ended; <see cref="EventQueue.Never"/> until it has.</summary>
    public long MeasuredFrom { get; private set; } = EventQueue.Never;

    /// <summary>How many have been measured.</summary>
    public int Batches { get; private set; }

    public long Sent { get; private set; }

    public int UnderWay => _flights.Count;

    /// <summary>Null unless some packets are followed.</summary>
    public Follower? Follower { get; private set; }

    /// <summary>Describes all that happens to the packets with some numbers, a line at a time.</summary>
    /// <exception cref="InputException">The network has no hops to show.</exception>
    public void Follow(IReadOnlyCollection<long> numbers, Action<string> print)
    {
        if (_stepped is null)
        {
            throw _plan.Settings.Refuse(
                "that model books a packet's whole route at once, so it has no hops to follow; set network.model=flit",
                NetworkSettings.Model);
        }

        _stepped.Watcher = Follower = new(numbers, _flights, Clock, print);
    }

    /// <summary>Lets the source set its first events.</summary>
    public void Start() => _source.Start();

    /// <summary>Runs from the start until the source is finished.</summary>
    /// <param name="poll">Called many times a second; it may throw to end the run.</param>
    /// <exception cref="SimulationException">The network has stalled, or a limit is reached.</exception>
    public void Run(Action poll)
    {
        long lastCycle = Math.Min(_plan.MaxCycles ?? long.MaxValue, _plan.CoreClock.CycleAt(EndOfTime));
        Schedule(_plan.CoreClock.TimeOf(lastCycle), Event.Limit, 0);
        while (!_isOver)
        {
            poll();
            for (int count = 0; count < EventsBetweenPolls && !_isOver && _events.TryTake(out int kind, out int payload); count++)
            {
                switch ((Event)kind)
                {
                    case Event.Arrival: End(payload, arrived: true); break;
                    case Event.Reminder: _source.Wake(payload); break;
                    case Event.Step: Step(); break;
                    case Event.Loss: End(payload, arrived: false); break;
                    case Event.Boundary: _source.Boundary(); break;
                    default:
                        throw new SimulationException(lastCycle == _plan.MaxCycles
                            ? $"the run reached run.max_cycles = {lastCycle}; raise that to let it finish"
                            : "the run reached 26 days of simulated time, which is the limit");
                }
            }
        }
    }

    /// <summary>Closes the run, and gives what was measured. A run that was cut short counts its unfinished batch.</summary>
    public StatGroup Report(HalfWidth halfWidth)
    {
        if (MeasuredFrom == EventQueue.Never) BeginMeasuring();
        if (!_isOver) EndBatch();
        _source.Close();
        double nodeCycles = Math.Max(1, (double)(Now - MeasuredFrom) / Clock.Period) * _plan.Nodes;
        StatGroup stats = new();
        stats.Add(TrafficStatistics.Cycles, _plan.CoreClock.CycleFrom(Now));
        stats.Add(TrafficStatistics.MeasuredCycles, _plan.CoreClock.CycleFrom(Now - MeasuredFrom));
        stats.Add(TrafficStatistics.PacketsDelivered, _packets.Total);
        stats.Add(TrafficStatistics.PacketsDropped, _dropped);
        stats.AddReal(TrafficStatistics.PacketLatency, _packets.Mean);
        stats.AddReal(TrafficStatistics.OfferedFlitRate, _offered / nodeCycles);
        stats.AddReal(TrafficStatistics.AcceptedFlitRate, _accepted / nodeCycles);
        stats.Add(TrafficStatistics.Saturated, _source.IsSaturated ? 1 : 0);
        _source.Report(stats);
        foreach (BatchMeans measured in _classes) measured.Report(stats, halfWidth);
        _network.Report(stats.Group("network"), Now);
        stats.Group("network").Accumulate(_networkBefore, -1);
        return stats;
    }

    /// <summary>A class of the source's own, whose batches begin and end with those of the packets.</summary>
    public BatchMeans Measure(string name)
    {
        _classes.Add(new(name, _plan));
        return _classes[^1];
    }

    public int FlitsOf(int bytes) => (int)_flitBytes.Quotient(bytes + _flitBytes.Value - 1);

    /// <summary>Hands a packet over now. It leaves at once, or when it is made if that is later.</summary>
    public void Send(in Flight flight)
    {
        long departure = Math.Max(Now, flight.Made);
        if (_awaitedSince == EventQueue.Never || departure > Now) _awaitedSince = departure;
        Offer(flight.Packet.Bytes, flight.Made);
        Sent++;
        if (_isClosed) _packets.Open(flight.Made);
        Follower?.Made(flight);
        _network.Send(flight.Packet with { Tag = _flights.Add(flight) }, flight.Destination, Now, departure);
        if (_stepped is not null) ScheduleStep();
    }

    /// <summary>Counts a packet as offered. <see cref="Send"/> does so; this is for those that never get that far.</summary>
    public void Offer(int bytes, long made)
    {
        if (made >= MeasuredFrom) _offered += FlitsOf(bytes);
    }

    public void Remind(long time, int reminder) => Schedule(time, Event.Reminder, reminder);

    /// <summary>Asks for <see cref="TrafficSource.Boundary"/>, before all else that happens at a time.</summary>
    public void Divide(long time) => Schedule(time, Event.Boundary, 0);

    /// <summary>Ends the warm-up, and begins the first batch.</summary>
    public void BeginMeasuring()
    {
        (MeasuredFrom, _batchStart, _accepted, _dropped) = (Now, Now, 0, 0);
        foreach (BatchMeans measured in _classes) measured.Discard(Now);
        _network.Report(_networkBefore, Now);
    }

    public void EndBatch()
    {
        foreach (BatchMeans measured in _classes) measured.EndBatch(_batchStart, Now);
        _batchStart = Now;
        Batches++;
    }

    /// <summary>Ends the run, after its last batch.</summary>
    public void Finish() => _isOver = true;

    void IPacketSink.Arrives(int tag, int node, long time) => Schedule(time, Event.Arrival, tag);

    void IPacketSink.Dropped(int tag, int node) => Schedule(Now, Event.Loss, tag);

    void IPacketSink.Leaves(int tag) => _source.Leaves(_flights[tag].Packet.Tag);

    bool IPacketSink.Repeats(int tag) => _source.Repeats(_flights[tag].Packet.Tag);

    private void Schedule(long time, Event kind, int payload) => _events.Schedule(time, (int)kind, 0, payload);

    private void End(int slot, bool arrived)
    {
        Flight flight = _flights.Take(slot);
        if (_isClosed) _packets.Close(flight.Made);
        if (arrived)
        {
            _awaitedSince = _flights.Count == 0 ? EventQueue.Never : Math.Max(_awaitedSince, Now);
            _packets.Record(Now - flight.Made);
            _accepted += FlitsOf(flight.Packet.Bytes);
        }
        else
        {
            _dropped++;
            if (_flights.Count == 0 && !_isClosed) _awaitedSince = EventQueue.Never;
        }

        Follower?.Ended(flight, Now, arrived);
        _source.Ended(flight, arrived);
    }

    private void ScheduleStep()
    {
        long time = _stepped!.NextStep;
        if (time < _stepAt) Schedule(_stepAt = time, Event.Step, 0);
    }

    private void Step()
    {
        // A send that brings the next step forward leaves the old event in the queue.
        if (Now != _stepAt) return;
        _stepAt = EventQueue.Never;
        _stepped!.Step();
        ScheduleStep();
        if (Now - _awaitedSince > Clock.TimeOf(LivelockCycles))
            throw new SimulationException($"the network still moves, but has delivered no packet in {LivelockCycles} cycles");
    }
}
