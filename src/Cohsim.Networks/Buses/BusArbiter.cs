using Cohsim.Engine;

namespace Cohsim.Networks.Buses;

/// <summary>Whatever decides that a request may not have the bus yet, though it is free.</summary>
internal interface IGrantFilter
{
    bool Allows(int node, long subject);
}

/// <summary>A node's wish for the bus.</summary>
/// <param name="Node">Who asks.</param>
/// <param name="Subject">What it is about, for the filter.</param>
/// <param name="Tag">The node's name for it.</param>
/// <param name="Ready">The time from which it competes.</param>
internal readonly record struct BusRequest(int Node, long Subject, int Tag, long Ready);

/// <summary>The address wires of a bus: who waits for them, who is next, and how many transactions are open.</summary>
/// <remarks>It has no events. Its owner calls <see cref="TryGrant"/> at the times that <see cref="Chance"/> gives.</remarks>
internal sealed class BusArbiter(BusSettings settings, int nodes, Clock clock, Clock coreClock)
{
    private static readonly Statistic
        Grants = new("grants", "grants", "Times that a cache won the bus"),
        Wait = new("arbitrationWait", "cycles", "Core cycles from a request being ready until it won the bus"),
        AddressUse = new("addressUse", "fraction", "The share of bus cycles in which the address wires are taken"),
        Use = new("use", "fraction", "The share of the time in which any transaction is open"),
        MeanOpen = new("openTransactions", "transactions", "Mean number of open transactions");

    private readonly Histogram _waits = new();

    // In the order made.
    private BusRequest[] _waiting = new BusRequest[8];
    private int _count, _open, _turn;
    private long _freeAt, _repeats;
    private long _countedUntil, _usedTime, _openTime;

    /// <summary>Picoseconds from a grant until all nodes have seen the request.</summary>
    public long Latency { get; } = clock.TimeOf(settings.Latency);

    /// <summary>Whether no grant can be given before a transaction ends.</summary>
    public bool IsFull => _open == settings.MostOpen;

    public ReadOnlySpan<BusRequest> Waiting => _waiting.AsSpan(0, _count);

    public void Request(BusRequest request)
    {
        if (_count == _waiting.Length) Array.Resize(ref _waiting, _count * 2);
        _waiting[_count++] = request;
    }

    /// <summary>The first edge of the clock, from a time on, at which the address wires are free.</summary>
    public long Chance(long time) => Math.Max(_freeAt, clock.TimeOf(clock.CycleFrom(time)));

    public bool IsTaken(long now) => now < _freeAt;

    /// <summary>Takes the next turn on the address wires, for a request that has won another bus.</summary>
    public void Repeat(long now) => (_freeAt, _repeats) = (Chance(now) + clock.TimeOf(settings.Occupancy), _repeats + 1);

    /// <summary>When the next of the requests that are not ready yet will be.</summary>
    public long NextReady(long now)
    {
        long next = EventQueue.Never;
        foreach (ref readonly BusRequest request in Waiting)
        {
            if (request.Ready > now) next = Math.Min(next, request.Ready);
        }

        return next;
    }

    /// <summary>Opens a transaction for the best of the requests that are ready and allowed, if there is one.</summary>
    public bool TryGrant(long now, IGrantFilter filter, out BusRequest winner)
    {
        winner = default;
        if (IsFull || IsTaken(now)) return false;
        int first = -1, best = -1;
        for (int index = 0; index < _count; index++)
        {
            ref BusRequest request = ref _waiting[index];
            if (request.Ready > now || (best >= 0 && Rank(index) >= Rank(best))) continue;
            if (first < 0 || Rank(index) < Rank(first)) first = index;
            if (filter.Allows(request.Node, request.Subject)) best = index;
        }

        if (best < 0) return false;
        winner = _waiting[best];

        // A node that is passed over keeps its turn, or others could take its subject from under it for ever.
        _turn = best == first ? winner.Node + 1 : _waiting[first].Node;
        Array.Copy(_waiting, best + 1, _waiting, best, --_count - best);
        _freeAt = now + clock.TimeOf(settings.Occupancy);
        _waits.Record(coreClock.CycleFrom(now - winner.Ready));
        CountUntil(now);
        _open++;
        return true;
    }

    /// <summary>Ends a transaction.</summary>
    public void Close(long now)
    {
        CountUntil(now);
        _open--;
    }

    public void Report(StatGroup stats, long now)
    {
        long since = now - _countedUntil, period = coreClock.Period;
        stats.Add(Grants, _waits.Count);
        stats.Add(Wait, _waits);
        stats.AddRatio(AddressUse, (_waits.Count + _repeats) * settings.Occupancy, clock.CycleAt(now));
        stats.AddRatio(Use, (_usedTime + (_open > 0 ? since : 0)) / period, now / period);
        stats.AddRatio(MeanOpen, (_openTime + (_open * since)) / period, now / period);
    }

    // Lower goes first, and of equals the one made first.
    private long Rank(int index)
    {
        ref BusRequest request = ref _waiting[index];
        return settings.Policy switch
        {
            Arbitration.RoundRobin => request.Node >= _turn ? request.Node : request.Node + nodes,
            Arbitration.Fifo => request.Ready,
            _ => request.Node,
        };
    }

    private void CountUntil(long now)
    {
        if (_open > 0) _usedTime += now - _countedUntil;
        _openTime += _open * (now - _countedUntil);
        _countedUntil = now;
    }
}
