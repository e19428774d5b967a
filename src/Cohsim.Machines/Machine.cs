using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Guest.Linux;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Cores;
using Cohsim.Machines.Probes;

namespace Cohsim.Machines;

/// <summary>Cores on a memory system, running one program under the emulated kernel.</summary>
internal sealed class Machine : IHardware, IDisposable
{
    private const int EventsBetweenPolls = 1 << 15;
    private const int InterruptedStatus = 130, FailedStatus = 70;

    private static readonly Statistic Cycles = new("cycles", "cycles", "Simulated time, in cycles of the cores' clock.");
    private static readonly Statistic Nanoseconds = new("nanoseconds", "ns", "Simulated time.");

    private readonly RunOptions _options;
    private readonly InOrderCore[] _cores;
    private readonly Kernel _kernel;
    private readonly RegionOfInterest _region;
    private readonly List<string> _notices = [];
    private readonly HashSet<string> _noticed = [];
    private long _memoryBytes;
    private Ending _ending;

    public Machine(MachineSettings settings, GuestProgram program, RunOptions options)
    {
        _options = options;
        Settings = new(settings);
        Memory = new(settings, Settings.Check);
        if (options.Log is { } log) Memory.Log = new RunLog(log, Memory);
        if (options.Log?.Cores?.Any(core => core >= settings.Cores) == true)
            throw new InputException(
                $"the log is to show a core that the machine lacks; its cores are 0 to {settings.Cores - 1}");

        Boundaries = new(Memory.Events, Memory.Clock, Settings.QuantumCycles);
        long endOfTime = Memory.Clock.CycleAt(Boundaries.EndOfTime);
        LastCycle = Math.Min(Settings.MaxCycles ?? endOfTime, endOfTime);
        _ending = new(Memory.Clock.TimeOf(LastCycle), RunOutcome.Failed, FailedStatus, LastCycle == endOfTime
            ? "the run reached 26 days of simulated time, which is the limit"
            : $"the run reached run.max_cycles = {LastCycle}; raise that to let it finish");
        _region = new(Report);
        Recorder = options.Trace is { } trace ? new(trace, settings.Cores) : null;
        _cores = [.. Memory.Caches.Select(cache => new InOrderCore(this, cache))];
        Facts = FactsOf(settings, Memory.Hierarchy, Settings.MaxMemory);
        try
        {
            _kernel = new(program, this, Settings.TimeSlice);
        }
        catch (SimulationException tooLarge)
        {
            throw new InputException(tooLarge.Message, tooLarge);
        }
    }

    public RunSettings Settings { get; }

    public MemorySystem Memory { get; }

    public Boundaries Boundaries { get; }

    public CodeCache Code { get; } = new();

    public AccessRecorder? Recorder { get; }

    public Kernel Kernel => _kernel;

    /// <summary>The cycle that no core may reach.</summary>
    public long LastCycle { get; }

    /// <summary>Cores that are known to spin for ever, unless disturbed, and are stepped all the same.</summary>
    public int SteppedSpinners { get; set; }

    public HardwareFacts Facts { get; }

    public IReadOnlyList<IProcessor> Processors => _cores;

    public long Now => Memory.Events.Now;

    public bool LogsSystemCalls => Memory.Log?.HasSystemCalls ?? false;

    /// <summary>The present, or the end of the run if the event just taken lies beyond that.</summary>
    private long Present => Math.Min(Now, _ending.Time);

    public RunResult Run()
    {
        try
        {
            Boundaries.Start();
            while (RunSomeEvents()) Poll();
        }
        catch (SimulationException failure)
        {
            _ending = new(Now, RunOutcome.Failed, FailedStatus, failure.Message);
        }

        StatGroup stats = _region.Finish();
        foreach (InOrderCore core in _cores) core.CatchUp(Memory.Clock.CycleAt(Present));
        return new(
            Memory.Machine.Values, _ending.Outcome, _ending.Status, _ending.Problem, _region.IsMarked, stats, HostSeconds: 0)
        {
            TotalCycles = Memory.Clock.CycleAt(Present),
            TotalInstructions = Instructions(),
            Notices = _notices,
        };
    }

    /// <summary>The error for a run in which nothing will ever happen again.</summary>
    public SimulationException Hang()
    {
        if (Memory.Deadlock() is { } deadlock) return deadlock;
        string spins = string.Concat(_cores.Select(core => core.DescribeSpin() is { } spin ? $"\n{spin}" : ""));
        return new($"the program hangs at cycle {Memory.Clock.CycleAt(Now)}: every thread waits, and nothing can wake one\n"
            + _kernel.DescribeThreads().TrimEnd() + spins);
    }

    public void RequestBoundary(long time) => Boundaries.Request(time);

    public ulong AllocateFrame(int toucher, ReadOnlySpan<byte> contents)
    {
        ChargeMemory(IHardware.PageBytes);
        return Memory.AllocateFrame(toucher, contents);
    }

    public void FreeFrame(ulong frame)
    {
        ChargeMemory(-IHardware.PageBytes);
        Memory.FreeFrame(frame);
    }

    public void ChargeMemory(long bytes)
    {
        if (bytes > Settings.MaxMemory - _memoryBytes)
            throw new SimulationException(
                $"the program needs more memory than run.max_memory = {Settings.MaxMemoryText}; raise that to let it go on");
        _memoryBytes += bytes;
    }

    public void ForgetTranslations()
    {
        foreach (InOrderCore core in _cores) core.ForgetTranslations();
    }

    public void MarkRegion(bool begin)
    {
        if (begin) BeginRegion();
        else if (_region.IsOpen) EndRegion();
        else Notice("the program ended a region of interest that it had not begun; that mark is ignored");
    }

    /// <summary>At a boundary: the machine's statistics and probes count from now on, if they do not yet.</summary>
    public void BeginRegion()
    {
        if (!_region.IsMarked)
        {
            Memory.Sharing?.Restart();
            Recorder?.Restart();
        }

        if (!_region.IsOpen)
        {
            Memory.Sharing?.IsPaused = false;
            Recorder?.Resume(Memory.Clock.CycleAt(Now));
        }

        _region.Begin();
    }

    /// <summary>At a boundary: undoes one <see cref="BeginRegion"/>.</summary>
    public void EndRegion()
    {
        _region.End();
        if (_region.IsOpen) return;
        Memory.Sharing?.IsPaused = true;
        Recorder?.Pause();
    }

    public void Exit(int status, string? fault) =>
        _ending = new(Now, fault is null ? RunOutcome.Exited : RunOutcome.Faulted, status, fault);

    public void Notice(string text)
    {
        if (!_noticed.Add(text)) return;
        _notices.Add(text);
        _options.Notice?.Invoke(text);
    }

    public void LogSystemCall(int processor, string text) => Memory.Log?.SystemCall(processor, text);

    public void Dispose() => _kernel.Dispose();

    private static HardwareFacts FactsOf(MachineSettings machine, HierarchySettings caches, long memoryBytes)
    {
        CacheFacts Of(CacheShape? shape) => shape is null ? default : new((long)shape.Slots * machine.LineBytes, shape.Ways);
        return new(machine.Hertz, machine.LineBytes, memoryBytes, machine.Seed, Of(caches.L1I), Of(caches.L1D),
            Of(caches.SharedL2 ?? caches.PrivateL2));
    }

    /// <returns>False when the run has ended.</returns>
    private bool RunSomeEvents()
    {
        MemorySystem memory = Memory;
        EventQueue events = memory.Events;
        for (int count = 0; count < EventsBetweenPolls; count++)
        {
            if (!events.TryTake(out int number, out int message)) return events.Now >= _ending.Time ? false : throw Hang();
            if (events.Now >= _ending.Time) return false;
            Component component = new((ushort)number);
            if (component.Part == Part.Core) _cores[component.Tile].Tick(alarm: message != 0);
            else if (component.Part == Part.StoreBuffer) _cores[component.Tile].Stores!.Tick();
            else if (component.Part != Part.Kernel) memory.Deliver(component, message);
            else RunBoundary();
        }

        return true;
    }

    private void RunBoundary()
    {
        if (!Boundaries.Reached()) return;
        _kernel.Boundary();
        if (Now < _ending.Time && !_kernel.HasWorkAhead && Array.TrueForAll(_cores, core => core.IsIdle)) throw Hang();
    }

    private void Poll()
    {
        _options.Progress?.Invoke(new(Memory.Clock.CycleAt(Now), Instructions()));

        // No core has passed the next boundary, so there the statistics are those of one moment.
        long boundary = Memory.Clock.TimeOf(Boundaries.NextCycle);
        if (_options.Cancellation.IsCancellationRequested && boundary < _ending.Time)
            _ending = new(boundary, RunOutcome.Interrupted, InterruptedStatus, "the run was interrupted");
    }

    private long Instructions()
    {
        long sum = 0;
        foreach (InOrderCore core in _cores) sum += core.Instructions;
        return sum;
    }

    private StatGroup Report()
    {
        long cycle = Memory.Clock.CycleAt(Present);
        StatGroup stats = new();
        stats.Add(Cycles, cycle);
        stats.Add(Nanoseconds, Present / 1000);
        foreach (InOrderCore core in _cores) core.Report(stats, cycle);
        Memory.Report(stats, Present);
        foreach (InOrderCore core in _cores) core.Report(stats.Item("cores"), cycle);
        return stats;
    }

    /// <summary>When and how the run will end, unless something ends it sooner.</summary>
    private readonly record struct Ending(long Time, RunOutcome Outcome, int Status, string? Problem);
}
