using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>
/// Gives a cache one message in each occupancy. Best-effort messages go only when no other waits, and are dropped when stale.
/// </summary>
internal sealed class Inbox
{
    public static readonly Setting<Duration> OccupancySetting = Setting.Duration(
        "cache.occupancy", "0", 0, 10_000,
        "Time after taking one message before a core's caches take the next, unless they snoop a bus or ring.");

    private static readonly Statistic
        Waited = new("waits", "messages", "Messages that found their cache occupied, with cache.occupancy."),
        Dropped = new("drops", "messages", "Best-effort ones among them that went stale there.");

    private readonly Queue<int> _ordinary = new();
    private readonly Queue<(int Message, long StaleAt)> _bestEffort = new();
    private readonly EventQueue _events;
    private readonly Fabric _fabric;
    private readonly Component _cache;
    private readonly Action<int> _take;
    private readonly long _occupancy;
    private long _freeAt, _waited, _dropped;

    private Inbox(MemorySystem system, Fabric fabric, Component cache, Action<int> take, long occupancy) =>
        (_events, _fabric, _cache, _take, _occupancy) = (system.Events, fabric, cache, take, occupancy);

    /// <summary>The reminder that is due when the cache is free again, if messages wait.</summary>
    public int Reminder { get; private set; }

    /// <returns>Null if the cache takes any number of messages at once.</returns>
    public static Inbox? For(MemorySystem system, Domain domain, Component cache, Action<int> take) =>
        domain.Traits is { Snoops: false, Probes: ProbeSenders.None }
        && system.Machine.Time(OccupancySetting) is > 0 and long occupancy
            ? new(system, domain.Fabric, cache, take, occupancy)
            : null;

    // An ideal message needs no turn, but protocols may rely on its order.
    public void Add(int message)
    {
        Envelope envelope = _fabric.Pool[message];
        if (envelope.IsIdeal ? _ordinary.Count == 0 : Reminder == MessagePool.None && _freeAt <= _events.Now)
        {
            Take(message);
            return;
        }

        if (_fabric.StaleAfter > 0 && !envelope.IsIdeal && _fabric.IsBestEffort(envelope.Body.Kind))
            _bestEffort.Enqueue((message, _events.Now + _fabric.StaleAfter));
        else _ordinary.Enqueue(message);
        if (!envelope.IsIdeal) _waited++;
        if (Reminder == MessagePool.None) Remind();
    }

    public void Reminded()
    {
        _fabric.Pool.Free(Reminder);
        Reminder = MessagePool.None;
        while (_bestEffort.TryPeek(out var oldest) && oldest.StaleAt < _events.Now) Drop(_bestEffort.Dequeue().Message);
        while (_ordinary.Count > 0 && (_freeAt <= _events.Now || _fabric.Pool[_ordinary.Peek()].IsIdeal))
            Take(_ordinary.Dequeue());
        if (_freeAt <= _events.Now && _bestEffort.TryDequeue(out var spare)) Take(spare.Message);
        if (_ordinary.Count + _bestEffort.Count > 0) Remind();
    }

    public void Report(StatGroup stats)
    {
        stats.Add(Waited, _waited);
        stats.Add(Dropped, _dropped);
    }

    // It comes after the messages that arrive at that time, so that those go before a best-effort one.
    private void Remind() => Reminder = _fabric.Remind(_cache, line: -1, _freeAt, sender: new(Part.Core, _cache.Tile));

    private void Take(int message)
    {
        if (!_fabric.Pool[message].IsIdeal) _freeAt = _events.Now + _occupancy;
        _take(message);
    }

    private void Drop(int message)
    {
        _fabric.Arrived(message);
        _fabric.Pool.Free(message);
        _dropped++;
    }
}
