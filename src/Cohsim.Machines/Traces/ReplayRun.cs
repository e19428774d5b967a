using Cohsim.Engine;
using Cohsim.Machines.Cores;
using Cohsim.Machines.Plugins;

namespace Cohsim.Machines.Traces;

/// <summary>One replay: a memory system, the cores that traces drive, and how it all ends.</summary>
internal sealed class ReplayRun : IDisposable
{
    private const int EventsBetweenPolls = 1 << 15;
    private const int InterruptedStatus = 130, FailedStatus = 70;

    private static readonly Statistic
        Cycles = new("cycles", "cycles", "Simulated time until the last access and the last message ended."),
        Nanoseconds = new("nanoseconds", "ns", "Simulated time."),
        WindowWait = new("lookAheadWait", "cycles", "Time that cores stood idle, with their next access past the look-ahead.");

    private readonly ReplayRequest _request;
    private readonly ReplayOptions _options;
    private readonly TraceSet _traces = new();
    private readonly TraceCore[] _cores;
    private readonly SerialOrder? _serial;
    private readonly Explanation? _explanation;
    private readonly List<string> _notices = [];
    private readonly long? _maxCycles;

    /// <exception cref="InputException">The settings make no machine.</exception>
    public ReplayRun(MachineSettings machine, ReplayRequest request, ReplayOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(request.LookAhead);
        (_request, _options) = (request, options);
        Settings values = machine.Values;
        System = new(machine, values.Get(RunSettings.CheckSetting));
        Memory = new(System, RunSettings.MaxMemorySetting);
        _maxCycles = values.Get(RunSettings.MaxCyclesSetting);
        LastCycle = Math.Min(_maxCycles ?? long.MaxValue, System.Clock.CycleAt(Boundaries.EndOfTime));
        if (request.Serial)
        {
            if (options.Explain is not null && machine.IsClustered)
            {
                throw values.Refuse(
                    "--explain shows one level of caches; take a protocol such as snoop-mesi, or leave --explain out",
                    MachineSettings.ProtocolSetting);
            }

            System.Watcher = _explanation = options.Explain is { } write ? new(System, write) : null;
            SerialCore[] cores = [.. System.Caches.Select(cache => new SerialCore(this, cache, _explanation))];
            (_cores, _serial) = (cores, new(this, cores));
        }
        else
        {
            bool lockstep = values.Get(RunSettings.LockstepSetting);
            _cores = [.. System.Caches.Select(cache => new TimedCore(this, cache, lockstep))];
        }
    }

    public MemorySystem System { get; }

    public TraceMemory Memory { get; }

    /// <summary>The cycle that no core may reach.</summary>
    public long LastCycle { get; }

    private long Accesses => _cores.Sum(core => core.Accesses);

    private long Waited => _cores.OfType<TimedCore>().Sum(core => core.WindowWait);

    /// <summary>The latest cycle that anything has got to. Cores may be ahead of the events.</summary>
    private long Present => Math.Min(
        LastCycle,
        _cores.Select(core => core.Accounted).Append(System.Clock.CycleFrom(System.Events.Now))
            .Append(_serial?.Cycle ?? 0).Max());

    /// <exception cref="InputException">A trace is bad.</exception>
    public ReplayResult Run()
    {
        (RunOutcome Outcome, int Status, string? Problem) ending = (RunOutcome.Exited, 0, null);
        try
        {
            _traces.Open(_request, _cores.Length, Notice, _options.Cancellation);
            NoticeIdleSettings();
            Replay();
        }
        catch (SimulationException failure)
        {
            ending = (RunOutcome.Failed, FailedStatus, failure.Message);
        }
        catch (OperationCanceledException) when (_options.Cancellation.IsCancellationRequested)
        {
            ending = (RunOutcome.Interrupted, InterruptedStatus, "the replay was interrupted");
        }
        finally
        {
            _explanation?.Flush();
        }

        NoticeWhatWasLeftOut();
        StatGroup stats = Report(Present);
        RunResult result = new(System.Machine.Values, ending.Outcome, ending.Status, ending.Problem, false, stats, HostSeconds: 0)
        {
            TotalCycles = stats.Count("cycles"),
            TotalInstructions = stats.Count("instructions"),
            Notices = _notices,
        };
        return new(result, _traces.Files);
    }

    /// <summary>Runs events until none is left.</summary>
    public void RunUntilQuiet()
    {
        long end = System.Clock.TimeOf(LastCycle);
        while (CacheDriver.RunEvents(System, _cores, EventsBetweenPolls, end) == EventsBetweenPolls) Poll();
        if (System.Events.Now >= end) throw OutOfTime();
    }

    /// <summary>Shows progress, and ends the replay if that is asked for.</summary>
    public void Poll()
    {
        _options.Progress?.Invoke(_serial?.Cycle ?? System.Clock.CycleAt(System.Events.Now), Accesses);
        _options.Cancellation.ThrowIfCancellationRequested();
    }

    public SimulationException OutOfTime() => new(LastCycle == _maxCycles
        ? $"the replay reached run.max_cycles = {LastCycle}; raise that to let it finish"
        : "the replay reached 26 days of simulated time, which is the limit; check the trace's cycles of computing");

    public void Dispose() => _traces.Dispose();

    private void Replay()
    {
        if (_serial is not null)
        {
            _serial.Replay(_traces.Readers);
        }
        else
        {
            TimedCore[] cores = [.. _cores.Cast<TimedCore>()];
            foreach ((int core, TraceReader reader) in _traces.Readers.Index())
                new TraceWindow(reader, reader.NamesCores ? cores : [cores[core]], _request.LookAhead, Poll).Fill();
            RunUntilQuiet();
            if (System.Deadlock() is { } deadlock) throw deadlock;
            foreach (TimedCore core in cores) core.Rest();
            if (Present >= LastCycle) throw OutOfTime();
        }

        if (Accesses > 0) return;
        string which = _traces.Readers is [var only] ? $"{only.Name} holds" : "the traces hold";
        throw new InputException($"{which} no access; check what wrote the trace");
    }

    private void Notice(string text)
    {
        _notices.Add(text);
        _options.Notice?.Invoke(text);
    }

    private void NoticeIdleSettings()
    {
        Settings values = System.Machine.Values;
        foreach (string unread in values.Unread()) Notice(unread);
        if (Plugin.Unused(values) is { } unused) Notice(unused);
        foreach (string caveat in System.Caveats) Notice(caveat);
        if (System.Ideal is { CoversPrivate: true }) Notice("ideal.private has no effect, as a trace marks nothing as private");
        if (_request.Serial && System.Machine.Model.BuffersStores)
            Notice($"consistency = {values.Text(MachineSettings.ConsistencySetting)} has no effect on a serial replay");
        if (_request.LookAhead != ReplayRequest.UsualLookAhead && (_request.Serial || !_traces.Readers[0].NamesCores))
            Notice("--look-ahead has no effect, except on a timed replay of one file for all cores");
    }

    private void NoticeWhatWasLeftOut()
    {
        foreach (string setting in System.IdleSettings) Notice(setting);
        if (_cores.Sum(core => core.Skipped) is > 0 and var skipped)
        {
            IEnumerable<string> kinds = _traces.Readers.Select(reader => reader.SkippedRecords).Where(kind => kind != "");
            Notice($"{kinds.First()} are not modelled; the trace has {skipped:N0}, which did nothing");
        }

        if (Waited > 0)
        {
            Notice($"cores stood idle for {Waited:N0} cycles in all, as none may get more than {_request.LookAhead:N0} records "
                + "of the file ahead of another; --look-ahead raises that");
        }
    }

    private StatGroup Report(long cycle)
    {
        long time = System.Clock.TimeOf(cycle);
        StatGroup stats = new();
        stats.Add(Cycles, cycle);
        stats.Add(Nanoseconds, time / 1000);
        stats.Add(WindowWait, Waited);
        foreach (TraceCore core in _cores) core.Report(stats, cycle);
        System.Report(stats, time);
        foreach (TraceCore core in _cores) core.Report(stats.Item("cores"), cycle);
        return stats;
    }
}
