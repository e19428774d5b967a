using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Protocols;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

/// <summary>A memory system without cores, whose accesses a test makes. Every load is checked.</summary>
internal sealed class AccessRig
{
    private const int MostEventsBetweenTurns = 20_000_000;

    private readonly Client[] _clients;
    private long _cycle;

    public AccessRig(string settings, int frames = 64, Protocol? protocol = null)
        : this(Guests.SettingsOf(settings), frames, protocol)
    {
    }

    public AccessRig(Settings settings, int frames = 64, Protocol? protocol = null)
    {
        MachineSettings machine = new(settings);
        System = new(protocol is null ? machine : new(machine.Values) { Protocol = protocol }, check: true);
        _clients = [.. System.Caches.Select(cache => new Client(this, cache))];
        Frames = [.. Enumerable.Range(0, frames).Select(frame => System.AllocateFrame(frame % machine.Cores, []))];
    }

    public MemorySystem System { get; }

    /// <summary>Their physical addresses. Unless homes go by first touch, they follow one another from 0.</summary>
    public ulong[] Frames { get; }

    /// <summary>Called in a core's turn, to set its cache's next access; false if there is none.</summary>
    public Func<int, Access, bool> Next { get; set; } = (_, _) => false;

    /// <summary>Whether the accesses of <see cref="Do"/> and <see cref="Time"/> are ideal.</summary>
    public bool IsIdeal { get; set; }

    /// <summary>Cycles from the end of a core's access to its next turn.</summary>
    public Func<int> Pause { get; set; } = () => 1;

    public StatGroup Stats()
    {
        StatGroup stats = new();
        foreach (CacheController cache in System.Caches) cache.Counters.Report(stats.Item("cores"), cache, 0, 0, 0);
        System.Report(stats, System.Clock.TimeOf(_cycle));
        return stats;
    }

    public long Read(int core, ulong address) => Time(MemoryOperation.Load, (core, address))[0];

    public long Write(int core, ulong address) => Time(MemoryOperation.Store, (core, address))[0];

    /// <summary>The result of one access on a quiet machine.</summary>
    public ulong Do(int core, MemoryOperation operation, ulong address, ulong operand = 0, int size = 8)
    {
        _clients[core].Access.Set(operation, address, size, operand);
        StartPrepared([core]);
        return _clients[core].Access.Result;
    }

    /// <summary>Starts accesses in one cycle on a quiet machine, and gives the cycles that each took beyond a hit.</summary>
    public long[] Time(MemoryOperation operation, params (int Core, ulong Address)[] accesses)
    {
        foreach ((int core, ulong address) in accesses) _clients[core].Access.Set(operation, address, 8, address + 1);
        StartPrepared([.. accesses.Select(access => access.Core)]);
        return [.. accesses.Select(access => _clients[access.Core].Latency)];
    }

    /// <summary>Gives the cores turns until none has an access left and all is quiet.</summary>
    public void Run(IEnumerable<int> cores)
    {
        foreach (int core in cores) _clients[core].TakeTurnIn(_cycle);
        for (int sinceTurn = 0; System.Events.TryTake(out int number, out int message); sinceTurn++)
        {
            Component component = new((ushort)number);
            if (component.Part == Part.Core) sinceTurn = 0;
            if (sinceTurn > MostEventsBetweenTurns) Assert.Fail("livelock: events go on, but no access ends");
            if (component.Part == Part.Core) _clients[component.Tile].Turn();
            else System.Deliver(component, message);
        }

        if (System.Deadlock() is { } deadlock) throw deadlock;
        Assert.DoesNotContain(System.Caches, cache => cache.OldestOpen is not null || cache.HoldsMessages);
        _cycle = System.Clock.CycleFrom(System.Events.Now) + 1000;
    }

    private void StartPrepared(HashSet<int> cores)
    {
        foreach (int core in cores) _clients[core].Access.IsIdeal = IsIdeal;
        Next = (core, _) => cores.Remove(core);
        Run([.. cores]);
    }

    private sealed class Client : ICacheClient
    {
        private readonly AccessRig _rig;
        private readonly CacheController _cache;
        private long _start;

        public Client(AccessRig rig, CacheController cache)
        {
            (_rig, _cache) = (rig, cache);
            Access = new(rig.System.Machine.LineBytes);
            cache.Client = this;
        }

        public Access Access { get; }

        public long Latency { get; private set; }

        public void TakeTurnIn(long cycle) =>
            _rig.System.Events.Schedule(_rig.System.Clock.TimeOf(cycle), new Component(Part.Core, _cache.Self.Tile).Number, 0, 0);

        public void Turn()
        {
            if (!_rig.Next(_cache.Self.Tile, Access)) return;
            _start = _rig.System.Clock.CycleAt(_rig.System.Events.Now);
            if (_cache.Start(Access, _start) is var ready and not CacheController.Waiting) Completed(Access, ready);
        }

        public void Completed(Access access, long cycle)
        {
            Latency = cycle - _start;
            TakeTurnIn(cycle + _rig.Pause());
        }

        public void Disturbed()
        {
        }

        public void DataSlotChanged(int slot)
        {
        }

        public void CodeSlotChanged(int slot)
        {
        }
    }
}
