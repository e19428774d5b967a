using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Guest.Linux.Memory;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Cores;
using static Cohsim.Guest.Execution.MemoryOperation;

namespace Cohsim.Verification.Stress;

/// <summary>
/// Takes the place of a core: makes random operations one after another, through a real store buffer if there is one.
/// </summary>
internal sealed class StressCore : CacheDriver
{
    // RISC-V promises progress to loops of 16 instructions.
    private const int LongestReservedGap = 14, LongestPause = 150;

    private readonly StressRun _run;
    private readonly SeededRandom _random;
    private readonly Access _access;
    private Ordering _ordering;
    private int _lineIndex;
    private bool _awaitsBuffer;
    private long _fetches, _reads, _writes;

    public StressCore(StressRun run, CacheController cache)
        : base(run.System, cache, run.System.Machine.Model.BuffersStores)
    {
        _run = run;
        _random = new(System.Machine.Seed, "stress", cache.Self.Tile);
        _access = new(System.Machine.LineBytes);
    }

    /// <summary>Whether an operation is open.</summary>
    public bool IsBusy { get; private set; }

    /// <summary>How many operations of the whole machine had ended when that one began.</summary>
    public long EndedWhenBegun { get; private set; }

    /// <summary>The cycle in which it began.</summary>
    public long Begun { get; private set; }

    /// <summary>The line that it waits for, which may be that of a buffered store.</summary>
    public long Line => Cache.OldestOpen?.Line ?? (long)(_run.Lines[_lineIndex] >> System.Machine.LineShift);

    private static ReadOnlySpan<MemoryOperation> Mix =>
        [Load, Load, Load, Load, Load, Load, Fetch, Store, Store, Store, Store, Add, Swap, LoadReserved, LoadReserved, Fence];

    public override string ToString() => $"core {Cache.Self.Tile}'s {Spelling.Hyphenate($"{_access.Operation}")}";

    protected override void Turn()
    {
        if (!IsBusy)
        {
            if (!_run.TryBegin()) return;
            (IsBusy, EndedWhenBegun, Begun) = (true, _run.Ended, Now);
            Choose();
        }

        // The lines take turns at being shared, private and for synchronization.
        _access.IsIdeal = System.Ideal?.Covers(_access.Operation, MemoryUse.Shared + (_lineIndex % 3), PageRights.Write) ?? false;
        Offered offered = Stores is null || _access.Operation == Fetch ? Offered.Passes
            : _access.Operation == Fence ? Stores.OfferFence(_ordering)
            : Stores.Offer(_access, _ordering);
        _awaitsBuffer = offered == Offered.Waits;
        if (_awaitsBuffer) return;
        if (_access.Operation == Fetch) _fetches++;
        else if (_access.Operation == Load) _reads++;
        else if (_access.Operation != Fence) _writes++;

        long ready = offered == Offered.Served ? Now : Cache.Start(_access, Now);
        if (ready != CacheController.Waiting) Completed(_access, ready);
    }

    public override void Completed(Access access, long cycle)
    {
        if (access != _access)
        {
            Stores!.Completed(access);
            return;
        }

        if (access.Operation is not (Fetch or Fence)) cycle += System.Hierarchy.HitCycles - 1;

        // A load-reserved goes on to its store, but for a few that give up; a store that fails begins again.
        if (access.Operation == LoadReserved && _random.Below(8) != 0)
        {
            access.Set(StoreConditional, access.Address, sizeof(ulong), access.Result + 1);
            TakeTurnIn(cycle + 1 + _random.Below(LongestReservedGap));
        }
        else if (access is { Operation: StoreConditional, Result: 0 })
        {
            access.Set(LoadReserved, access.Address, sizeof(ulong));
            TakeTurnIn(cycle + 1);
        }
        else
        {
            if (access.Operation is Add or StoreConditional) _run.Increments[_lineIndex]++;
            IsBusy = false;
            _run.End(EndedWhenBegun);
            TakeTurnIn(cycle + 1 + (_random.Below(8) == 0 ? _random.Below(LongestPause) : 0));
        }
    }

    public void Report(StatGroup stats)
    {
        Stores?.Report(stats.Group("storeBuffer"));
        Cache.Counters.Report(stats, Cache, _fetches, _reads, _writes);
    }

    protected override void StoreLeftBuffer()
    {
        if (_awaitsBuffer) TakeTurnIn(Now);
        _awaitsBuffer = false;
    }

    // All bytes in use lie in the first 16 of a line, so that accesses of different sizes overlap often.
    private void Choose()
    {
        MemoryOperation operation = Mix[_random.Below(Stores is null ? Mix.Length - 1 : Mix.Length)];
        if (_random.Below(4) != 0) _lineIndex = _random.Below(_run.Lines.Length);
        ulong line = _run.Lines[_lineIndex];
        int size = 1 << _random.Below(4);
        _ordering = operation == Fence ? (Ordering)(4 * _random.Below(4))
            : operation > Store ? (Ordering)_random.Below(4)
            : Ordering.None;
        (int offset, int bytes, ulong operand) = operation switch
        {
            Fetch => (0, System.Machine.LineBytes, 0UL),
            Load => (_random.Below(17 - size), size, 0UL),
            Store => (8 + _random.Below(9 - size), size, _random.Next()),
            Swap => (8 + (4 * _random.Below(2)), sizeof(uint), _random.Next()),
            _ => (0, sizeof(ulong), 1UL),
        };
        _access.Set(operation, line + (ulong)offset, bytes, operand);
    }
}
