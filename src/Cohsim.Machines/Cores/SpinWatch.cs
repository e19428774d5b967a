using Cohsim.Guest.Execution;

namespace Cohsim.Machines.Cores;

/// <summary>
/// Finds out whether a core is waiting in a loop. Now and then it follows the core for two laps, an instruction at a
/// time. If those store nothing, load from the same addresses and leave the registers as they were, only a message can
/// end the loop, and its laps can be added by arithmetic. If one register counts the laps, the core is waiting too, and
/// laps can be added until the count might matter.
/// </summary>
/// <remarks>When it looks depends only on the core's own history, so it sees the same in lock step.</remarks>
internal sealed class SpinWatch(MemoryPort port)
{
    private const int FirstInterval = 64, LongestInterval = 4096, PollingInterval = 512, LongestLap = 48, LongestCount = 1 << 14;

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
    private int _firstStep;
    private bool _neededCore;

    // Of a loop that counts: the register, its step, and the laps that are sure to be like this one.
    private int _counter, _counterStep;
    private long _lapsAlike;
    private ulong _lastPc;

    /// <summary>The core calls <see cref="Look"/> before its first instruction in this cycle or later.</summary>
    public long Due { get; private set; }

    /// <summary>Whether the core's time counts as synchronization.</summary>
    public bool IsWaiting { get; private set; }

    /// <summary>Whether the loop goes on for ever unless disturbed.</summary>
    public bool IsEndless { get; private set; }

    /// <summary>Whether a message now would change what this watch does.</summary>
    public bool IsActive => IsWaiting || _lap > 0;

    /// <summary>
    /// Whether the loop goes on until <see cref="Due"/> unless disturbed, and the hart runs it without the core's help.
    /// </summary>
    public bool CanSkip => IsWaiting && _lap == 0 && _lapsAlike > 0 && !_neededCore;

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
        if (SideEffects != _sideEffects || port.StoresAreBuffered)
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
        if (_lap == 2 && _counterStep != 0)
            _lapsAlike = Math.Min(_lapsAlike, hart.RepeatsAlike(port, _lastPc, _counter, _counterStep));
        _lastPc = hart.Pc;
        if (hart.Pc == _startPc) EndLap(hart);
        else if (port.Instructions - _start.Instructions >= LongestLap) GiveUp();
    }

    /// <summary>Adds whole laps, up to but not including the last before a cycle.</summary>
    /// <remarks>That one must really run, to leave the right marks for the replacement policy.</remarks>
    public void SkipTowards(long cycle, Hart hart)
    {
        long laps = Math.Max(0, ((cycle - port.Cycle) / Lap.Cycles) - 1);
        port.Cycle += laps * Lap.Cycles;
        port.Instructions += laps * Lap.Instructions;
        port.Reads += laps * Lap.Reads;
        port.Fetches += laps * Lap.Fetches;
        if (_counterStep != 0) hart.AdvanceCounter(_counter, laps * _counterStep);
    }

    private void BeginLap(int lap) =>
        (_lap, _start, _reads, _addresses, _neededCore) =
            (lap, new(port.Cycle, port.Instructions, port.Reads, port.Fetches), port.Reads, 0, false);

    private void EndLap(Hart hart)
    {
        hart.CopyRegisters(_after);
        int changes = 0, firstCounter = _counter;
        (_counter, _counterStep) = (0, 0);
        for (int word = 0; word < _after.Length; word++)
        {
            long step = (long)(_after[word] - _before[word]);
            if (step == 0) continue;
            changes += step is 1 or -1 ? 1 : 2;
            (_counter, _counterStep) = (word, (int)step);
        }

        (_before, _after) = (_after, _before);
        if (changes > 1 || (changes == 1 && port.Reads == _start.Reads))
        {
            GiveUp();
        }
        else if (_lap == 1)
        {
            (_firstStep, _firstAddresses, _lapsAlike) = (_counterStep, _addresses, LongestCount);
            BeginLap(2);
        }
        else if ((_counter, _counterStep) != (firstCounter, _firstStep) || _addresses != _firstAddresses)
        {
            GiveUp();
        }
        else
        {
            Lap = new(port.Cycle - _start.Cycles, port.Instructions - _start.Instructions, port.Reads - _start.Reads,
                port.Fetches - _start.Fetches);
            (_lap, IsWaiting, IsEndless) = (0, true, changes == 0);
            Due = IsEndless ? long.MaxValue : port.Cycle + (_lapsAlike > 0 ? _lapsAlike * Lap.Cycles : PollingInterval);
        }
    }

    private void GiveUp()
    {
        _interval = Math.Min(_interval * 2, LongestInterval);
        (_lap, Due, _sideEffects, IsWaiting) = (0, port.Cycle + _interval, SideEffects, false);
    }

    internal readonly record struct Counts(long Cycles, long Instructions, long Reads, long Fetches);
}
