using System.Runtime.InteropServices;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Memory;

namespace Cohsim.Machines.Probes;

/// <summary>
/// Keeps a second memory, which every store updates at once, and compares every load with it. A plain load may return
/// any value that was current between its issue and its completion; as a core has one access open at a time, none of
/// those is older than what the core has seen. An atomic operation must read the latest.
/// </summary>
internal sealed class LoadChecker(MemorySystem system)
{
    // The cores with an open load, as a list for each line.
    private readonly Dictionary<long, int> _firstReader = [];
    private readonly int[] _nextReader = new int[system.Machine.Cores];

    // For each core, the values that stores replaced while its load was open, end to end.
    private readonly List<byte>[] _replaced = [.. Enumerable.Range(0, system.Machine.Cores).Select(_ => new List<byte>())];

    public FrameStore Truth { get; } = new();

    public long Checked { get; private set; }

    public void Issued(int core, Access access)
    {
        if (access.Writes) return;
        _replaced[core].Clear();
        _nextReader[core] = _firstReader.GetValueOrDefault(LineOf(access), -1);
        _firstReader[LineOf(access)] = core;
    }

    /// <summary>The access is about to be performed on these bytes of the core's copy.</summary>
    public void Before(int core, Access access, ReadOnlySpan<byte> bytes)
    {
        if (!access.Writes) Close(core, LineOf(access));
        if (access.Operation is MemoryOperation.Store or MemoryOperation.StoreConditional) return;
        Checked++;
        ReadOnlySpan<byte> latest = Truth.Read(access.Address, access.Size);
        if (bytes.SequenceEqual(latest) || !Truth.Holds(access.Address) || (!access.Writes && WasCurrent(core, bytes))) return;

        int at = bytes.Length <= 8 ? 0 : bytes.CommonPrefixLength(latest), shown = Math.Min(8, bytes.Length - at);
        throw system.ProtocolError(
            $"stale load: core {core} read 0x{Access.ReadNumber(bytes.Slice(at, shown)):x} at physical address 0x{access.Address + (ulong)at:x}, "
            + $"where the latest store left 0x{Access.ReadNumber(latest.Slice(at, shown)):x}",
            LineOf(access));
    }

    /// <summary>The access has been performed, and left these bytes.</summary>
    public void After(Access access, ReadOnlySpan<byte> bytes)
    {
        if (!access.Writes || access.Operation == MemoryOperation.LoadReserved) return;
        for (int core = _firstReader.GetValueOrDefault(LineOf(access), -1); core >= 0; core = _nextReader[core])
        {
            Access load = system.Caches[core].Access;
            if (load.Address < access.Address + (ulong)access.Size && access.Address < load.Address + (ulong)load.Size)
                _replaced[core].AddRange(Truth.Read(load.Address, load.Size));
        }

        Truth.Write(access.Address, bytes);
    }

    private long LineOf(Access access) => (long)(access.Address >> system.Machine.LineShift);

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
