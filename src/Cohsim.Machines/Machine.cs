using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Guest.Linux;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Cores;
using Cohsim.Machines.Probes;

namespace Cohsim.Machines;

/// <summary>Cores on a memory system, divided between programs.</summary>
internal sealed class Machine : IDisposable
{
    private const int EventsBetweenPolls = 1 << 15;

    private static readonly Statistic Cycles = new("cycles", "cycles", "Simulated time, in cycles of the cores' clock.");
    private static readonly Statistic Nanoseconds = new("nanoseconds", "ns", "Simulated time.");

    private readonly RunOptions _options;
    private readonly InOrderCore[] _cores;
    private readonly List<Partition> _partitions = [];
    private readonly RegionOfInterest _region;
    private readonly List<string> _notices = [];
    private readonly HashSet<string> _noticed = [];
    private long _memoryBytes;
    private int _running;

    // Unless something ends the run sooner.
    private Ending _ending;

    public Machine(MachineSettings settings, GuestProgram program, RunOptions options)
        : this(settings, [program], [settings.Cores], options)
    {
    }

    /// <param name="settings">What it is built from.</param>
    /// <param name="programs">They take consecutive cores in this order.</param>
    /// <param name="shares">How many cores each has.</param>
    /// <param name="options">How the run is watched and stopped.</param>
    public Machine(MachineSettings settings, IReadOnlyList<GuestProgram> programs, int[] shares, RunOptions options)
    {
        _options = options;
        Settings = new(settings);
        Memory = new(settings, Settings.Check);
        if (options.Log is { } log) Memory.Log = new RunLog(log, Memory);
        if (options.Log?.Cores?.Any(core => core >= settings.Cores) == true)
            throw new InputException(
                $"the log is to show a core that the machine lacks; its cores are 0 to {settings.Cores - 1}");

        Quanta = new(Memory.Events, Memory.Clock, Settings.QuantumCycles);
        long endOfTime = Memory.Clock.CycleAt(Boundaries.EndOfTime);
        LastCycle = Math.Min(Settings.MaxCycles ?? endOfTime, endOfTime);
        _ending = Ending.Failure(Memory.Clock.TimeOf(LastCycle), LastCycle == endOfTime
            ? "the run reached 26 days of simulated time, which is the limit"
            : $"the run reached run.max_cycles = {LastCycle}; raise that to let it finish");
        _region = new(Report);
        Recorder = options.Trace is { } trace ? new(trace, settings.Cores) : null;
        if (options.Packets is { } packets) Memory.Fabric.Recorder = new(packets, Memory.Fabric.Plan);
        _cores = [.. Memory.Caches.Select(cache => new InOrderCore(this, cache))];
        Facts = FactsOf(settings, Memory.Hierarchy, Settings.MaxMemory);
        IsDivided = shares[0] < settings.Cores;
        try
        {
            for (int index = 0, first = 0; index < programs.Count; first += shares[index++])
                _partitions.Add(new(this, index, programs[index], _cores[first..(first + shares[index])], first));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public RunSettings Settings { get; }

    public MemorySystem Memory { get; }

    public Quanta Quanta { get; }

    public CodeCache Code { get; } = new();

    public AccessRecorder? Recorder { get; }

    /// <summary>False if one program has all the cores.</summary>
    public bool IsDivided { get; }

    /// <summary>The cycle that no core may reach.</summary>
    public long LastCycle { get; }

    /// <summary>Cores that are known to spin for ever, unless disturbed, and are stepped all the same.</summary>
    public int SteppedSpinners { get; set; }

    public HardwareFacts Facts { get; }

    public IReadOnlyList<string> Notices => _notices;

    public long PresentCycle => Memory.Clock.CycleAt(Present);

    private long Now => Memory.Events.Now;

    /// <summary>The present, or the end of the run if the event just taken lies beyond that.</summary>
    private long Present => Math.Min(Now, _ending.Time);

    public RunResult Run()
    {
        try
        {
            _running = _partitions.Count;
            foreach (Partition partition in _partitions) partition.Start();
            while (RunSomeEvents()) Poll();
        }
        catch (SimulationException failure)
        {
            _ending = Ending.Failure(Now, failure.Message);
        }

        Memory.Fabric.Recorder?.Close();
        StatGroup stats = _region.Finish();
        string[] problems =
            [.. _partitions.Select(one => one.Problem).Append(_running > 0 ? _ending.Problem : null).OfType<string>()];
        foreach (Partition partition in _partitions)
        {
            if (partition.Result is null) partition.Close(_ending);
            if (IsDivided) stats.Item("programs", partition.Result!.Program.Name).Accumulate(partition.Stats, +1);
        }

        string? problem = problems.Length == 0 ? null : string.Join('\n', problems);
        return new(Memory.Machine.Values, _ending.Outcome, _ending.Status, problem, _region.IsMarked, stats, HostSeconds: 0)
        {
            TotalCycles = PresentCycle,
            TotalInstructions = Instructions(),
            Programs = [.. _partitions.Select(partition => partition.Result!)],
        };
    }

    /// <summary>The error for a run in which nothing will ever happen again.</summary>
    public SimulationException Hang() => Memory.Deadlock()
        ?? new(string.Join('\n', _partitions.Where(one => one.Result is null).Select(one => one.DescribeHang())));

    /// <inheritdoc cref="IHardware.ChargeMemory"/>
    public void ChargeMemory(long bytes)
    {
        if (bytes > Settings.MaxMemory - _memoryBytes)
        {
            throw new SimulationException(
                $"{(IsDivided ? "the programs together need" : "the program needs")} more memory than "
                + $"run.max_memory = {Settings.MaxMemoryText}; raise that to let the run go on");
        }

        _memoryBytes += bytes;
    }

    /// <summary>At a boundary: the machine's statistics and probes count from now on, if they do not yet.</summary>
    public void BeginRegion()
    {
        if (!_region.IsMarked)
        {
            Memory.Sharing?.Restart();
            Recorder?.Restart();
            Memory.Fabric.Recorder?.Restart();
        }

        if (!_region.IsOpen)
        {
            Memory.Sharing?.IsPaused = false;
            Recorder?.Resume(Memory.Clock.CycleAt(Now));
            Memory.Fabric.Recorder?.Resume(Memory.Clock.CycleAt(Now));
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
        Memory.Fabric.Recorder?.Pause(Memory.Clock.CycleAt(Now));
    }

    public void Notice(string text)
    {
        if (!_noticed.Add(text)) return;
        _notices.Add(text);
        _options.Notice?.Invoke(text);
    }

    /// <summary>The time so far, and the sum of what some cores have done.</summary>
    public StatGroup Report(InOrderCore[] cores)
    {
        StatGroup stats = new();
        stats.Add(Cycles, PresentCycle);
        stats.Add(Nanoseconds, Present / 1000);
        foreach (InOrderCore core in cores) core.Report(stats, PresentCycle);
        return stats;
    }

    public void Dispose()
    {
        foreach (Partition partition in _partitions) partition.Dispose();
    }

    private static HardwareFacts FactsOf(MachineSettings machine, HierarchySettings caches, long memoryBytes)
    {
        CacheFacts Of(CacheShape? shape) => shape is null ? default : new((long)shape.Slots * machine.LineBytes, shape.Ways);
        CacheFacts l1d = caches.WriteThrough is { } inner
            ? new((long)inner.Slots << caches.L1DLineShift, inner.Ways)
            : Of(caches.L1D);
        return new(machine.Hertz, machine.LineBytes, memoryBytes, machine.Seed, Of(caches.L1I), l1d,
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
            else RunBoundary(_partitions[component.Tile]);
        }

        return true;
    }

    private void RunBoundary(Partition partition)
    {
        if (!partition.RunBoundary() || --_running > 0) return;

        // The first of the programs that ended worst speaks for the run.
        ProgramResult worst = _partitions.Select(one => one.Result!).MaxBy(one => (one.Outcome, one.ExitStatus != 0))!;
        _ending = new(Now, worst.Outcome, worst.ExitStatus, worst.Problem);
    }

    private void Poll()
    {
        _options.Progress?.Invoke(new(Memory.Clock.CycleAt(Now), Instructions()));

        // No core has passed the next boundary, so there the statistics are those of one moment.
        long boundary = Memory.Clock.TimeOf(Quanta.NextCycle);
        if (_options.Cancellation.IsCancellationRequested && boundary < _ending.Time) _ending = Ending.Interruption(boundary);
    }

    private long Instructions()
    {
        long sum = 0;
        foreach (InOrderCore core in _cores) sum += core.Instructions;
        return sum;
    }

    private StatGroup Report()
    {
        StatGroup stats = Report(_cores);
        Memory.Report(stats, Present);
        foreach (InOrderCore core in _cores) core.Report(stats.Item("cores"), PresentCycle);
        return stats;
    }
}
