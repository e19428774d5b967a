using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Cores;
using Cohsim.Machines.Memory;

namespace Cohsim.Machines.Probes;

/// <summary>
/// Keeps a second memory, which every store updates at once, and compares every load with it. A plain load may return
/// any value that was current between its issue and its completion; as a core has one load open at a time, none of
/// those is older than what the core has seen. An atomic operation must read the latest. And where the core has
/// buffered a store to the same bytes, a load must return the newest such.
/// </summary>
/// <remarks>Where stores are not atomic, a <see cref="WriteOrderChecker"/> judges what the caches return.</remarks>
internal sealed class LoadChecker(MemorySystem system)
{
    // The cores with an open load, as a list for each line.
    private readonly Dictionary<long, int> _firstReader = [];
    private readonly int[] _nextReader = new int[system.Machine.Cores];

    // For each core, the values that stores replaced while its load was open, end to end.
    private readonly List<byte>[] _replaced = [.. Enumerable.Range(0, system.Machine.Cores).Select(_ => new List<byte>())];

    private readonly Access[] _loads = new Access[system.Machine.Cores];

    // For each core, its stores that have not been performed, oldest first.
    private readonly List<BufferedStore>[] _buffered =
        [.. Enumerable.Range(0, system.Machine.Cores).Select(_ => new List<BufferedStore>())];

    private WriteOrderChecker? _order;

    public FrameStore Truth { get; } = new();

    public long Checked { get; private set; }

    public void AllowLaggingCopies() => _order = new(system, Truth);

    public void Issued(int core, Access access)
    {
        if (access.Writes) return;
        _order?.LoadIssued(core, LineOf(access));
        _loads[core] = access;
        _replaced[core].Clear();
        _nextReader[core] = _firstReader.GetValueOrDefault(LineOf(access), -1);
        _firstReader[LineOf(access)] = core;
    }

    public void Buffered(int core, BufferedStore store) => _buffered[core].Add(store);

    /// <summary>The load has taken its result from the core's store buffer.</summary>
    public void Forwarded(int core, Access load)
    {
        Checked++;
        for (int at = 0; at < load.Size; at++)
        {
            if (NewestBuffered(core, load.Address + (ulong)at) != (byte)(load.Result >> (8 * at))) throw NotOwnStore(core, load);
        }
    }

    /// <summary>The access is about to be performed on these bytes of the core's copy.</summary>
    public void Before(int core, Access access, ReadOnlySpan<byte> bytes)
    {
        if (!access.Writes) Close(core, LineOf(access));
        if (_buffered[core].Count > 0) CheckAgainstBuffer(core, access);
        _order?.Check(core, LineOf(access), access.Writes);
        if (access.Operation is MemoryOperation.Store or MemoryOperation.StoreConditional) return;
        Checked++;
        if (_order is not null) return;
        ReadOnlySpan<byte> latest = Truth.Read(access.Address, access.Size);
        if (bytes.SequenceEqual(latest) || !Truth.Holds(access.Address) || (!access.Writes && WasCurrent(core, bytes))) return;

        int at = bytes.Length <= 8 ? 0 : bytes.CommonPrefixLength(latest), shown = Math.Min(8, bytes.Length - at);
        throw system.ProtocolError(
            $"stale load: core {core} read 0x{Access.ReadNumber(bytes.Slice(at, shown)):x} at physical address "
            + $"0x{access.Address + (ulong)at:x}, "
            + $"where the latest store left 0x{Access.ReadNumber(latest.Slice(at, shown)):x}",
            LineOf(access));
    }

    /// <summary>The access has been performed, and left these bytes.</summary>
    public void After(int writer, Access access, ReadOnlySpan<byte> bytes)
    {
        if (!access.Writes || access.Operation == MemoryOperation.LoadReserved) return;
        _order?.BeforeWrite(writer, LineOf(access));
        for (int core = _firstReader.GetValueOrDefault(LineOf(access), -1); core >= 0; core = _nextReader[core])
        {
            Access load = _loads[core];
            if (load.Address - access.Address < (ulong)access.Size || access.Address - load.Address < (ulong)load.Size)
                _replaced[core].AddRange(Truth.Read(load.Address, load.Size));
        }

        Truth.Write(access.Address, bytes);
    }

    private long LineOf(Access access) => (long)(access.Address >> system.Machine.LineShift);

    private byte? NewestBuffered(int core, ulong address)
    {
        for (int index = _buffered[core].Count - 1; index >= 0; index--)
        {
            BufferedStore store = _buffered[core][index];
            if (store.Overlaps(address, 1)) return (byte)(store.Value >> (8 * (int)(address - store.Address)));
        }

        return null;
    }

    // The only access that may touch buffered bytes in the cache is the oldest store to them. Fetches are not ordered.
    private void CheckAgainstBuffer(int core, Access access)
    {
        List<BufferedStore> stores = _buffered[core];
        int index = 0;
        while (index < stores.Count && !stores[index].Overlaps(access.Address, access.Size)) index++;
        if (index == stores.Count || access.Operation == MemoryOperation.Fetch) return;
        BufferedStore oldest = stores[index];
        if (access.Operation != MemoryOperation.Store
            || (oldest.Address, oldest.Size, oldest.Value) != (access.Address, access.Size, access.Operand))
            throw NotOwnStore(core, access);
        stores.RemoveAt(index);
    }

    private SimulationException NotOwnStore(int core, Access access) => system.ProtocolError(
        $"stale access: at physical address 0x{access.Address:x}, core {core} missed a store in its own buffer", LineOf(access));

    private bool WasCurrent(int core, ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> values = CollectionsMarshal.AsSpan(_replaced[core]);
        for (; !values.IsEmpty; values = values[bytes.Length..])
        {
            if (values.StartsWith(bytes)) return true;
        }

        return false;
    }

    private void Close(int core, long line)
    {
        int reader = _firstReader[line];
        if (reader != core)
        {
            while (_nextReader[reader] != core) reader = _nextReader[reader];
            _nextReader[reader] = _nextReader[core];
        }
        else if (_nextReader[core] >= 0)
        {
            _firstReader[line] = _nextReader[core];
        }
        else
        {
            _firstReader.Remove(line);
        }
    }
}
