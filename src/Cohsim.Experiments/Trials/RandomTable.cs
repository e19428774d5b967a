using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Machines;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Cores;

namespace Cohsim.Experiments.Trials;

/// <summary>Cores that read and write random entries of one table without a pause. Each entry is a line of its own.</summary>
internal sealed class RandomTable
{
    private const int WritesInHundred = 30, EventsBetweenPolls = 1 << 15;

    private static readonly Statistic
        Cycles = new("cycles", "cycles", "Time until the last core has made its accesses"),
        Accesses = new("accesses", "accesses", "Loads and stores of all cores"),
        Requests = new("requests", "accesses", "Those that the private caches could not serve");

    private readonly MemorySystem _system;
    private readonly ulong[] _entries;
    private readonly Driver[] _drivers;
    private long _lastCycle, _accesses;

    public RandomTable(Settings settings, int entries)
    {
        MachineSettings machine = new(settings);
        _system = new(machine, check: false);
        _drivers = [.. _system.Caches.Select(cache => new Driver(this, cache))];
        _entries = new ulong[entries];
        int perPage = IHardware.PageBytes / machine.LineBytes;
        for (int entry = 0; entry < entries; entry++)
        {
            _entries[entry] = entry % perPage == 0
                ? _system.AllocateFrame(toucher: (int)((long)entry * machine.Cores / entries), [])
                : _entries[entry - 1] + (ulong)machine.LineBytes;
        }
    }

    /// <summary>Each core writes its share of the table and makes some accesses; the timed ones follow a pause.</summary>
    /// <param name="warmUp">The accesses of each core that are not measured.</param>
    /// <param name="timed">Those that are.</param>
    /// <param name="cancellation">Ends the run, with an exception.</param>
    public StatGroup Measure(int warmUp, int timed, CancellationToken cancellation)
    {
        Run(fills: true, warmUp, cancellation);
        _lastCycle = _system.Clock.CycleFrom(_system.Events.Now) + 1;
        StatGroup before = Report();
        Run(fills: false, timed, cancellation);
        StatGroup stats = Report();
        stats.Accumulate(before, sign: -1);
        return stats;
    }

    private void Run(bool fills, int accesses, CancellationToken cancellation)
    {
        foreach (Driver driver in _drivers) driver.Begin(fills, accesses, _lastCycle);
        while (CacheDriver.RunEvents(_system, _drivers, EventsBetweenPolls) == EventsBetweenPolls)
            cancellation.ThrowIfCancellationRequested();
        if (_system.Deadlock() is { } deadlock) throw deadlock;
    }

    private StatGroup Report()
    {
        StatGroup stats = new();
        stats.Add(Cycles, _lastCycle);
        stats.Add(Accesses, _accesses);
        stats.Add(Requests, _system.Caches.Sum(cache => cache.Counters.Requests));
        _system.Report(stats, _system.Events.Now);
        return stats;
    }

    private sealed class Driver(RandomTable table, CacheController cache)
        : CacheDriver(table._system, cache, buffersStores: false)
    {
        private readonly Access _access = new(table._system.Machine.LineBytes);
        private readonly SeededRandom _random = new(table._system.Machine.Seed, "table", cache.Self.Tile);
        private int _nextToFill, _endOfShare, _left;

        public void Begin(bool fills, int accesses, long cycle)
        {
            if (fills) (_nextToFill, _endOfShare) = (ShareOf(Cache.Self.Tile), ShareOf(Cache.Self.Tile + 1));
            _left = accesses;
            TakeTurnIn(cycle);
        }

        public override void Completed(Access access, long cycle)
        {
            long next = cycle + System.Hierarchy.HitCycles;
            (table._lastCycle, table._accesses) = (Math.Max(table._lastCycle, next), table._accesses + 1);
            TakeTurnIn(next);
        }

        protected override void Turn()
        {
            bool fills = _nextToFill < _endOfShare;
            if (!fills && _left-- == 0) return;
            ulong address = table._entries[fills ? _nextToFill++ : _random.Below(table._entries.Length)];
            bool writes = fills || _random.Below(100) < WritesInHundred;
            _access.Set(writes ? MemoryOperation.Store : MemoryOperation.Load, address, sizeof(ulong), operand: address);
            if (Cache.Start(_access, Now) is var ready and not CacheController.Waiting) Completed(_access, ready);
        }

        protected override void StoreLeftBuffer()
        {
        }

        private int ShareOf(int core) => (int)((long)core * table._entries.Length / System.Machine.Cores);
    }
}
