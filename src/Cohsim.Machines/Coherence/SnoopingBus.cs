using Cohsim.Engine;
using Cohsim.Networks.Buses;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>A cache or a bridge, as one that asks for a snooping bus.</summary>
internal interface IBusMaster
{
    /// <summary>Gives it its grant, or the response to its request. <see cref="Settle"/> must follow.</summary>
    void Observe(int message);

    /// <summary>Does what its turn on the bus has made possible.</summary>
    void Settle(long line);
}

/// <summary>
/// Runs the transactions of a snooping protocol. A request wins the bus, and a fixed latency later comes its instant, in
/// which the requester, the other caches and the home all act. That latency is what lets cores run ahead.
/// </summary>
/// <remarks>
/// A core may run ahead within any event that ends its access, by what the event queue then holds. So the bus always
/// schedules its next arbitration before it lets a cache finish an access.
/// </remarks>
internal sealed partial class SnoopingBus
{
    // The payload of an arbitration; that of any other event is a message. Arbitration comes last in its instant.
    private const int Arbitration = MessagePool.None;
    private const int StepSource = 0, ArbitrationSource = 1;

    private static readonly Statistic
        Transactions = new("transactions", "transactions", "Requests broadcast; network.kinds has them by kind."),
        CacheToCache = new("cacheToCache", "lines", "Lines that one cache sent to another."),
        Updates = new("updates", "transactions", "Broadcasts that wrote into other caches' copies, if there were any."),
        Updated = new("copiesUpdated", "lines", "Copies that took such a write.");

    private readonly MemorySystem _system;
    private readonly Domain _domain;
    private readonly Component _self;
    private readonly EventQueue _events;
    private readonly Fabric _fabric;
    private readonly MessagePool _pool;
    private readonly BusNetwork _wires;
    private readonly LinesInFlight _inFlight = new();

    // Of the instant at hand.
    private Phase _phase;
    private int _request, _busAtHand;
    private Message _response;
    private int _dataBytes;
    private short _signals;

    private long _transactions, _cacheToCache, _updates, _updated;

    public SnoopingBus(MemorySystem system, Domain domain)
    {
        BusNetwork wires = _wires = domain.Fabric.Bus!;
        (_system, _domain, _events, _fabric, _pool) = (system, domain, system.Events, domain.Fabric, domain.Fabric.Pool);
        _self = new(Part.Bus, domain.FirstTile, domain.Depth);
        var settings = BusSettings.From(system.Machine.Values, wires.Clock);
        _arbiters = new BusArbiter[wires.Count];
        foreach (ref BusArbiter arbiter in _arbiters.AsSpan())
            arbiter = new(settings, domain.Nodes + 1, wires.Clock, system.Clock);
        _cyclesOnDataWires = settings.IsMultiplexed ? settings.Occupancy : 0;
    }

    private enum Phase
    {
        None,
        Granted,
        Broadcast,
        Snooping,
    }

    /// <summary>The least time from any event until a snoop that has not been announced.</summary>
    public long Lookahead => _arbiters[0].Latency;

    /// <summary>Whether the rule at hand is for a grant, and has not used it.</summary>
    public bool MayBroadcast => _phase == Phase.Granted;

    /// <summary>Whether it has used it.</summary>
    public bool HasBroadcast => _phase == Phase.Broadcast;

    public bool IsSnooping => _phase == Phase.Snooping;

    // Every cache snoops, so all share one list of the interventions to come.
    private ArrivalTimes Announced => _fabric.Interventions[_domain.FirstTile];

    /// <summary>Keeps a message for its cache until the bus is granted. An ideal one needs no arbitration.</summary>
    public void Request(int grant, long ready)
    {
        if (_pool[grant].IsIdeal)
        {
            long instant = _events.Now + _fabric.Ideal!.InterventionTime;
            Announced.Add(instant);
            _events.Schedule(instant, _self.Number, StepSource, grant);
            return;
        }

        _arbiters[BusOfGrant(grant)].Request(new(MasterOf(grant), _pool[grant].Line, grant, ready));
        Wake(ready);
    }

    /// <param name="request">For the other caches and the home, once the rule at hand has returned.</param>
    /// <param name="response">For the requester.</param>
    /// <param name="updatedBytes">How much an update would carry.</param>
    public void Broadcast(int request, Message response, int updatedBytes)
    {
        (_phase, _request, _response) = (Phase.Broadcast, request, response);
        bool update = _pool[request].HasData && _fabric.UpdatesWord(_pool[request].Body.Kind);
        _dataBytes = update ? updatedBytes : _pool[request].HasData ? _system.Machine.LineBytes : 0;
        if (update && !_pool[request].IsIdeal) _updates++;
    }

    public void Signal(short lines) => _signals |= lines;

    public void CountCacheToCache() => _cacheToCache++;

    public void CountUpdatedCopy() => _updated++;

    /// <summary>Notes messages of the protocol that have been made, and so keep their line's transaction open.</summary>
    public void Sent(long line, int messages) => _inFlight.Add(line, messages);

    /// <summary>Whether a line has messages on their way.</summary>
    public bool IsOpen(long line) => _inFlight.Of(line) > 0;

    /// <summary>Gives the bridge a message that was counted again as <see cref="Sent"/>, while it waited for an engine.</summary>
    public void HandToBridge(int message)
    {
        long line = _pool[message].Line;
        _domain.Bridge!.Receive(_pool[message].To, message);
        Arrived(line);
    }

    /// <summary>Runs one of the bus's own events, or the arrival of a message.</summary>
    public void Deliver(Component receiver, int message)
    {
        if (receiver.Part == Part.Bus && message == Arbitration)
        {
            Arbitrate();
            return;
        }

        long line = _pool[message].Line;
        if (receiver.Part != Part.Bus)
        {
            bool counted = _pool[message].Body.Kind < (byte)OwnKind.MemoryRead;
            if (counted && _inFlight.Of(line) == 1) WakeForWaiters();
            _system.Hand(_fabric, receiver, message);
            if (counted) Arrived(line);
        }
        else if (_pool[message].To == _self)
        {
            _pool.Free(message); // a broadcast's data has left the wires
            Arrived(line);
        }
        else
        {
            RunInstant(message, line);
        }
    }

    public void Report(StatGroup stats, long now)
    {
        foreach (BusArbiter arbiter in _arbiters) arbiter.Report(stats, now);
        stats.Add(Transactions, _transactions);
        stats.Add(CacheToCache, _cacheToCache);
        stats.Add(Updates, _updates);
        stats.Add(Updated, _updated);
    }

    private void RunInstant(int grant, long line)
    {
        Announced.RemoveEarliest();
        if (_pool[grant].IsIdeal)
        {
            if (!TryOpenIdeal(grant, line)) return;
        }
        else if (_inFlight.Of(line) > 1)
        {
            // A message was sent without the bus since the grant, which therefore may not be given.
            Request(grant, _events.Now);
            _arbiters[_inFlight.Revoke(line)].Close(_events.Now);
            return;
        }

        bool byBridge = _pool[grant].To.Part == Part.Home;
        if (!byBridge && _domain.Bridge?.TryAdmit(grant) == false)
        {
            Arrived(line);
            return;
        }

        IBusMaster requester = byBridge ? _domain.Bridge! : _system.Caches[_pool[grant].To.Tile];
        (_phase, _signals, _busAtHand) = (Phase.Granted, 0, BusOfGrant(grant));
        if (_arbiters.Length > 1) TakeOtherBuses(grant);
        requester.Observe(grant);
        if (_phase == Phase.Broadcast)
        {
            Snoop(requester, line);
            _pool[grant].Body = _response with { Sender = NodeId.Home, Count = _signals };
            requester.Observe(grant);
        }

        _phase = Phase.None;
        _pool.Free(grant);
        Arrived(line);
        requester.Settle(line);
    }

    // Where others want the line or hold it, an ideal request takes its turn on the bus after all.
    private bool TryOpenIdeal(int grant, long line)
    {
        ForgetEndedHolds(_events.Now);
        if (IsWanted(line) || !((IGrantFilter)this).Allows(_pool[grant].To.Tile, line))
        {
            _pool[grant].IsIdeal = false;
            Request(grant, _events.Now);
            return false;
        }

        _inFlight.Add(line, 1);
        return true;
    }

    private void TakeWires(long line)
    {
        _transactions++;
        int bytes = _fabric.CountBroadcast(_pool[_request].Body.Kind, _dataBytes);
        if (_dataBytes == 0) return;
        _inFlight.Add(line, 1);
        long passed = _wires.Occupy(_busAtHand, bytes, _events.Now, _events.Now);
        _events.Schedule(passed, _self.Number, StepSource, _pool.Add(line, default, _self, _self));
    }

    private void Snoop(IBusMaster requester, long line)
    {
        _system.Watcher?.Broadcast(in _pool[_request]);
        if (_pool[_request].IsIdeal) _fabric.Ideal!.CountMessage();
        else TakeWires(line);
        _phase = Phase.Snooping;
        foreach (CacheController cache in _system.Caches.AsSpan(_domain.FirstTile, _domain.Nodes))
        {
            if (cache != requester) cache.Snoop(_request, line);
        }

        ref Envelope envelope = ref _pool[_request];
        (envelope.To, envelope.Body) = (_domain.HomeOf(line), envelope.Body with { Count = _signals });
        if (_domain.Bridge is { } bridge)
        {
            if (bridge != requester) bridge.Observe(_request);
            _phase = Phase.None;
            _pool.Free(_request);
            if (bridge != requester) bridge.SettleNow(line);
            return;
        }

        _phase = Phase.None;
        _system.HomeOf(line).Snoop(_request);
    }

    private void Arrived(long line)
    {
        if (!_inFlight.Remove(line, out int bus)) return;
        if (bus != LinesInFlight.NoBus) _arbiters[bus].Close(_events.Now);
        WakeForWaiters();
    }
}
