using Cohsim.Guest.Execution;

namespace Cohsim.Machines.Cores;

/// <summary>
/// Finds out whether a core is waiting in a loop. Now and then it follows the core for two laps, an instruction at a
/// time. If those store nothing, load from the same addresses and leave the registers as they were, only a message can
/// end the loop, and its laps can be added by arithmetic. If one register counts the laps, the core is waiting too,
/// but may give up by itself.
/// </summary>
/// <remarks>When it looks depends only on the core's own history, so it sees the same in lock step.</remarks>
internal sealed class SpinWatch(MemoryPort port)
{
    private const int FirstInterval = 64, LongestInterval = 4096, PollingInterval = 512, LongestLap = 48;

    private ulong[] _before = new ulong[Hart.RegisterWords];
    private ulong[] _after = new ulong[Hart.RegisterWords];
    private int _interval;
    private long _sideEffects;

    // The lap being followed: 0 for none, else 1 or 2.
    private int _lap;
    private ulong _startPc;
    private Counts _start;
    private long _reads;
    private ulong _addresses, _firstAddresses;
    private int _firstChanges;
    private bool _neededCore;

    /// <summary>The core calls <see cref="Look"/> before its first instruction in this cycle or later.</summary>
    public long Due { get; private set; }

    /// <summary>Whether the core's time counts as synchronization.</summary>
    public bool IsWaiting { get; private set; }

    /// <summary>Whether the loop goes on for ever unless disturbed.</summary>
    public bool IsEndless { get; private set; }

    /// <summary>Whether a message now would change what this watch does.</summary>
    public bool IsActive => IsWaiting || _lap > 0;

    /// <summary>Whether the loop is endless and the hart runs it without the core's help.</summary>
    public bool CanSkip => IsEndless && !_neededCore;

    /// <summary>What one lap adds.</summary>
    public Counts Lap { get; private set; }

    private long SideEffects => port.Writes + port.CounterReads;

    /// <summary>Forgets what it has seen, because something happened to the core in this cycle.</summary>
    public void Restart(long cycle)
    {
        (_lap, _interval, Due, _sideEffects) = (0, FirstInterval, cycle + FirstInterval, SideEffects);
        IsWaiting = IsEndless = false;
    }

    /// <summary>The core made a hit on the hart's behalf.</summary>
    public void NoteHelp() => _neededCore = true;

    public void Look(Hart hart)
    {
        if (SideEffects != _sideEffects)
        {
            GiveUp();
            return;
        }

        Due = port.Cycle + 1;
        if (_lap == 0)
        {
            hart.CopyRegisters(_before);
            _startPc = hart.Pc;
            BeginLap(1);
            return;
        }

        if (port.Reads != _reads) (_reads, _addresses) = (port.Reads, (_addresses * 0x100000001B3) + port.LastRead);
        if (hart.Pc == _startPc) EndLap(hart);
        else if (port.Instructions - _start.Instructions >= LongestLap) GiveUp();
    }

    /// <summary>Adds whole laps of an endless loop, up to but not including the last before a cycle.</summary>
    /// <remarks>That one must really run, to leave the right marks for the replacement policy.</remarks>
    public void SkipTowards(long cycle)
    {
        long laps = Math.Max(0, ((cycle - port.Cycle) / Lap.Cycles) - 1);
        port.Cycle += laps * Lap.Cycles;
        port.Instructions += laps * Lap.Instructions;
        port.Reads += laps * Lap.Reads;
        port.Fetches += laps * Lap.Fetches;
    }

    private void BeginLap(int lap) =>
        (_lap, _start, _reads, _addresses, _neededCore) = (lap, new(port.Cycle, port.Instructions, port.Reads, port.Fetches), port.Reads, 0, false);

    private void EndLap(Hart hart)
    {
        hart.CopyRegisters(_after);
        int changes = 0;
        for (int word = 0; word < _after.Length; word++)
        {
            long step = (long)(_after[word] - _before[word]);
            changes += step == 0 ? 0 : step is 1 or -1 ? 1 : 2;
        }

        (_before, _after) = (_after, _before);
        if (changes > 1 || (changes == 1 && port.Reads == _start.Reads))
        {
            GiveUp();
        }
        else if (_lap == 1)
        {
            (_firstChanges, _firstAddresses) = (changes, _addresses);
            BeginLap(2);
        }
        else if (changes != _firstChanges || _addresses != _firstAddresses)
        {
            GiveUp();
        }
        else
        {
            Lap = new(port.Cycle - _start.Cycles, port.Instructions - _start.Instructions, port.Reads - _start.Reads, port.Fetches - _start.Fetches);
            (_lap, IsWaiting, IsEndless) = (0, true, changes == 0);
            Due = IsEndless ? long.MaxValue : port.Cycle + PollingInterval;
        }
    }

    private void GiveUp()
    {
        _interval = Math.Min(_interval * 2, LongestInterval);
        (_lap, Due, _sideEffects, IsWaiting) = (0, port.Cycle + _interval, SideEffects, false);
    }

    internal readonly record struct Counts(long Cycles, long Instructions, long Reads, long Fetches);
}
