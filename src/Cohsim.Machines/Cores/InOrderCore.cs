using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Probes;

namespace Cohsim.Machines.Cores;

/// <summary>
/// A single-issue core that takes a cycle for each instruction and stalls on every miss but a buffered store's. This
/// file decides how far the hart may run; the others make its accesses and serve the kernel.
/// </summary>
/// <remarks>
/// The hart runs ahead of the event queue for as long as no message could tell the difference. Whatever it cannot do
/// alone waits for an event in that very cycle, so the rest of the machine sees everything in order of time.
/// </remarks>
internal sealed partial class InOrderCore : ICacheClient, IProcessor
{
    private static readonly Statistic Retired = new(
        "instructions", "instructions", "Instructions executed, those of spin loops included.");
    private static readonly Statistic Ipc = new(
        "ipc", "instructions/cycle", "Instructions over cycles, for one core or as the mean of all.");

    private readonly Machine _machine;
    private readonly EventQueue _events;
    private readonly Clock _clock;
    private readonly CacheController _cache;
    private readonly Access _access;
    private readonly MemoryPort _port;
    private readonly Grants _grants;
    private readonly SpinWatch _spin;
    private readonly TimeSheet _time = new();
    private readonly AccessRecorder? _recorder;
    private readonly RunLog? _instructionLog;
    private readonly Idealisation? _ideal;
    private readonly Component _self;
    private readonly long _lookahead;
    private readonly bool _lockstep;

    // Whether the core makes every load and store itself, and every fetch, in order of time, for a probe to see.
    private readonly bool _observed, _fetchesObserved;

    private Hart _hart = null!;
    private Step _step = Step.Idle;
    private Stop _stop;
    private bool _interrupted;

    // An interrupt lets a load-reserved reach its store-conditional, until this many instructions have run.
    private long _graceEnds;

    // A miss before this cycle is the one that ends a spin.
    private long _spinEndsBy;

    public InOrderCore(Machine machine, CacheController cache)
    {
        MemorySystem memory = machine.Memory;
        (_machine, _cache, _events, _clock, _lookahead) = (machine, cache, memory.Events, memory.Clock, memory.Lookahead);
        _self = new(Part.Core, cache.Self.Tile);
        _port = new(memory.Machine.LineBytes, cache.Caches.DataTags.Used, cache.Caches.L1I.Used, memory.Hierarchy.L1DLineShift)
        {
            HitDelay = memory.Hierarchy.HitCycles - 1,
            Period = _clock.Period,
        };
        _grants = new(_port, cache);
        _spin = new(_port);
        _access = new(memory.Machine.LineBytes);
        _transfer = new(_access);
        _recorder = machine.Recorder;
        Stores = memory.Machine.Model.BuffersStores ? new(memory, cache, StoreLeftBuffer) : null;
        _instructionLog = memory.Log?.HasInstructionsOf(Index) == true ? memory.Log : null;
        _ideal = memory.Ideal;
        _lockstep = machine.Settings.Lockstep;
        _fetchesObserved = machine.Settings.Check || _instructionLog is not null || _recorder is not null;
        _observed = _fetchesObserved || memory.Sharing is not null;
        cache.Client = this;
    }

    /// <summary>What the core does at its next event.</summary>
    private enum Step : byte
    {
        /// <summary>It has no thread, and no event unless its program has just ended.</summary>
        Idle,

        /// <summary>It waits for the kernel's word, and has no event.</summary>
        InKernel,

        /// <summary>
        /// It spins, and has no event but for the end of a count; its laps are added then, or when it is disturbed.
        /// </summary>
        Parked,

        Execute,

        /// <summary>Do what the hart stopped for.</summary>
        Serve,

        /// <summary>It waits for a store to leave its buffer, and has no event.</summary>
        AwaitingBuffer,

        /// <summary>Make the part of an access that lies in the next line.</summary>
        SecondHalf,

        /// <summary>Make the next access of a system call, or tell the kernel that all are made.</summary>
        Transfer,
    }

    /// <summary>Null under sequential consistency.</summary>
    public StoreBuffer? Stores { get; }

    public bool IsIdle => _step == Step.Idle;

    public long Instructions => _port.Instructions;

    private int Index => _self.Tile;

    /// <summary>The core's event.</summary>
    /// <param name="alarm">
    /// Whether it was set to end a parking, which may be long over. Any other comes in the port's cycle.
    /// </param>
    public void Tick(bool alarm)
    {
        if (alarm)
        {
            if (_step != Step.Parked || _clock.CycleAt(_events.Now) != _spin.Due) return;
            CatchUp(_spin.Due);
            _step = Step.Execute;
        }

        if (_step == Step.Execute)
        {
            if (_interrupted && !(_cache.HasReservation && _port.Instructions < _graceEnds))
            {
                if (!AwaitsEmptyBuffer()) TakeInterrupt();
                return;
            }

            // Every other core that still has events spins too, and nothing else is on its way.
            if (_spin.IsEndless && !_interrupted && _events.Count < _machine.SteppedSpinners) throw _machine.Hang();

            long cycle = _port.Cycle;
            Execute(present: cycle + 1);
            if (_step != Step.Serve || _port.Cycle != cycle)
            {
                ScheduleTick();
                return;
            }
        }

        if (_step == Step.Serve) Serve();
        else if (_step == Step.SecondHalf) IssueSecondHalf();
        else if (_step == Step.Transfer) Transfer();
    }

    public void Disturbed()
    {
        if (!_spin.IsActive) return;
        long cycle = _clock.CycleFrom(_events.Now);
        if (_step == Step.Parked)
        {
            CatchUp(cycle);
            _step = Step.Execute;
            if (_spin.IsEndless) _machine.SteppedSpinners++;
            ScheduleTick();
        }

        if (_spin.IsWaiting) _spinEndsBy = cycle + _spin.Lap.Cycles;
        RestartWatch(cycle);
    }

    public void DataSlotChanged(int slot) => _grants.RevokeData(slot);

    public void CodeSlotChanged(int slot) => _grants.RevokeCode(slot);

    /// <summary>Brings a parked core to where it would be had it run every cycle before this one.</summary>
    public void CatchUp(long cycle)
    {
        if (_step != Step.Parked) return;
        _spin.SkipTowards(cycle, _hart);
        _port.Limit = _port.Horizon = cycle;
        if (_hart.Run(_port) != Stop.Paused) throw new InvalidOperationException("A parked core left its loop.");
    }

    public string? DescribeSpin()
    {
        if (!_spin.IsEndless) return null;
        string word = _spin.Lap.Reads > 0
            ? $"waiting for {_kernel.DescribeAddress(_port.LastRead)} to change"
            : "in a loop that reads nothing";
        return $"core {_processor} spins at {_kernel.DescribeAddress(_hart.Pc)}, {word}";
    }

    public void Report(StatGroup stats, long cycle)
    {
        CatchUp(cycle);
        stats.Add(Retired, _port.Instructions);
        stats.AddRatio(Ipc, _port.Instructions, cycle);
        _time.Report(stats.Group("time"), cycle);
        Stores?.Report(stats.Group("storeBuffer"));
        _cache.Counters.Report(stats, _cache, _port.Fetches, _port.Reads, _port.Writes);
    }

    private void ScheduleTick()
    {
        if (_step != Step.Parked) _events.Schedule(_clock.TimeOf(_port.Cycle), _self.Number, 0, 0);
    }

    /// <summary>Goes on after an access, within whichever event finished it.</summary>
    private void Proceed()
    {
        if (_step == Step.Execute && !_interrupted && !_lockstep) Execute(present: 0);
        ScheduleTick();
    }

    /// <summary>Runs the hart as far as it can go unseen.</summary>
    /// <param name="present">Cycles before this one have had all their messages.</param>
    private void Execute(long present)
    {
        MemoryPort port = _port;
        long limit = _lockstep || _interrupted ? present : Math.Min(_machine.Quanta.NextCycle, _machine.LastCycle);

        // A draining store may evict any line, and a message that waits here may be let loose by any event.
        port.StoresAreBuffered = Stores is { IsEmpty: false };
        long quiet = port.StoresAreBuffered || _cache.HoldsMessages
            ? 0
            : Math.Min(_cache.NextIntervention, _events.QuietUntil + _lookahead);
        long horizon = port.Horizon = Math.Max(present, _clock.CycleFrom(quiet));
        if (_instructionLog is { } log && port.Cycle <= log.UntilCycle) limit = Math.Min(limit, Math.Max(present, log.FromCycle));
        port.MoveBytes(_cache.Lines.Bytes);
        do
        {
            if (port.Cycle >= _spin.Due && !(port.Cycle < Math.Min(limit, horizon) && Look())) return;

            // A message restarts the watch, which must not find the hart beyond that point.
            port.Limit = Math.Min(_spin.IsActive ? Math.Min(limit, horizon) : limit, _spin.Due);
            _stop = _instructionLog is null ? _hart.Run(port) : RunLogged(_instructionLog);
        }
        while (_stop == Stop.Paused && port.Cycle >= _spin.Due);

        if (_stop != Stop.Paused) _step = Step.Serve;
    }

    /// <returns>False if the core has parked.</returns>
    private bool Look()
    {
        bool waited = _spin.IsWaiting;
        _spin.Look(_hart);
        if (_spin.IsWaiting != waited) _time.Begin(waited ? Activity.Busy : Activity.SyncStall, _port.Cycle);
        if (!_spin.CanSkip || _lockstep || _observed || _interrupted)
        {
            if (_spin.IsEndless) _machine.SteppedSpinners++;
            return true;
        }

        _step = Step.Parked;
        if (!_spin.IsEndless) _events.Schedule(_clock.TimeOf(_spin.Due), _self.Number, 0, payload: 1);
        return false;
    }

    private void RestartWatch(long cycle)
    {
        if (_spin.IsWaiting)
        {
            _time.Begin(Activity.Busy, cycle);
            if (_spin.IsEndless) _machine.SteppedSpinners--;
        }

        _spin.Restart(cycle);
    }

    private Stop RunLogged(RunLog log)
    {
        (ulong pc, long cycle, long count) = (_hart.Pc, _port.Cycle, _port.Instructions);
        if (cycle < log.FromCycle || cycle > log.UntilCycle) return _hart.Run(_port);

        // An observed core fetches every line itself, so an instruction that runs was in the fetch buffer before.
        string? text = _hart.Disassemble(_port);
        Stop stop = _hart.Run(_port);
        if (text is not null && (_port.Instructions != count || stop is not (Stop.Paused or Stop.Fetch)))
            log.Instruction(Index, pc, text, stop == Stop.Access ? _port.Request : null, _kernel);
        return stop;
    }
}
