using Cohsim.Engine;
using Cohsim.Networks.Buses;

namespace Cohsim.Machines.Coherence;

// Who has the bus next. Each bus of a cluster has its own arbiter, but a line has one transaction open on them all.
internal sealed partial class SnoopingBus : IGrantFilter
{
    private readonly BusArbiter[] _arbiters;
    private readonly List<Reservation> _holds = [];
    private readonly int _cyclesOnDataWires;
    private long _wakeAt = EventQueue.Never;
    private bool _metHold;

    /// <summary>Lets a reservation put off other caches' grants for its line, for as long as it says.</summary>
    public void Honour(Reservation reservation)
    {
        if (!reservation.IsListed) _holds.Add(reservation);
        reservation.IsListed = true;
    }

    /// <summary>Whether any cache waits for the bus, or has it, for a line.</summary>
    public bool IsWanted(long line)
    {
        foreach (BusArbiter arbiter in _arbiters)
        {
            foreach (ref readonly BusRequest request in arbiter.Waiting)
            {
                if (request.Subject == line) return true;
            }
        }

        return IsOpen(line);
    }

    bool IGrantFilter.Allows(int node, long subject)
    {
        if (IsOpen(subject)) return false;
        bool held = false;
        foreach (Reservation hold in _holds)
        {
            if (hold.Line != subject) continue;
            if (hold.Tile == node) return true;
            held = true;
        }

        _metHold |= held;
        return !held;
    }

    // A bridge comes after its caches.
    private int MasterOf(int grant) =>
        _pool[grant].To is { Part: Part.Cache } cache ? cache.Tile : _domain.FirstTile + _domain.Nodes;

    private void Wake(long from)
    {
        long time = EventQueue.Never;
        foreach (BusArbiter arbiter in _arbiters)
        {
            if (!arbiter.Waiting.IsEmpty) time = Math.Min(time, arbiter.Chance(from));
        }

        if (time >= _wakeAt) return;
        _wakeAt = time;
        _events.Schedule(time, _self.Number, ArbitrationSource, Arbitration);
    }

    private void WakeForWaiters() => Wake(_events.Now);

    private void Arbitrate()
    {
        long now = _events.Now, next = EventQueue.Never;
        if (now != _wakeAt) return; // an earlier one took its place
        (_wakeAt, _metHold) = (EventQueue.Never, false);
        ForgetEndedHolds(now);
        int bus = _arbiters.Length == 1 ? 0 : BusWithOldestRequest();
        for (int count = 0; count < _arbiters.Length; count++, bus = bus + 1 < _arbiters.Length ? bus + 1 : 0)
        {
            BusArbiter arbiter = _arbiters[bus];
            if (arbiter.TryGrant(now, this, out BusRequest winner)) Grant(bus, winner, now);

            // The end of a transaction wakes the bus. The end of a hold does not, so the bus looks in every cycle of one.
            if (arbiter.IsFull || arbiter.Waiting.IsEmpty) continue;
            next = Math.Min(next, _metHold || arbiter.IsTaken(now) ? now + 1 : arbiter.NextReady(now));
        }

        if (next != EventQueue.Never) Wake(next);
    }

    private void Grant(int bus, in BusRequest winner, long now)
    {
        _inFlight.Grant(winner.Subject, bus);
        long instant = (_cyclesOnDataWires == 0 ? now : _wires.Take(bus, _cyclesOnDataWires, now, now)) + Lookahead;
        Announced.Add(instant);
        _events.Schedule(instant, _self.Number, StepSource, winner.Tag);
    }

    // It goes first, or the buses before it could take a line from under it for ever.
    private int BusWithOldestRequest()
    {
        (int oldest, long since) = (0, EventQueue.Never);
        for (int bus = 0; bus < _arbiters.Length; bus++)
        {
            if (_arbiters[bus].Waiting is [var first, ..] && first.Ready < since) (oldest, since) = (bus, first.Ready);
        }

        return oldest;
    }

    private void ForgetEndedHolds(long now)
    {
        for (int index = _holds.Count - 1; index >= 0; index--)
        {
            if (_holds[index].HoldsBus(now)) continue;
            _holds[index].IsListed = false;
            _holds[index] = _holds[^1];
            _holds.RemoveAt(_holds.Count - 1);
        }
    }
}
