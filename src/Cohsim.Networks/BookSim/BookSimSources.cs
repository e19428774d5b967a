using Cohsim.Engine;
using Cohsim.Networks.Routers;
using Cohsim.Networks.Traffic;

namespace Cohsim.Networks.BookSim;

internal enum Phase
{
    WarmingUp,
    Running,

    /// <summary>Sources go on, until the packets made while running have arrived.</summary>
    Draining,

    /// <summary>Sources have stopped.</summary>
    Emptying,
}

/// <summary>
/// BookSim's nodes, and what they count. Each makes a packet in each cycle with one probability, but draws the next only
/// when the last has left it, so a queue of any length takes no memory.
/// </summary>
internal sealed class BookSimSources : IPacketSink
{
    // A flight's own tag.
    private const int Unmeasured = 0, Measured = 1;

    private readonly Clock _clock;
    private readonly Pattern _pattern;
    private readonly Chance _makes;
    private readonly SeededRandom[] _random;
    private readonly Mix _sizes;
    private readonly bool _countsQueueing;
    private readonly Slots<Flight> _flights = new();

    // When each node's next packet is made. A node is in the first list until then, and in the second until it can send.
    private readonly long[] _next;
    private readonly PriorityQueue<int, long> _early = new();
    private readonly List<int> _due = [];

    // The flits under way, and the sum of the cycles in which they were made; the measured packets under way.
    private long _flying, _flyingMade, _measuredFlying;

    /// <exception cref="InputException">The keys do not go together.</exception>
    public BookSimSources(Settings keys)
    {
        TrafficPlan plan = BookSimNetwork.Translate(keys);
        (_clock, _pattern, _random) = (plan.CoreClock, BookSimNetwork.PatternOf(keys, plan), plan.Streams("traffic"));
        (_sizes, _countsQueueing) = (BookSimNetwork.SizesOf(keys), keys.Get(BookSimKeys.IncludeQueuing) == 1);
        double packets = keys.Get(BookSimKeys.Rate) / (_sizes.Mean / BookSimNetwork.FlitsOfRate(keys));
        if (packets is < 0 or > 1)
            throw keys.Refuse("a node makes from 0 to 1 packets in a cycle", BookSimKeys.Rate, BookSimKeys.RateUsesFlits);
        Network = (RouterNetwork)NetworkSettings.Build(
            new(plan.Settings, plan.Nodes, _clock, this) { MostBytes = _sizes.Most, CarriesLocal = true, Seed = plan.Seed });

        // A rate too small for its logarithm would make no packet in any run.
        (_makes, _next) = (new(packets), new long[plan.Nodes]);
        for (int node = 0; node < plan.Nodes; node++)
            _early.Enqueue(node, _next[node] = packets < 1e-15 ? long.MaxValue : _makes.Gap(_random[node]) - 1);
    }

    public RouterNetwork Network { get; }

    /// <summary>Null unless some packets are followed.</summary>
    public Follower? Follower { get; private set; }

    /// <summary>The cycle that runs next.</summary>
    public long Now { get; private set; }

    public long Sent { get; private set; }

    public Phase Phase { get; private set; }

    /// <summary>The cycle in which <see cref="Phase.Draining"/> began.</summary>
    public long DrainedFrom { get; private set; }

    /// <summary>The packets that count, and have arrived since <see cref="Clear"/>.</summary>
    public long Samples { get; private set; }

    public long LatencySum { get; private set; }

    /// <summary>The mean latency if each flit still under way counted as a packet that arrived now.</summary>
    public double LatencySoFar => (LatencySum + ((double)_flying * Now) - _flyingMade) / (Samples + _flying);

    /// <summary>By how many cycles the nodes have fallen behind their packets, on average.</summary>
    public double Lag => _next.Average(next => (double)Math.Max(0, Now - next));

    public bool AwaitsMeasured => _measuredFlying > 0 || Array.Exists(_next, IsBeforeDrain);

    public void Follow(IReadOnlyCollection<long> numbers, Action<string> print) =>
        Network.Watcher = Follower = new(numbers, _flights, _clock, print);

    public void Begin(Phase phase)
    {
        Phase = phase;
        if (phase == Phase.Draining) DrainedFrom = Now;
    }

    public void Clear() => (Samples, LatencySum) = (0, 0);

    public void RunCycle()
    {
        if (Phase != Phase.Emptying) MakePackets();
        if (Network.NextStep == _clock.TimeOf(Now)) Network.Step();
        Now++;
    }

    public void Arrives(int tag, int node, long time)
    {
        Flight flight = _flights.Take(tag);
        (long made, bool isMeasured) = (_clock.CycleAt(flight.Made), flight.Packet.Tag == Measured);
        Follower?.Ended(flight, time, arrived: true);
        (_flying, _flyingMade) = (_flying - flight.Packet.Bytes, _flyingMade - (flight.Packet.Bytes * made));
        if (isMeasured) _measuredFlying--;
        if (isMeasured || Phase == Phase.WarmingUp)
            (Samples, LatencySum) = (Samples + 1, LatencySum + _clock.CycleAt(time) - made);
    }

    private bool IsBeforeDrain(long cycle) => cycle < DrainedFrom;

    private void MakePackets()
    {
        while (_early.TryPeek(out _, out long next) && next <= Now) _due.Add(_early.Dequeue());
        for (int index = _due.Count - 1; index >= 0; index--)
        {
            int node = _due[index];
            if (Network.IsSending(node)) continue;
            _due[index] = _due[^1];
            _due.RemoveAt(_due.Count - 1);

            long made = _countsQueueing ? _next[node] : Now, time = _clock.TimeOf(Now);
            bool isMeasured = Phase == Phase.Running || (Phase == Phase.Draining && IsBeforeDrain(made));
            int flits = _sizes.Draw(_random[node]);
            (_flying, _flyingMade) = (_flying + flits, _flyingMade + (flits * made));
            if (isMeasured) _measuredFlying++;
            Packet packet = new(node, flits, 0, isMeasured ? Measured : Unmeasured);
            Flight flight = new(packet, _pattern(node, _random[node]), _clock.TimeOf(made), Sent++);
            Follower?.Made(flight);
            Network.Send(packet with { Tag = _flights.Add(flight) }, flight.Destination, time, time);
            _early.Enqueue(node, _next[node] += _makes.Gap(_random[node]));
        }
    }
}
