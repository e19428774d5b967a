using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Guest.Linux.Memory;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Cores;

namespace Cohsim.Machines.Traces;

/// <summary>
/// Performs the records of one core, one after another, in the time that an in-order core would take. Whoever derives
/// from it says which record is next, and when.
/// </summary>
internal abstract class TraceCore : CacheDriver
{
    private static readonly Statistic
        AccessCount = new("accesses", "accesses", "Reads, writes and fetches of the trace, before any is split at a line's end."),
        Retired = new("instructions", "instructions", "Instructions that the trace lists; most formats list none."),
        Ipc = new("ipc", "instructions/cycle", "Instructions over cycles, for one core or as the mean of all."),
        SkippedCount = new("skippedRecords", "records", "Prefetches, flushes, copy-backs and invalidations, which do nothing.");

    private readonly TraceMemory _memory;
    private readonly TimeSheet _time = new();
    private readonly int _lineShift, _lineBytes, _hitCycles;

    // Whether every access goes through the cache controller, for a probe to see.
    private readonly bool _observed;

    // What is left of the record at hand.
    private RecordKind _kind;
    private ulong _address;
    private int _bytesLeft;

    private bool _awaitsBuffer;

    // An instruction has been fetched and has not had its cycle, which a data access would share.
    private bool _inInstruction;
    private long _fetches, _reads, _writes, _instructions, _splits;

    protected TraceCore(ReplayRun run, CacheController cache, bool buffersStores, bool observed)
        : base(run.System, cache, buffersStores)
    {
        (Run, _memory, LastCycle) = (run, run.Memory, run.LastCycle);
        (_lineShift, _lineBytes, _hitCycles) = (System.Machine.LineShift, System.Machine.LineBytes, System.Hierarchy.HitCycles);
        _observed = observed || System.Checker is not null || System.Sharing is not null;
        Access = new(_lineBytes);
    }

    /// <summary>When the core can go on, which may be ahead of the event queue.</summary>
    public long Cycle { get; protected set; }

    /// <summary>Whether a record has begun and not ended.</summary>
    public bool IsBusy => _bytesLeft > 0;

    public long Accesses => _fetches + _reads + _writes - _splits;

    public long Skipped { get; private set; }

    /// <summary>The cycle up to which its time is accounted for.</summary>
    public long Accounted => _time.Since;

    /// <summary>The part of a record that went to the cache last.</summary>
    public Access Access { get; }

    protected ReplayRun Run { get; }

    /// <summary>The cycle that no core may reach.</summary>
    protected long LastCycle { get; }

    public sealed override void Completed(Access access, long cycle)
    {
        if (access != Access)
        {
            Stores!.Completed(access);
            return;
        }

        Spend(Activity.Busy, cycle);
        int bytes = BytesInLine();
        (_address, _bytesLeft) = (_address + (ulong)bytes, _bytesLeft - bytes);
        Cycle = access.Operation == MemoryOperation.Fetch ? cycle : cycle + _hitCycles;
        _inInstruction = _kind == RecordKind.Instruction && !IsBusy;
        if (_inInstruction) _instructions++;
        LineEnded();
    }

    /// <summary>Ends the last instruction, and stands idle.</summary>
    public void Rest()
    {
        if (_inInstruction) Spend(Activity.Busy, Cycle++);
        _inInstruction = false;
        Spend(Activity.Idle, Cycle);
    }

    public void Report(StatGroup stats, long cycle)
    {
        stats.Add(Retired, _instructions);
        stats.AddRatio(Ipc, _instructions, cycle);
        stats.Add(AccessCount, Accesses);
        stats.Add(SkippedCount, Skipped);
        _time.Report(stats.Group("time"), cycle);
        Stores?.Report(stats.Group("storeBuffer"));
        Cache.Counters.Report(stats, Cache, _fetches, _reads, _writes);
    }

    /// <summary>The part of a record that lies in one line has ended.</summary>
    protected abstract void LineEnded();

    protected void Spend(Activity activity, long cycle) => _time.Begin(activity, Math.Min(cycle, LastCycle));

    /// <summary>As <see cref="Rest"/>, for a core that was idle until a cycle and has not stalled since.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void RestAfter(long start)
    {
        if (_inInstruction) (Cycle, _inInstruction) = (Cycle + 1, false);
        _time.AddBusyMoment(Math.Min(Cycle, LastCycle) - start);
    }

    /// <summary>Moves <see cref="Cycle"/> to when a record begins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Approach(in TraceRecord record)
    {
        if (!_inInstruction || record.IsData) return;
        _inInstruction = false;
        Cycle++;
    }

    /// <summary>Performs a record if nothing else in the machine could notice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool TryAlone(in TraceRecord record)
    {
        RecordKind kind = record.Kind;
        if (!record.IsAccess)
        {
            if (kind == RecordKind.Skipped) Skipped++;
            else Cycle = Math.Min(Cycle + (long)Math.Min(record.Address, (ulong)LastCycle), LastCycle);
            return true;
        }

        if (_observed || ((int)record.Address & (_lineBytes - 1)) + record.Size > _lineBytes) return false;
        long line = (long)(record.Address >> _lineShift);
        if (!record.IsData)
        {
            if (!Cache.TryFetchUnseen(line, Cycle)) return false;
            _fetches++;
            _inInstruction = kind == RecordKind.Instruction;
            if (_inInstruction) _instructions++;
            return true;
        }

        if (Stores is { IsEmpty: false } || !Cache.TryHitUnseen(line, kind != RecordKind.Read, Cycle)) return false;

        // Which of the two comes next is hard to foresee, so there is no branch on it.
        int writes = ((int)kind + 1) >> 1;
        _reads += 1 - writes;
        _writes += writes;
        (Cycle, _inInstruction) = (Cycle + _hitCycles, false);
        return true;
    }

    /// <summary>Takes on an access, which <see cref="IssueLine"/> then makes a line at a time.</summary>
    protected void Begin(in TraceRecord record)
    {
        (_kind, _address, _bytesLeft) = record.Size == 0
            ? (record.Kind, record.Address & ~(TraceRecord.WordBytes - 1UL), TraceRecord.WordBytes)
            : (record.Kind, record.Address, record.Size);
    }

    /// <summary>Makes the part of the record that lies in the next line. This needs an event in the core's cycle.</summary>
    protected void IssueLine()
    {
        (MemoryOperation operation, Activity stall) = _kind switch
        {
            RecordKind.Read => (MemoryOperation.Load, Activity.ReadStall),
            RecordKind.Write => (MemoryOperation.Store, Activity.WriteStall),
            RecordKind.Atomic => (MemoryOperation.Swap, Activity.SyncStall),
            _ => (MemoryOperation.Fetch, Activity.FetchStall),
        };
        _memory.Touch(_address, Cache.Self.Tile);
        Prepare(operation);
        Access.IsIdeal = System.Ideal?.Covers(operation, MemoryUse.Shared, PageRights.Write) ?? false;
        Spend(Access.IsIdeal ? Activity.Busy : stall, Cycle);
        Offered offered = Stores is null || operation == MemoryOperation.Fetch ? Offered.Passes
            : Stores.Offer(Access, Ordering.None);
        _awaitsBuffer = offered == Offered.Waits;
        if (_awaitsBuffer) return;

        if (operation == MemoryOperation.Fetch) _fetches++;
        else if (operation == MemoryOperation.Load) _reads++;
        else _writes++;
        if (BytesInLine() < _bytesLeft) _splits++;
        long ready = offered == Offered.Served ? Cycle : Cache.Start(Access, Cycle);
        if (ready != CacheController.Waiting) Completed(Access, ready);
    }

    protected sealed override void StoreLeftBuffer()
    {
        if (!_awaitsBuffer) return;
        Stores!.CountWait(Now - Cycle);
        (_awaitsBuffer, Cycle) = (false, Now);
        TakeTurnIn(Cycle);
    }

    private int BytesInLine() => Math.Min(_bytesLeft, _lineBytes - ((int)_address & (_lineBytes - 1)));

    private void Prepare(MemoryOperation operation)
    {
        if (operation == MemoryOperation.Fetch)
        {
            Access.Set(operation, _address >> _lineShift << _lineShift, _lineBytes);
            return;
        }

        // An atomic operation and an entry of the store buffer hold 8 bytes; the line is the same.
        bool isShort = Stores is not null || operation == MemoryOperation.Swap;
        Access.Set(operation, _address, isShort ? Math.Min(BytesInLine(), sizeof(ulong)) : BytesInLine(), _memory.NextValue());
        if (Access.Size > sizeof(ulong) && Access.Writes)
            MemoryMarshal.Cast<byte, ulong>(Access.Block.AsSpan()).Fill(Access.Operand);
    }
}
