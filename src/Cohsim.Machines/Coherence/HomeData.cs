using Cohsim.Engine;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Memory;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>
/// The bytes of a home's lines: its slice of a shared L2, if there is one, and the miss and write-back buffers in front
/// of memory. To the protocol they are all just the home's copy.
/// </summary>
internal sealed class HomeData(MemorySystem system, HomeController home)
{
    private readonly Fabric _fabric = system.Fabric;
    private readonly MessagePool _pool = system.Fabric.Pool;
    private readonly LineTable _lines = home.Lines;
    private readonly Component _memory = system.Addresses.MemoryOf(home.Self.Tile);
    private readonly long _readTime =
        system.Hierarchy.SharedL2 is null ? system.Controllers.HomeReadTime : system.Clock.TimeOf(system.Hierarchy.L2Cycles);
    private readonly bool _isMemory = system.Controllers.HomeIsMemory;
    private readonly bool _worksWhileReading = system.Outer.Traits.HomeWorksWhileReading;
    private readonly Queue<int> _awaitingBuffer = new();
    private int _freeMissBuffers = system.Controllers.MissBuffers;
    private long _reads, _misses, _writebacks;

    public TagArray? L2 { get; } = system.Hierarchy.SharedL2 is { } shape
        ? new(shape, system.Machine.Seed, home.Self.Tile)
        : null;

    /// <summary>Sends a message, with the line's bytes if it is to have them, as soon as they are at hand.</summary>
    public void Send(int row, int message, bool withData, long departure)
    {
        if (FollowsRead(row, _pool[message].Body.Kind) || (withData && !IsAtHand(row))) Hold(row, message, withData, departure);
        else _fabric.Send(message, departure + (withData ? Attach(row, message) : 0));
    }

    public bool IsAtHand(int row) => _isMemory || home.RecordOf(row).HasData;

    /// <summary>Gives a message the line's bytes, which are at hand.</summary>
    /// <returns>How long it takes to read them.</returns>
    public long Attach(int row, int message)
    {
        _pool.Attach(message, _isMemory ? system.Frames.Read(AddressOf(row), system.Machine.LineBytes) : _lines.Data(row));

        // A word that is passed on comes from its message, and needs no read.
        if (_fabric.UpdatesWord(_pool[message].Body.Kind) && _pool.UpdatedBytes(message) < system.Machine.LineBytes) return 0;
        if (!_pool[message].IsIdeal) _reads++;
        if (home.RecordOf(row).L2 is var slot and not TagArray.NoSlot) L2!.Used[slot] = home.Stamp();
        return _readTime;
    }

    /// <summary>Whether a message must wait for the row's read of memory, which newer bytes must not cross.</summary>
    public bool HoldsUp(int row, int message) => !_worksWhileReading || _pool[message].HasData || home.RecordOf(row).HasData;

    /// <summary>Whether a message that is sent now must leave behind those which wait for such a read.</summary>
    public bool FollowsRead(int row, byte kind) =>
        home.RecordOf(row).Reading && (!_worksWhileReading || HoldsOrdered(row, _fabric.ClassOf(kind)));

    /// <summary>The row's bytes have just been replaced by newer ones.</summary>
    public void Written(int row, bool ideal, long departure)
    {
        if (_isMemory)
        {
            system.Frames.Write(AddressOf(row), _lines.Data(row));
            if (!ideal) _writebacks++;
            return;
        }

        ref HomeRecord record = ref home.RecordOf(row);
        record.HasData = record.Dirty = true;
        Keep(row, departure);
    }

    /// <summary>Takes a line out of the L2, and writes it back if it is dirty.</summary>
    public void Evict(int row, long departure)
    {
        ref HomeRecord record = ref home.RecordOf(row);
        L2!.Empty(record.L2);
        record.L2 = TagArray.NoSlot;
        if (record.Dirty) _writebacks++;
        Drain(row, departure);
    }

    /// <summary>Takes memory's answer to a read or a write.</summary>
    public void Answered(int row, int answer, long departure)
    {
        ref HomeRecord record = ref home.RecordOf(row);
        if (_pool[answer].Body.Kind == (byte)OwnKind.MemoryAck)
        {
            record.Writing = false;
            if (record.L2 == TagArray.NoSlot) Drain(row, departure);
            return;
        }

        for (int message = record.Outbox, next; message != MessagePool.None; message = next)
        {
            next = _pool[message].Next;
            if (_pool[message].HasData) _pool.Attach(message, _pool.Data(answer));
            _fabric.Send(message, departure);
        }

        record.Outbox = MessagePool.None;
        if (!record.HasData) MessagePool.CopyLine(_pool.Data(answer), _lines.Data(row));
        record.HasData = true;
        Keep(row, departure);
        if (_pool[answer].IsIdeal) return;
        if (_awaitingBuffer.TryDequeue(out int waiting)) Read(waiting, departure);
        else _freeMissBuffers++;
    }

    public void Report(StatGroup stats)
    {
        if (L2 is not null) L2Statistics.Report(stats, _reads, _misses, _writebacks);
        if (_isMemory) MemoryController.ReportLines(stats.Group("memory"), _reads, _writebacks);
    }

    private ulong AddressOf(int row) => (ulong)_lines.LineOf(row) << system.Machine.LineShift;

    private bool HoldsOrdered(int row, int network)
    {
        if (!_fabric.Plan.KeepsOrderIn(network)) return false;
        int held = home.RecordOf(row).Outbox;
        while (held != MessagePool.None && _fabric.ClassOf(_pool[held].Body.Kind) != network) held = _pool[held].Next;
        return held != MessagePool.None;
    }

    // What a rule sends after data that must come from memory waits with it, and so keeps its order.
    private void Hold(int row, int message, bool withData, long departure)
    {
        ref HomeRecord record = ref home.RecordOf(row);
        bool first = !record.Reading;
        _pool[message].HasData = withData;
        if (withData && !_pool[message].IsIdeal) _reads++;
        ref int last = ref record.Outbox;
        while (last != MessagePool.None) last = ref _pool[last].Next;
        last = message;
        if (!first) return;

        if (_pool[message].IsIdeal)
        {
            Read(row, departure, ideal: true);
            return;
        }

        _misses++;
        if (_freeMissBuffers == 0)
        {
            _awaitingBuffer.Enqueue(row);
            return;
        }

        _freeMissBuffers--;
        Read(row, departure);
    }

    private void Read(int row, long departure, bool ideal = false) =>
        _fabric.Send(_pool.Add(_lines.LineOf(row), Message.Of(OwnKind.MemoryRead), home.Self, _memory, ideal), departure);

    // An inclusive L2 gave the line its slot before the protocol ran. Any other finds one now.
    private void Keep(int row, long departure)
    {
        ref HomeRecord record = ref home.RecordOf(row);
        if (record.L2 != TagArray.NoSlot) return;
        if (L2 is null || home.Inclusive)
        {
            Drain(row, departure);
            return;
        }

        int slot = L2.SlotFor(system.Addresses.IndexAtHome(_lines.LineOf(row))), victim = L2[slot];
        if (victim != LineTable.None)
        {
            Evict(victim, departure);
            home.LookAgainAt(victim);
        }

        L2.Fill(record.L2 = slot, row, home.Stamp());
    }

    // The row keeps the bytes until memory has them, and has one write under way at most, so nothing can overtake it.
    private void Drain(int row, long departure)
    {
        ref HomeRecord record = ref home.RecordOf(row);
        if (record.Writing) return;
        record.HasData = record.Writing = record.Dirty;
        record.Dirty = false;
        if (!record.Writing) return;
        int write = _pool.Add(_lines.LineOf(row), Message.Of(OwnKind.MemoryWrite), home.Self, _memory);
        _pool.Attach(write, _lines.Data(row));
        _fabric.Send(write, departure);
    }
}
