using System.Runtime.CompilerServices;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>Where the line of an access stands, for a client that will use it again without asking.</summary>
internal readonly record struct Placement(int Slot, int Offset, bool Writable);

// The client's accesses. Several may be open, but the protocol works on one at a time for each line.
internal abstract partial class CacheController
{
    /// <summary>What <see cref="Start"/> returns for an access that has to wait.</summary>
    public const long Waiting = -1;

    // The accesses that are with the protocol or blocked, oldest first.
    private Access[] _open = new Access[2];
    private int _openCount;
    private int _freeMissBuffers;
    private bool _askedToWrite;

    // The size of the access that the protocol completed last.
    private int _completedBytes;

    public Access? OldestOpen => _openCount > 0 ? _open[0] : null;

    public sealed override ulong WaitingInstruction => FrameOf(Row).Asked ? AskedFor(Row).Instruction : 0;

    private int UpdatedBytes => Math.Max(MessagePool.WordBytes, _completedBytes);

    /// <summary>Begins an access, in the present cycle.</summary>
    /// <returns>The cycle in which its data reaches the client, or <see cref="Waiting"/> if the client will be told.</returns>
    public long Start(Access access, long cycle)
    {
        access.Line = (long)(access.Address >> _lineShift);
        access.StartCycle = access.ReadyCycle = cycle;
        (access.Row, access.Miss) = (LineTable.None, Miss.None);
        _checker?.Issued(Self.Tile, access);
        if (access.Operation == MemoryOperation.StoreConditional && !_reservation.Covers(access.Line, access.Address))
        {
            access.Result = 0;
            DropReservation();
            return cycle;
        }

        int row = Lines.Find(access.Line);
        access.Miss = Classify(access, row);
        if (access.Miss == Miss.None)
        {
            ref Frame frame = ref FrameOf(access.Row = row);
            if (access.Operation == MemoryOperation.Fetch) Caches.L1I.Used[frame.L1I] = cycle;
            else Caches.L1D.Used[frame.L1D] = cycle;
            if (!access.Writes || frame.Permission == Permission.Write)
            {
                Perform(access);
                return Finish(access);
            }

            Open(access);
            Ask(access);
            if (access.Phase != AccessPhase.Done) Fail("is exclusive, yet does not complete");
        }
        else
        {
            if (access.IsIdeal) Fabric.Ideal!.CountMiss();
            else Counters.Count(access.Miss);
            _sharing?.Missed(access);
            Open(access);
            Advance(access, row, cycle);
            if (access.Phase != AccessPhase.Done) return Waiting;
        }

        _openCount--;
        return Finish(access);
    }

    /// <summary>Whether an access would be performed at once.</summary>
    public bool WouldHit(Access access) => Classify(access, Lines.Find((long)(access.Address >> _lineShift))) == Miss.None;

    /// <summary>For a client without data: makes a load or store if it changes nothing but the line's age.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryHitUnseen(long line, bool write, long cycle)
    {
        int row = Lines.Find(line);
        if (row == LineTable.None || Caches.Inner is not null) return false;
        ref Frame frame = ref FrameOf(row);
        if (frame.L1D == TagArray.NoSlot || frame.Permission == Permission.None || (write & !frame.TakesStoresUnseen))
            return false;
        (Caches.L1D.Used[frame.L1D], frame.Unused) = (cycle, 0);
        return true;
    }

    /// <summary>The same for a fetch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryFetchUnseen(long line, long cycle)
    {
        int row = Lines.Find(line);
        if (row == LineTable.None) return false;
        ref Frame frame = ref FrameOf(row);
        if (frame.L1I == TagArray.NoSlot || frame.Permission == Permission.None) return false;
        (Caches.L1I.Used[frame.L1I], frame.Unused) = (cycle, 0);
        return true;
    }

    /// <summary>Where an access that has just ended found its line, unless that has gone again.</summary>
    public bool TryLocate(Access access, out Placement placement)
    {
        placement = default;
        if (access.Row == LineTable.None || Lines.LineOf(access.Row) != access.Line) return false;
        ref Frame frame = ref FrameOf(access.Row);
        int slot = access.Operation == MemoryOperation.Fetch ? frame.L1I : frame.L1D;
        int offset = Lines.DataOffset(access.Row);
        if (Caches.Inner is { } inner && access.Operation != MemoryOperation.Fetch && slot != TagArray.NoSlot)
        {
            slot = inner.SlotOf(access.Address);
            offset += (int)access.Address & ((1 << _lineShift) - (1 << System.Hierarchy.L1DLineShift));
        }

        placement = new(slot, offset, frame.TakesStoresUnseen);
        return slot != TagArray.NoSlot && frame.Permission != Permission.None && frame.Unused == 0;
    }

    private Miss Classify(Access access, int row)
    {
        bool code = access.Operation == MemoryOperation.Fetch, write = access.Writes;
        Miss absent = code ? Miss.Fetch : write ? Miss.Write : Miss.Read;
        if (row == LineTable.None) return absent;
        ref Frame frame = ref FrameOf(row);
        if ((code ? frame.L1I : frame.L1D) == TagArray.NoSlot || frame.Permission == Permission.None) return absent;
        return write && frame.Permission == Permission.Read ? Miss.Upgrade : Miss.None;
    }

    private void Open(Access access)
    {
        if (_openCount == _open.Length) Array.Resize(ref _open, _openCount * 2);

        // Storing a reference costs a write barrier, and it is mostly there already.
        if (_open[_openCount] != access) _open[_openCount] = access;
        _openCount++;
    }

    private void AdvanceOpenAccesses()
    {
        for (int index = 0; index < _openCount; index++)
        {
            Access access = _open[index];
            if (access.Phase == AccessPhase.Blocked) Advance(access, Lines.Find(access.Line), System.Clock.CycleFrom(Events.Now));
        }

        for (int index = 0; index < _openCount; index++)
        {
            Access access = _open[index];
            if (access.Phase != AccessPhase.Done) continue;
            _openCount--;
            for (int later = index--; later < _openCount; later++) _open[later] = _open[later + 1];
            Client.Completed(access, Finish(access));
        }
    }

    /// <summary>Takes a miss as far as it can go now.</summary>
    private void Advance(Access access, int row, long cycle)
    {
        access.Phase = AccessPhase.Blocked;
        bool permitted = row != LineTable.None
            && FrameOf(row).Permission >= (access.Writes ? Permission.Exclusive : Permission.Read);
        if (!permitted && _freeMissBuffers == 0) return;
        if (row == LineTable.None) row = AddRow(access.Line);
        ref Frame frame = ref FrameOf(row);
        if (frame.Leaving || frame.Asked) return;
        if (!Caches.Place(row, access.Operation == MemoryOperation.Fetch, cycle))
        {
            if (!frame.InAnyCache) ForgetIfAbsent(row);
            return;
        }

        access.Row = row;
        if (permitted && (!access.Writes || frame.Permission == Permission.Write)) Perform(access);
        else Ask(access);
        if (access.IsIdeal) access.ReadyCycle = IdealReadyCycle(access);
        else if (access.Phase == AccessPhase.Done) access.ReadyCycle = cycle + _delayCycles; // another private cache had it
        else if (access.Phase == AccessPhase.Asked) Counters.Requests++;
    }

    private void Ask(Access access)
    {
        (access.Phase, access.TimedOut) = (AccessPhase.Asked, false);
        FrameOf(access.Row).Asked = true;
        _freeMissBuffers--;
        BeginRule(access.Row, MessagePool.None, access.IsIdeal);
        RunAccessRule(access.Row, _askedToWrite = access.Writes);
        if (!Stalled) return;
        access.Phase = AccessPhase.Blocked;
        FrameOf(access.Row).Asked = false;
        _freeMissBuffers++;
    }

    private Access AskedFor(int row)
    {
        int index = 0;
        while (_open[index].Phase != AccessPhase.Asked || _open[index].Row != row) index++;
        return _open[index];
    }

    private bool Reserves() => FrameOf(Row).Asked && AskedFor(Row).Operation == MemoryOperation.LoadReserved;

    // Inline hits leave no trace here, so the client loses its grants, and must come back for its next access.
    private bool StaysUnused(byte times)
    {
        ref Frame frame = ref FrameOf(Row);
        if (frame.Permission != Permission.None && frame.InL1) TellClientOfChange(ref frame, frame.Asked || IsIntervention);
        return CountUnused(ref frame.Unused, times);
    }

    private void Complete()
    {
        ref Frame frame = ref FrameOf(Row);
        if (!frame.Asked) Fail("completes an access that nobody waits for, on");
        Access access = AskedFor(Row);
        frame.Asked = false;
        _freeMissBuffers++;
        access.ReadyCycle = access.IsIdeal ? IdealReadyCycle(access)
            : System.Clock.CycleFrom(Events.Now) + (access.Miss == Miss.None ? 0 : _fillCycles);
        if (Laps is not null && access.Miss != Miss.None && !access.IsIdeal) Laps.Completed(access.Miss, Incoming);
        if (access.Miss != Miss.None && !access.IsIdeal) NoteMissTime(access.ReadyCycle - access.StartCycle, access.TimedOut);
        frame.Dirty |= access.Writes;
        _completedBytes = access.Size;
        Perform(access);
    }

    // The cycle of a load or store is its own to spend, which leaves time for one intervention.
    private long IdealReadyCycle(Access access) =>
        Math.Max(access.StartCycle, System.Clock.CycleFrom(Events.Now) - (access.Operation == MemoryOperation.Fetch ? 0 : 1));

    private void Perform(Access access)
    {
        access.Phase = AccessPhase.Done;
        if (access.Operation == MemoryOperation.StoreConditional)
        {
            // The line may have been taken while the access waited.
            bool reserved = _reservation.Covers(access.Line, access.Address);
            DropReservation();
            access.Result = 0;
            if (!reserved) return;
        }

        ref Frame frame = ref FrameOf(access.Row);
        frame.Unused = 0;
        if (access.Operation == MemoryOperation.LoadReserved)
        {
            bool hold = access.Miss != Miss.None || !(frame.Stalled.Any || Domain.Bus?.IsWanted(access.Line) == true);
            hold &= _reservation.MayHoldAgain(access.Line, missed: access.Miss != Miss.None);
            _reservation.Take(access.Line, access.Address, Events.Now, hold);
        }
        else if (access.Writes)
        {
            frame.Written = true;
            Caches.RemoveFromL1I(ref frame);
        }

        Span<byte> line = Lines.Data(access.Row), bytes = line.Slice((int)access.Address & (line.Length - 1), access.Size);
        _checker?.Before(Self.Tile, access, bytes);
        access.Perform(bytes);
        _checker?.After(Self.Tile, access, bytes);
    }

    // A store that misses here is on its way to the L2 in any case, and so waits no longer than one that hits.
    private void PassWriteThrough(WriteThroughCache inner, Access access)
    {
        // A line that was taken away again before its load ended must leave no part behind.
        bool stays = Lines.LineOf(access.Row) == access.Line && FrameOf(access.Row).Permission != Permission.None
            && FrameOf(access.Row).L1D != TagArray.NoSlot;
        if (inner.Use(access.Address, allocate: stays && !access.Writes, access.StartCycle) || access.Miss != Miss.None) return;
        Caches.UseL2(in FrameOf(access.Row), access.StartCycle);
        if (access.IsIdeal) return;
        access.Miss = access.Writes ? Miss.Write : Miss.Read;
        Counters.Count(access.Miss);
        if (access.Operation != MemoryOperation.Store) access.ReadyCycle += System.Hierarchy.L2Cycles;
    }

    private long Finish(Access access)
    {
        access.Phase = AccessPhase.None;
        _sharing?.Finished(Self.Tile, access);
        if (Caches.Inner is { } inner && access.Operation != MemoryOperation.Fetch) PassWriteThrough(inner, access);
        if (access.Miss != Miss.None && !access.IsIdeal)
            System.MissLatencies.Record(access.Miss, access.ReadyCycle - access.StartCycle);
        return access.ReadyCycle;
    }
}
