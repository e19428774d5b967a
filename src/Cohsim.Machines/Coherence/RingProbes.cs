using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Networks.Slotted;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>
/// Takes a protocol's probes round a slotted ring, with an event at each tile. Within a tile, the cache comes before the
/// home. The ring's slots keep the probes of a line in order.
/// </summary>
internal sealed class RingProbes : ILapSink
{
    // An answer that travels in the next slot is read before the probe in that slot is snooped.
    private const int ReturnSource = 1, PassSource = 2;

    private readonly MemorySystem _system;
    private readonly EventQueue _events;
    private readonly Fabric _fabric;
    private readonly MessagePool _pool;
    private readonly SlottedRing _ring;
    private readonly ProtocolTraits _traits;
    private readonly int _tiles;
    private readonly bool _acksLate;

    // The probes of each line that wait for the ring or are on it. Only ideal probes need to know.
    private readonly Dictionary<long, int>? _underWay;
    private Lap[] _laps = new Lap[64];

    public RingProbes(MemorySystem system, SlottedRing ring)
    {
        (_system, _events, _fabric, _pool, _ring) = (system, system.Events, system.Fabric, system.Fabric.Pool, ring);
        (_traits, _tiles) = (system.Machine.Protocol.Traits, system.Machine.Cores);
        _acksLate = _traits.Probes == ProbeSenders.All && SlotSettings.AcksLate(system.Machine.Values);
        _underWay = system.Ideal is null ? null : [];
        ring.LapSink = this;
    }

    /// <summary>The probe that is being snooped, if any.</summary>
    public int Passing { get; private set; }

    public void Send(int probe, long departure)
    {
        if (probe >= _laps.Length) Array.Resize(ref _laps, 2 * probe);
        _fabric.Laps!.GoesRound(probe);
        _system.Watcher?.Broadcast(in _pool[probe]);
        if (!_pool[probe].IsIdeal)
        {
            TakeRing(probe, departure);
            return;
        }

        long time = _events.Now + _fabric.Ideal!.InterventionTime;
        _laps[probe] = new() { IsInstant = true };
        for (int tile = 0; tile < _tiles; tile++) Expect(probe, tile, time);
        Schedule(probe, _pool[probe].From.Tile, time, PassSource);
    }

    /// <summary>Runs the event of a probe that has reached a tile.</summary>
    public void Visit(int probe, int tile)
    {
        if (_laps[probe].IsInstant)
        {
            GoRoundAtOnce(probe, tile);
            return;
        }

        int hops = _laps[probe].Hops++;
        if (hops == _tiles)
        {
            if (_underWay is not null && --_underWay[_pool[probe].Line] == 0) _underWay.Remove(_pool[probe].Line);
            Return(probe);
            return;
        }

        Pass(probe, tile, hops);
        int next = tile + 1 < _tiles ? tile + 1 : 0;
        long time = _events.Now + _ring.LeastTime(tile, next);
        if (hops + 1 < _tiles) Schedule(probe, next, time, PassSource);
        else Schedule(probe, next, time + _laps[probe].AckDelay, ReturnSource);
    }

    void ILapSink.Entered(int tag, long time, long gap)
    {
        Component sender = _pool[tag].From;
        _laps[tag] = new() { AckDelay = _acksLate && sender.Part == Part.Cache ? gap : 0 };
        Schedule(tag, sender.Tile, time, PassSource);
    }

    private void TakeRing(int probe, long departure)
    {
        int from = _pool[probe].From.Tile;
        if (_underWay is not null) CollectionsMarshal.GetValueRefOrAddDefault(_underWay, _pool[probe].Line, out _)++;
        for (int tile = 0; tile < _tiles; tile++) Expect(probe, tile, departure + _ring.LeastTime(from, tile));
        _ring.Circulate(_fabric.PacketOfProbe(probe, departure), departure);
        _fabric.Steps!.Schedule();
    }

    // An ideal probe may not overtake a real one, so behind one it takes the ring after all.
    private void GoRoundAtOnce(int probe, int from)
    {
        if (_underWay!.ContainsKey(_pool[probe].Line))
        {
            for (int tile = 0; tile < _tiles; tile++) Unexpect(probe, tile);
            TakeRing(probe, _events.Now);
            return;
        }

        _fabric.Ideal!.CountMessage();
        for (int hops = 0; hops < _tiles; hops++) Pass(probe, (from + hops) % _tiles, hops);
        Return(probe);
    }

    private void Pass(int probe, int tile, int hops)
    {
        long line = _pool[probe].Line;
        if (hops > 0) ShowCache(probe, tile, line);
        if (_pool[probe].From.Part == Part.Home || _system.Addresses.HomeOf(line) != tile) return;
        Passing = probe;
        _system.HomeOf(line).Observe(probe);
        Passing = MessagePool.None;
    }

    private void ShowCache(int probe, int tile, long line)
    {
        Unexpect(probe, tile);
        Passing = probe;
        _system.Caches[tile].Snoop(probe, line);
        Passing = MessagePool.None;
    }

    private void Return(int probe)
    {
        (Component sender, long line) = (_pool[probe].From, _pool[probe].Line);
        if (sender.Part == Part.Home) ShowCache(probe, sender.Tile, line);
        ref Envelope envelope = ref _pool[probe];
        envelope.Body = envelope.Body with { Kind = _traits.Messages[envelope.Body.Kind].ReturnsAs!.Value };
        envelope.To = sender;
        if (sender.Part == Part.Home) _system.HomeOf(line).Observe(probe);
        else _system.Caches[sender.Tile].Observe(probe);
        _pool.Free(probe);
        if (sender.Part == Part.Cache) _system.Caches[sender.Tile].Settle(line);
    }

    private bool Disturbs(int probe, int tile) =>
        _fabric.RoleOf(_pool[probe].Body.Kind) == MessageRole.Intervention
        && _pool[probe].From != new Component(Part.Cache, tile);

    private void Expect(int probe, int tile, long earliest)
    {
        if (Disturbs(probe, tile)) _fabric.Interventions[tile].Add(earliest);
    }

    private void Unexpect(int probe, int tile)
    {
        if (Disturbs(probe, tile)) _fabric.Interventions[tile].RemoveEarliest();
    }

    private void Schedule(int probe, int tile, long time, int source) =>
        _events.Schedule(time, new Component(Part.Network, tile).Number, source, probe);

    private struct Lap
    {
        /// <summary>From its sender to the tile of its next event.</summary>
        public int Hops;

        /// <summary>From the end of the lap until the sender knows the signals.</summary>
        public long AckDelay;

        public bool IsInstant;
    }
}
