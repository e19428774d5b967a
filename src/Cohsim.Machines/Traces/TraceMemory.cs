using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>
/// What a trace's addresses need of memory. Each page gets a home. A trace has no data, so memory keeps none, unless
/// loads are checked: then every store writes a new value, and memory keeps each line that is touched.
/// </summary>
internal sealed class TraceMemory
{
    private readonly MemorySystem _system;
    private readonly Setting<long> _limit;
    private long _room;
    private ulong _value;

    public TraceMemory(MemorySystem system, Setting<long> limit)
    {
        (_system, _limit) = (system, limit);
        system.Addresses.AdoptAddresses();
        if (system.Checker is not { } checker) return;
        _room = system.Machine.Values.Get(limit);
        system.Frames.FrameShift = checker.Truth.FrameShift = system.Machine.LineShift;
    }

    /// <summary>A value that differs from the one before in every byte.</summary>
    public ulong NextValue() => _value += 0x9E3779B97F4A7C15;

    /// <summary>Makes ready for an access that goes to the cache.</summary>
    public void Touch(ulong address, int core)
    {
        _system.Addresses.Touch(address, core);
        if (_system.Checker is not { } checker || _system.Frames.Holds(address)) return;
        if ((_room -= _system.Machine.LineBytes) < 0)
        {
            throw new SimulationException(
                $"the trace touches more than run.max_memory = {_system.Machine.Values.Text(_limit)}, and run.check keeps all "
                + "of it; raise that to let it go on");
        }

        _system.Frames.Add(address, []);
        checker.Truth.Add(address, []);
    }
}
