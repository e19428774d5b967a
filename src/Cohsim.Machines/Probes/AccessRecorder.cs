using System.Text.Unicode;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Caches;

namespace Cohsim.Machines.Probes;

/// <summary>Writes a line of a trace for each access that a core counts, in the cycle in which the core begins it.</summary>
internal sealed class AccessRecorder(TraceFile file, int cores)
{
    private const int LongestLine = 96;

    // For each core, the cycle from which the delay of its next record counts.
    private readonly long[] _delayFrom = new long[cores];
    private bool _isPaused;

    public static ReadOnlySpan<byte> Header => "core,operation,address,size,pc,delay\n"u8;

    /// <summary>Drops every record so far.</summary>
    public void Restart() => file.Restart();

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
        char operation = access.Operation switch
        {
            MemoryOperation.Fetch => 'i',
            MemoryOperation.Load => 'r',
            MemoryOperation.Store or MemoryOperation.StoreConditional => 'w',
            _ => 'a',
        };
        Span<byte> line = stackalloc byte[LongestLine];
        Utf8.TryWrite(
            line, $"{core},{operation},0x{access.Address:x},{access.Size},0x{pc:x},{cycle - _delayFrom[core]}\n", out int length);
        file.Write(line[..length]);
    }

    /// <summary>A core's access is over, and it can go on in this cycle.</summary>
    public void Ended(int core, long cycle) => _delayFrom[core] = cycle;

    /// <summary>A core has waited for its store buffer, which is the memory system's time and not a delay.</summary>
    public void Waited(int core, long from, long until) => _delayFrom[core] += until - Math.Max(from, _delayFrom[core]);
}
