using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;

namespace Cohsim.Machines.Probes;

/// <summary>Writes a line of a trace for each access that a core counts, in the cycle in which the core begins it.</summary>
internal sealed class AccessRecorder
{
    private const int LongestLine = 96;

    private readonly TraceFile _file;

    // For each core, the cycle from which the delay of its next record counts.
    private readonly long[] _delayFrom;
    private readonly byte[] _line = new byte[LongestLine];
    private int _length;
    private bool _isPaused;

    public AccessRecorder(TraceFile file, int cores)
    {
        (_file, _delayFrom) = (file, new long[cores]);
        file.Write(Header);
    }

    public static ReadOnlySpan<byte> Header => "core,operation,address,size,pc,delay\n"u8;

    /// <summary>Drops every record so far.</summary>
    public void Restart()
    {
        _file.Restart();
        _file.Write(Header);
    }

    public void Pause() => _isPaused = true;

    /// <summary>Records again, with no delay for the time before a cycle.</summary>
    public void Resume(long cycle)
    {
        _isPaused = false;
        foreach (ref long from in _delayFrom.AsSpan()) from = Math.Max(from, cycle);
    }

    public void Began(int core, Access access, ulong pc, long cycle)
    {
        if (_isPaused) return;
        ReadOnlySpan<byte> operation = access.Operation switch
        {
            MemoryOperation.Fetch => ",i,0x"u8,
            MemoryOperation.Load => ",r,0x"u8,
            MemoryOperation.Store or MemoryOperation.StoreConditional => ",w,0x"u8,
            _ => ",a,0x"u8,
        };

        // An interpolated string would box its numbers until the JIT has optimised it.
        _length = 0;
        Append((ulong)core, "", operation);
        Append(access.Address, "x", ","u8);
        Append((ulong)access.Size, "", ",0x"u8);
        Append(pc, "x", ","u8);
        Append((ulong)(cycle - _delayFrom[core]), "", "\n"u8);
        _file.Write(_line.AsSpan(0, _length));
    }

    /// <summary>A core's access is over, and it can go on in this cycle.</summary>
    public void Ended(int core, long cycle) => _delayFrom[core] = cycle;

    /// <summary>A core has waited for its store buffer, which is the memory system's time and not a delay.</summary>
    public void Waited(int core, long from, long until) => _delayFrom[core] += until - Math.Max(from, _delayFrom[core]);

    private void Append(ulong number, ReadOnlySpan<char> format, ReadOnlySpan<byte> then)
    {
        number.TryFormat(_line.AsSpan(_length), out int digits, format);
        then.CopyTo(_line.AsSpan(_length + digits));
        _length += digits + then.Length;
    }
}
