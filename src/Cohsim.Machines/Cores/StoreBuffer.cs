using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Cores;

/// <summary>What became of an access or a fence that was offered to a store buffer.</summary>
internal enum Offered
{
    /// <summary>It must be offered again after a store has left.</summary>
    Waits,

    /// <summary>It is over: a store is buffered, a load has its result, a fence is in force.</summary>
    Served,

    /// <summary>It goes to the cache.</summary>
    Passes,
}

/// <summary>A core's retired stores on their way to its cache: one a cycle, in whatever order the memory model allows.</summary>
/// <param name="system">The machine.</param>
/// <param name="cache">The core's cache, whose client passes on what it hears of these stores.</param>
/// <param name="storeLeft">Called whenever a store has been performed.</param>
internal sealed class StoreBuffer(MemorySystem system, CacheController cache, Action storeLeft)
{
    public static readonly Setting<int> Entries = Setting.Count(
        "core.store_buffer", 16, 1, 1024, "Stores that a core may have retired and not performed, under any consistency but sc.");

    public static readonly Setting<bool> Coalescing = Setting.Flag(
        "core.coalescing", false, "Whether an entry of that buffer takes all stores to one line, up to 64 for each entry.");

    private const int MostCoalesced = 64;

    private static readonly Statistic Stores = new(
        "stores", "accesses", "Stores that waited in the buffer, rather than hit at once.");
    private static readonly Statistic Forwards = new(
        "forwardedLoads", "accesses", "Loads that took their value from the buffer.");
    private static readonly Statistic Passes = new(
        "passingLoads", "accesses", "Loads that went to the cache ahead of an earlier store.");
    private static readonly Statistic Overtakes = new(
        "passingStores", "accesses", "Stores that were performed ahead of an earlier store.");
    private static readonly Statistic Waits = new(
        "waitCycles", "cycles", "Time that the core waited for the buffer: for room, or for stores to be performed first.");

    private readonly int _entries = system.Machine.Values.Get(Entries);
    private readonly bool _coalesces = system.Machine.Values.Get(Coalescing);
    private readonly Stack<Access> _spare = new();
    private readonly MemoryModel _model = system.Machine.Model;
    private readonly Component _self = new(Part.StoreBuffer, cache.Self.Tile);
    private BufferedStore[] _stores = new BufferedStore[system.Machine.Values.Get(Entries)];
    private int _count, _entriesUsed;
    private bool _tickIsDue;
    private long _buffered, _forwarded, _passingLoads, _passingStores, _waited;

    public bool IsEmpty => _count == 0;

    private Span<BufferedStore> Held => _stores.AsSpan(0, _count);

    public Offered OfferFence(Ordering ordering)
    {
        if (_model.MustWait(Held, MemoryOperation.Fence, 0, 0, ordering)) return Offered.Waits;
        _model.Order(Held, ordering);
        return Offered.Served;
    }

    /// <summary>Offers the core's next load, store or atomic operation, of at most 8 bytes.</summary>
    public Offered Offer(Access access, Ordering ordering)
    {
        bool store = access.Operation == MemoryOperation.Store;
        if (IsEmpty && (!store || cache.WouldHit(access))) return Offered.Passes;
        if (_model.MustWait(Held, access.Operation, access.Address, access.Size, ordering)) return Offered.Waits;
        if (store && !TakeEntry(access.Address)) return Offered.Waits;

        access.Row = LineTable.None;
        if (store)
        {
            _stores[_count++] = new(access.Address, access.Size, access.Operand) { IsIdeal = access.IsIdeal };
            system.Checker?.Buffered(_self.Tile, _stores[_count - 1]);
            _buffered++;
            TickNextCycle();
            return Offered.Served;
        }

        if (access.Operation != MemoryOperation.Load) return Offered.Passes;
        if (!MemoryModel.TryForward(Held, access.Address, access.Size, out ulong value))
        {
            _passingLoads++;
            return Offered.Passes;
        }

        access.Result = value;
        system.Checker?.Forwarded(_self.Tile, access);
        _forwarded++;
        return Offered.Served;
    }

    /// <summary>The buffer's event: hands the cache the oldest store that may go.</summary>
    public void Tick()
    {
        _tickIsDue = false;
        int index = 0;
        while (index < _count && !_model.MayIssue(Held, index)) index++;
        if (index == _count) return;

        ref BufferedStore store = ref _stores[index];
        store.Issued = true;
        Access access = _spare.TryPop(out Access? spare) ? spare : new(lineBytes: 0);
        access.Set(MemoryOperation.Store, store.Address, store.Size, store.Value);
        access.IsIdeal = store.IsIdeal;
        if (cache.Start(access, system.Clock.CycleAt(system.Events.Now)) != CacheController.Waiting) Completed(access);
        else if (_count > 1) TickNextCycle();
    }

    /// <summary>The cache has performed one of the buffer's stores.</summary>
    public void Completed(Access access)
    {
        // Only the oldest store to a line is ever issued.
        int index = 0;
        while (_stores[index].Address != access.Address) index++;
        if (index > 0) _passingStores++;
        MemoryModel.Remove(Held, index);
        _spare.Push(access);
        _count--;
        if (!SharesEntry(access.Address)) _entriesUsed--;
        if (_count > 0) TickNextCycle();
        storeLeft();
    }

    public void CountWait(long cycles) => _waited += cycles;

    public void Report(StatGroup stats)
    {
        stats.Add(Stores, _buffered);
        stats.Add(Forwards, _forwarded);
        stats.Add(Passes, _passingLoads);
        stats.Add(Overtakes, _passingStores);
        stats.Add(Waits, _waited);
    }

    private bool TakeEntry(ulong address)
    {
        bool shares = SharesEntry(address);
        if (shares ? _count >= _entries * MostCoalesced : _entriesUsed == _entries) return false;
        if (!shares) _entriesUsed++;
        if (_count == _stores.Length) Array.Resize(ref _stores, 2 * _count);
        return true;
    }

    private bool SharesEntry(ulong address)
    {
        for (int index = _count - 1; _coalesces && index >= 0; index--)
        {
            if (_model.SameLine(_stores[index].Address, address)) return true;
        }

        return false;
    }

    private void TickNextCycle()
    {
        if (!_tickIsDue)
            system.Events.Schedule(system.Clock.TimeOf(system.Clock.CycleAt(system.Events.Now) + 1), _self.Number, 0, 0);
        _tickIsDue = true;
    }
}
