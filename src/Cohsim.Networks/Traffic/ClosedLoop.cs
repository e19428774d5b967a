using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>
/// Processors that miss at random and block when too many requests are open, and memories that answer them (Ravindran,
/// "Performance Issues in the Design of Hierarchical-ring and Direct Networks for Shared-memory Multiprocessors", 3.3, 3.4
/// and 8.4). Stream n is node n's best-effort requests, and the streams after those are the nodes' timed ones.
/// </summary>
internal sealed partial class ClosedLoop : TrafficSource
{
    private const int WordBytes = 8, StepBits = 2;
    private const double SaturatedShare = 0.1;

    private static readonly Statistic
        OfferedRate = new("offeredRequestRate", "per node and cycle", "The requests that would be issued if no node blocked"),
        Throughput = new("throughput", "per cycle", "Requests completed in the whole machine"),
        Blocked = new("blocked", "fraction", "The share of time in which a node could issue no best-effort request"),
        Resends = new("resends", "requests", "Requests sent again because their timers expired"),
        Duplicates = new("duplicates", "responses", "Responses to a request that already had one, which were discarded"),
        RetryDelay = new("retryDelay", "cycles", "The mean time from a request's issue to its last NACK or time-out"),
        Starved = new("starved", "streams", "Streams short of their count when a batch hit its limit, summed over batches");

    private readonly TrafficPlan _plan;
    private readonly Pattern _pattern;
    private readonly SeededRandom[] _random;
    private readonly Slots<Request> _requests = new();
    private readonly BatchQuota _quota;
    private readonly Chance _misses, _reads;
    private readonly int[] _room;
    private readonly bool[] _isBlocked;
    private readonly long[] _memoryFree;
    private readonly int _nodes, _shortBytes, _longBytes, _batches;
    private readonly long _memoryTime, _timedPeriod;
    private readonly double _rate;
    private BatchMeans _all = null!, _ofReads = null!, _ofWrites = null!;
    private BatchMeans? _ofBestEffort, _ofTimed;
    private Urgency _urgency;
    private long _timeout, _resends, _duplicates, _starved, _blockedSince;
    private int _blockedNodes;
    private double _blockedTime, _retryTime;

    /// <param name="plan">The machine.</param>
    /// <param name="headerBytes">The size of a packet without data.</param>
    /// <param name="lineBytes">What a packet with data adds.</param>
    public ClosedLoop(TrafficPlan plan, int headerBytes, int lineBytes)
    {
        Settings settings = plan.Settings;
        (_plan, _nodes, _shortBytes, _longBytes) = (plan, plan.Nodes, headerBytes, headerBytes + lineBytes);
        (_pattern, _rate) = (Patterns.Of(plan), settings.Get(TrafficSettings.Rate));
        (_misses, _reads) = (new(_rate), new(settings.Get(TrafficSettings.ReadShare)));
        (_batches, _timedPeriod) = (settings.Get(TrafficSettings.Batches), plan.Time(TrafficSettings.TimedPeriod));
        if (settings.Peek(TrafficSettings.Urgent) is Urgency.Timed && _timedPeriod == 0)
            throw settings.Refuse("there are no timed requests; set traffic.timed_period", TrafficSettings.Urgent);
        _memoryTime = plan.Time(TrafficSettings.MemoryLatency) + plan.CoreClock.TimeOf((lineBytes / WordBytes) - 1);
        _memoryFree = new long[_nodes];
        _random = [.. plan.Streams("traffic"), .. plan.Streams("timed traffic")];
        _room = PerStream(TrafficSettings.Outstanding, TrafficSettings.TimedOutstanding);
        _isBlocked = new bool[_room.Length];
        int[] quotas = PerStream(TrafficSettings.BatchRequests, TrafficSettings.TimedBatchRequests);
        double unhindered = Math.Max(quotas[0] / _rate * plan.CoreClock.Period, (double)quotas[^1] * _timedPeriod);
        _quota = new(quotas, unhindered, settings.Get(TrafficSettings.BatchLimit));
    }

    private enum Step
    {
        Issue,
        Respond,
        Complete,
        Expire,
    }

    public override bool IsSaturated => BlockedShare > SaturatedShare;

    public override bool IsClosed => true;

    private long Now => Driver.Now;

    private double BlockedShare => _blockedTime / Math.Max(1, Now - Driver.MeasuredFrom) / _nodes;

    // Memories never refuse, so requests and responses can share one class without deadlock.
    public override NetworkPlan Require(NetworkPlan network) => network with
    {
        MostBytes = _longBytes,
        MarksUrgent = _plan.Settings.Peek(TrafficSettings.Urgent) is not Urgency.None,
        RequestersRepeat = true,
    };

    // What this network has no use for stays unread, so that a user who set it is told.
    public override void Attach(TrafficDriver driver, Network network)
    {
        base.Attach(driver, network);
        if (network.HasPriorities) _urgency = _plan.Settings.Get(TrafficSettings.Urgent);
        if (network.MayGiveUp) _timeout = _plan.Time(TrafficSettings.Timeout);
    }

    public override void Start()
    {
        (_all, _ofReads, _ofWrites) = (Driver.Measure("requests"), Driver.Measure("reads"), Driver.Measure("writes"));
        if (_timedPeriod > 0) (_ofBestEffort, _ofTimed) = (Driver.Measure("bestEffort"), Driver.Measure("timed"));
        Clock clock = _plan.CoreClock;
        for (int stream = 0; stream < _room.Length; stream++)
        {
            long first = stream < _nodes ? _misses.Gap(_random[stream]) : _random[stream].Below((int)clock.CycleAt(_timedPeriod));
            Remind(clock.TimeOf(first), Step.Issue, stream);
        }
    }

    public override void Wake(int reminder)
    {
        int id = reminder >> StepBits;
        switch ((Step)(reminder & ((1 << StepBits) - 1)))
        {
            case Step.Issue: Issue(id); break;
            case Step.Respond: Send(id, isResponse: true); break;
            case Step.Complete: Complete(id); break;
            default: Expire(id); break;
        }
    }

    public override void Ended(in Flight flight, bool arrived)
    {
        int id = flight.Packet.Tag;
        if (!arrived) Lose(id);
        else if (flight.Packet.IsResponse) Remind(NextEdge(), Step.Complete, id);
        else Remind(Serve(_requests[id]), Step.Respond, id);
    }

    public override void Close()
    {
        if (Now == Driver.MeasuredFrom) ForgetWarmUp();
        CountBlocked(0);
    }

    public override void Report(StatGroup stats)
    {
        long period = _plan.CoreClock.Period;
        stats.AddReal(OfferedRate, _rate + (_timedPeriod > 0 ? (double)period / _timedPeriod : 0));
        stats.AddRatio(Throughput, _all.Total, _plan.CoreClock.CycleFrom(Now - Driver.MeasuredFrom));
        stats.AddReal(Blocked, BlockedShare);
        stats.Add(Resends, _resends);
        stats.Add(Duplicates, _duplicates);
        stats.AddReal(RetryDelay, _retryTime / period / Math.Max(1, _all.Total));
        stats.Add(Starved, _starved);
    }

    private int[] PerStream(Setting<int> bestEffort, Setting<int> timed) =>
    [
        .. Enumerable.Repeat(_plan.Settings.Get(bestEffort), _nodes),
        .. _timedPeriod > 0 ? Enumerable.Repeat(_plan.Settings.Get(timed), _nodes) : [],
    ];

    private void Remind(long time, Step step, int id) => Driver.Remind(time, (id << StepBits) | (int)step);

    private long NextEdge() => _plan.CoreClock.TimeOf(_plan.CoreClock.CycleFrom(Now));

    private void Issue(int stream)
    {
        bool isTimed = stream >= _nodes;
        if (_room[stream] == 0)
        {
            // Only a timed stream gets here: its request is due, and waits for a response.
            _isBlocked[stream] = true;
            return;
        }

        SeededRandom random = _random[stream];
        int node = isTimed ? stream - _nodes : stream, target = isTimed ? random.Below(_nodes) : _pattern(node, random);
        int id = _requests.Add(new(stream, node, target, _reads.Happens(random), Now, (Driver.Sent * _nodes) + target));
        _copies++;
        _all.Open(Now);
        KindOf(_requests[id]).Open(Now);
        StreamClassOf(stream)?.Open(Now);
        if (target != node) Send(id, isResponse: false);
        else Remind(Math.Max(Serve(_requests[id]), Now + _plan.CoreClock.Period), Step.Complete, id);

        if (--_room[stream] > 0 || isTimed)
        {
            AwaitNext(stream);
            return;
        }

        _isBlocked[stream] = true;
        CountBlocked(+1);
    }

    private void AwaitNext(int stream) =>
        Remind(Now + (stream < _nodes ? _plan.CoreClock.TimeOf(_misses.Gap(_random[stream])) : _timedPeriod), Step.Issue, stream);

    /// <summary>Queues a request at its memory, and says when it is answered. A write is answered at once.</summary>
    private long Serve(in Request request)
    {
        ref long free = ref _memoryFree[request.Target];
        free = Math.Max(free, NextEdge()) + _memoryTime;
        return request.IsRead ? free : NextEdge();
    }

    private void Send(int id, bool isResponse)
    {
        ref Request request = ref _requests[id];
        if (!isResponse) request.Sent = Now;
        bool isLong = request.IsRead == isResponse;
        (int from, int to) = isResponse ? (request.Target, request.Node) : (request.Node, request.Target);
        Packet packet = new(from, isLong ? _longBytes : _shortBytes, 0, id)
        {
            Block = request.Block,
            IsResponse = isResponse,
            IsUrgent = _urgency switch
            {
                Urgency.Reads => request.IsRead,
                Urgency.Writes => !request.IsRead,
                Urgency.Long => isLong,
                Urgency.Short => !isLong,
                Urgency.Timed => request.Stream >= _nodes,
                _ => false,
            },
        };
        Driver.Send(new(packet, to, Now, Driver.Sent));
    }

    private BatchMeans KindOf(in Request request) => request.IsRead ? _ofReads : _ofWrites;

    private BatchMeans? StreamClassOf(int stream) => stream < _nodes ? _ofBestEffort : _ofTimed;

    private void Complete(int id)
    {
        Request request = _requests[id];
        (_requests[id].IsDone, _requests[id].Due) = (true, EventQueue.Never);
        EndCopy(id);
        if (request.IsDone)
        {
            _duplicates++;
            return;
        }

        int stream = request.Stream;
        _expiriesInVain = 0;
        foreach (BatchMeans? measured in (ReadOnlySpan<BatchMeans?>)[_all, KindOf(request), StreamClassOf(stream)])
        {
            measured?.Close(request.Issued);
            measured?.Record(Now - request.Issued);
        }

        _retryTime += request.Sent - request.Issued;
        if (_quota.Complete(stream, Now)) EndBatch();

        _room[stream]++;
        if (!_isBlocked[stream]) return;
        _isBlocked[stream] = false;
        if (stream >= _nodes)
        {
            Issue(stream);
            return;
        }

        CountBlocked(-1);
        AwaitNext(stream);
    }

    private void EndBatch()
    {
        if (Driver.MeasuredFrom == EventQueue.Never)
        {
            Driver.BeginMeasuring();
            ForgetWarmUp();
        }
        else
        {
            Driver.EndBatch();
            _starved += _quota.Lacking;
            if (Driver.Batches == _batches) Driver.Finish();
        }

        _quota.Restart(Now);
    }

    private void ForgetWarmUp() => (_blockedTime, _blockedSince, _resends, _duplicates, _retryTime) = (0, Now, 0, 0, 0);

    private void CountBlocked(int change)
    {
        _blockedTime += (double)_blockedNodes * (Now - _blockedSince);
        (_blockedSince, _blockedNodes) = (Now, _blockedNodes + change);
    }

    private record struct Request(int Stream, int Node, int Target, bool IsRead, long Issued, long Block)
    {
        /// <summary>When its latest copy joined its node's queue.</summary>
        public long Sent { get; set; } = Issued;

        /// <summary>When its timer expires; <see cref="EventQueue.Never"/> if that is not running.</summary>
        public long Due { get; set; } = EventQueue.Never;

        /// <summary>Those on their way out, at the memory or on their way back. It keeps its number until none is.</summary>
        public int Copies { get; set; } = 1;

        public bool HasLeft { get; set; }

        public bool IsDone { get; set; }
    }
}
