using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Guest.Linux;
using Cohsim.Machines.Cores;

namespace Cohsim.Machines;

/// <summary>Consecutive cores with one program and its kernel, to which they are the whole machine.</summary>
internal sealed class Partition : IHardware, IDisposable
{
    private readonly Machine _machine;
    private readonly GuestProgram _program;
    private readonly InOrderCore[] _cores;
    private readonly Boundaries _boundaries;
    private readonly RegionOfInterest _region;
    private readonly string _title;
    private readonly int _firstCore;
    private Ending? _exit;

    /// <exception cref="InputException">The program cannot be run.</exception>
    public Partition(Machine machine, int index, GuestProgram program, InOrderCore[] cores, int firstCore)
    {
        (_machine, _program, _cores, _firstCore) = (machine, program, cores, firstCore);
        _title = machine.IsDivided ? $"program {index} ({program.Name}): " : "";
        _boundaries = new(machine.Memory.Events, machine.Memory.Clock, machine.Settings.QuantumCycles, index);
        _region = new(machine.IsDivided ? Report : () => new());
        try
        {
            Kernel = new(program, this, machine.Settings.TimeSlice);
        }
        catch (SimulationException tooLarge)
        {
            throw new InputException(_title + tooLarge.Message, tooLarge);
        }

        for (int processor = 0; processor < cores.Length; processor++) cores[processor].Join(Kernel, processor);
    }

    public Kernel Kernel { get; }

    /// <summary>Null until the program has ended.</summary>
    public ProgramResult? Result { get; private set; }

    /// <summary>The program's own statistics, once it has ended.</summary>
    public StatGroup Stats { get; private set; } = new();

    /// <summary>Why the program did not simply exit, with its name if the machine has several.</summary>
    public string? Problem => Result?.Problem is { } problem ? _title + problem : null;

    public HardwareFacts Facts => _machine.Facts;

    public IReadOnlyList<IProcessor> Processors => _cores;

    public long Now => _machine.Memory.Events.Now;

    public bool LogsSystemCalls => _machine.Memory.Log?.HasSystemCalls ?? false;

    public void Start() => _boundaries.Start();

    /// <summary>The event of a boundary.</summary>
    /// <returns>Whether it ended the program.</returns>
    public bool RunBoundary()
    {
        if (Result is not null || !_boundaries.Reached()) return false;
        Kernel.Boundary();
        if (_exit is null && !Kernel.HasWorkAhead && Array.TrueForAll(_cores, core => core.IsIdle))
            _exit = Ending.Failure(Now, Hang());
        if (_exit is not { } exit) return false;
        if (_region.IsOpen) _machine.EndRegion();
        Close(exit);
        foreach (InOrderCore core in _cores) core.Halt();
        return true;
    }

    /// <summary>Takes the program's results as they stand.</summary>
    public void Close(Ending ending)
    {
        long cycle = _machine.PresentCycle;
        Stats = _region.Finish();
        foreach (InOrderCore core in _cores) core.CatchUp(cycle);
        Result = new(_program, _firstCore, _cores.Length, ending.Outcome, ending.Status, ending.Problem, _region.IsMarked)
        {
            WasStopped = _exit is null,
            TotalCycles = cycle,
            TotalInstructions = _cores.Sum(core => core.Instructions),
        };
    }

    public string DescribeHang() => _title + Hang();

    public void RequestBoundary(long time) => _boundaries.Request(time);

    public ulong AllocateFrame(int toucher, ReadOnlySpan<byte> contents)
    {
        ChargeMemory(IHardware.PageBytes);
        return _machine.Memory.AllocateFrame(_firstCore + toucher, contents);
    }

    public void FreeFrame(ulong frame)
    {
        ChargeMemory(-IHardware.PageBytes);
        _machine.Memory.FreeFrame(frame);
    }

    public void ChargeMemory(long bytes) => _machine.ChargeMemory(bytes);

    public void ForgetTranslations()
    {
        foreach (InOrderCore core in _cores) core.ForgetTranslations();
    }

    public void MarkRegion(bool begin)
    {
        if (begin)
        {
            if (!_region.IsOpen) _machine.BeginRegion();
            _region.Begin();
        }
        else if (_region.IsOpen)
        {
            _region.End();
            if (!_region.IsOpen) _machine.EndRegion();
        }
        else
        {
            Notice("the program ended a region of interest that it had not begun; that mark is ignored");
        }
    }

    public void Exit(int status, string? fault) =>
        _exit = new(Now, fault is null ? RunOutcome.Exited : RunOutcome.Faulted, status, fault);

    public void Notice(string text) => _machine.Notice(_title + text);

    public void LogSystemCall(int processor, string text) => _machine.Memory.Log?.SystemCall(_firstCore + processor, text);

    public void Dispose() => Kernel.Dispose();

    private string Hang() =>
        $"the program hangs at cycle {_machine.PresentCycle}: every thread waits, and nothing can wake one\n"
        + Kernel.DescribeThreads().TrimEnd()
        + string.Concat(_cores.Select(core => core.DescribeSpin() is { } spin ? $"\n{spin}" : ""));

    private StatGroup Report() => _machine.Report(_cores);
}
