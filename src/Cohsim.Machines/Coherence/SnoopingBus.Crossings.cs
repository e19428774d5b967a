using System.Numerics;
using Cohsim.Machines.Engines;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

// What goes from one bus of a cluster to another. All its caches still snoop in one instant, so only time changes.
internal sealed partial class SnoopingBus
{
    public int BusOf(Component cache) =>
        _arbiters.Length == 1 ? 0 : (cache.Tile - _domain.FirstTile) * _arbiters.Length / _domain.Nodes;

    /// <summary>A bit for each bus, but its own, with a copy that a cache's request will take or change.</summary>
    public ulong OtherBusesFor(int grant)
    {
        if (_arbiters.Length == 1) return 0;
        (long line, Component requester) = (_pool[grant].Line, _pool[grant].To);
        Permission wanted = _system.Caches[requester.Tile].Wants(line);
        ulong buses = 0;
        foreach (CacheController cache in _system.Caches.AsSpan(_domain.FirstTile, wanted == Permission.None ? 0 : _domain.Nodes))
        {
            if (cache.StandsInTheWay(line, wanted)) buses |= 1UL << BusOf(cache.Self);
        }

        return buses & ~(1UL << BusOf(requester));
    }

    /// <summary>Sends a message in a cluster of several buses.</summary>
    public void Carry(int message, int bytes, long departure)
    {
        Envelope envelope = _pool[message];
        int bus = BusOf(envelope.From.Part == Part.Cache ? envelope.From : envelope.To);
        if (envelope.To.Part != Part.Cache || BusOf(envelope.To) == bus)
        {
            _fabric.SendOn(bus, message, departure);
            return;
        }

        long passed = _wires.Occupy(bus, bytes, _events.Now, departure);
        _domain.Bridge!.Node!.SubmitResponse(new(Errand.PutOnBus, envelope.Line, message), passed);
    }

    // A bridge's own requests are dealt to the buses by line.
    private int BusOfGrant(int grant) => _arbiters.Length == 1 || _pool[grant].To.Part == Part.Cache
        ? BusOf(_pool[grant].To)
        : (int)(_pool[grant].Line % _arbiters.Length);

    // A bridge asks on all buses.
    private void TakeOtherBuses(int grant)
    {
        ulong all = ulong.MaxValue >> -_arbiters.Length;
        ulong buses = _pool[grant].To.Part == Part.Cache ? OtherBusesFor(grant) : all & ~(1UL << _busAtHand);
        for (; buses != 0; buses &= buses - 1) _arbiters[BitOperations.TrailingZeroCount(buses)].Repeat(_events.Now);
    }
}
