using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Machines.Memory;

namespace Cohsim.Machines.Engines;

/// <summary>
/// Decides when each job of a tile is done, after Nguyen and Torrellas, "Design Trade-Offs in High-Throughput Coherence
/// Controllers". Jobs take effect as they leave the last stage, so two for one line may follow each other through a pipeline.
/// </summary>
internal sealed class ProtocolEngines
{
    private static readonly Statistic
        Jobs = new("jobs", "jobs", "Messages and bus transactions that passed an engine."),
        Latency = new("latency", "cycles", "Mean core cycles from joining a queue to leaving the last stage."),
        Busy = new("busyCycles", "cycles", "Core cycles in which any stage of a tile's engines was busy or stalled."),
        Use = new("use", "fraction", "Their share of the time."),
        Stalled = new("stallCycles", "cycles", "Core cycles that engines stood waiting for a fill."),
        Suspensions = new("suspensions", "jobs", "Requests that stepped aside for a fill, or behind one that had."),
        Full = new("bufferWaits", "jobs", "Times that a request found the pending buffer full.");

    private readonly EngineSettings _settings;
    private readonly EventQueue _events;
    private readonly AddressMap _addresses;
    private readonly Clock _clock, _coreClock;
    private readonly Component _self;
    private readonly Action<Job> _run;
    private readonly Pipeline[] _pipelines;
    private readonly LookupCaches _directory;
    private readonly LookupCaches? _tags;
    private readonly PriorityQueue<Job, (long Cycle, long Serial)> _coming = new();

    // Oldest first. Those that wait for the pending buffer are never due.
    private readonly List<Job> _aside = [];
    private long _wakeAt = EventQueue.Never, _serial;
    private long _busyUntil, _busy, _jobs, _latency, _stalled, _suspensions, _bufferWaits;

    /// <param name="system">Has the settings.</param>
    /// <param name="tile">Whose they are.</param>
    /// <param name="run">Does a job that has passed its engine.</param>
    public ProtocolEngines(MemorySystem system, int tile, Action<Job> run)
    {
        (_settings, _events, _addresses, _run) = (system.Engines!, system.Events, system.Addresses, run);
        (_clock, _coreClock, _self) = (_settings.Clock, system.Clock, Component.Engines(tile));
        int inputs = Job.FirstBus + (system.Clusters?.Buses ?? 0), streams = _settings.SplitsStreams ? 2 : 1;
        _pipelines = [.. Enumerable.Range(0, _settings.Count * streams).Select(_ => new Pipeline(inputs))];
        _directory = new(_settings, system.Machine.Seed, tile);
        _tags = system.Clusters is null ? null : new(_settings, system.Machine.Seed, tile);
    }

    public void Submit(Job job)
    {
        long cycle = _clock.CycleFrom(_events.Now);
        WakeAt(Math.Max(cycle, Join(job, cycle).FreeAt));
    }

    /// <summary>The same at a later time.</summary>
    public void Submit(Job job, long time)
    {
        _coming.Enqueue(job, (_clock.CycleFrom(time), _serial++));
        WakeAt(_clock.CycleFrom(time));
    }

    /// <summary>Has the jobs that wait for the pending buffer look again, as a transaction may have ended.</summary>
    public void Reconsider()
    {
        if (_aside.Exists(job => job.Due == EventQueue.Never)) WakeAt(_clock.CycleFrom(_events.Now));
    }

    public void Tick()
    {
        long cycle = _clock.CycleAt(_events.Now);
        if (cycle != _wakeAt) return; // an earlier one took its place
        foreach (Pipeline pipeline in _pipelines)
        {
            while (pipeline.TryEnd(cycle, out Job job)) End(job, cycle);
        }

        while (_coming.TryPeek(out _, out var due) && due.Cycle <= cycle) Join(_coming.Dequeue(), cycle);
        if (_aside.Count > 0) WakeThoseAside(cycle);
        long next = _coming.TryPeek(out _, out var later) ? later.Cycle : EventQueue.Never;
        foreach (Pipeline pipeline in _pipelines)
        {
            while (pipeline.FreeAt <= cycle && pipeline.TryPick(out Job job)) Begin(pipeline, job, cycle);
            next = Math.Min(next, pipeline.NextEvent);
        }

        foreach (Job job in _aside) next = Math.Min(next, job.Due);
        _wakeAt = EventQueue.Never;
        WakeAt(next);
    }

    public void Report(StatGroup stats, long now)
    {
        long busy = (_clock.TimeOf(_busy) - Math.Max(0, _clock.TimeOf(_busyUntil) - now)) / _coreClock.Period;
        stats.Add(Jobs, _jobs);
        stats.AddRatio(Latency, _clock.TimeOf(_latency), _jobs * _coreClock.Period);
        stats.Add(Busy, busy);
        stats.AddRatio(Use, busy, now / _coreClock.Period);
        stats.Add(Stalled, _clock.TimeOf(_stalled) / _coreClock.Period);
        stats.Add(Suspensions, _suspensions);
        stats.Add(Full, _bufferWaits);
        _directory.Report(stats.Group("directoryCache"));
        _tags?.Report(stats.Group("tagCache"));
    }

    private void WakeAt(long cycle)
    {
        if (cycle >= _wakeAt) return;
        _wakeAt = cycle;
        _events.Schedule(_clock.TimeOf(cycle), _self.Number, 0, 0);
    }

    // The lines of an interleaved home may agree in their lowest bits, so those are taken from their numbers at the home.
    private int EngineOf(long line)
    {
        if (_settings.Count == 1) return 0;
        bool local = _addresses.HomeOf(line) == _self.Tile;
        int engine = (int)((local ? _addresses.IndexAtHome(line) : line) % _settings.Interleaved);
        return local || _settings.Count == _settings.Interleaved ? engine : engine + _settings.Interleaved;
    }

    private Pipeline PipelineOf(in Job job) =>
        _pipelines[EngineOf(job.Line) + (_settings.SplitsStreams && job.Input == Job.Responses ? _settings.Count : 0)];

    private Pipeline Join(Job job, long cycle)
    {
        job.Since = cycle;
        if (_settings.FetchesEarly && job.Lookups != Lookups.None)
        {
            int engine = EngineOf(job.Line);
            if (job.Lookups.HasFlag(Lookups.Directory) && _directory.FetchEarly(engine, _addresses.IndexAtHome(job.Line), cycle))
                job.FetchedEarly |= Lookups.Directory;
            if (job.Lookups.HasFlag(Lookups.Tags) && _tags!.FetchEarly(engine, job.Line, cycle)) job.FetchedEarly |= Lookups.Tags;
        }

        Pipeline pipeline = PipelineOf(job);
        pipeline.Add(job, woken: job.Errand == Errand.Replay);
        return pipeline;
    }

    private void Begin(Pipeline pipeline, Job job, long cycle)
    {
        if (!MayBegin(ref job)) return;
        long looked = cycle + _settings.LookupCycles, stall = job.MustBounce ? 0 : Look(job, looked) - looked;
        if (stall > 0 && _settings.Suspends)
        {
            // It looks only once, or others could replace its entries again and again.
            _aside.Add(job with { Lookups = Lookups.None, Due = looked + stall });
            _suspensions++;
            pipeline.FreeAt = Math.Min(looked, cycle + _settings.Interval);
            CountBusy(cycle, looked);
            return;
        }

        pipeline.Begin(job with { Due = cycle + _settings.Stages + stall });
        pipeline.FreeAt = cycle + _settings.Interval + stall;
        _stalled += stall;
        CountBusy(cycle, cycle + _settings.Stages + stall);
    }

    /// <summary>Sets a job aside, at no cost, if it must stay behind one that is or finds the pending buffer full.</summary>
    private bool MayBegin(ref Job job)
    {
        int ahead = job.Channel == 0 ? -1 : _aside.Count - 1;
        while (ahead >= 0 && (_aside[ahead].Line, _aside[ahead].Channel) != (job.Line, job.Channel)) ahead--;
        if (ahead >= 0 && job.MayBounce) return job.MustBounce = true;
        if (ahead >= 0 || (!job.HasEntry && job.Buffer?.HasRoomFor(job.Line) == false))
        {
            _aside.Add(job with { Due = ahead >= 0 ? _aside[ahead].Due : EventQueue.Never });
            (_aside[^1].Due == EventQueue.Never ? ref _bufferWaits : ref _suspensions)++;
            return false;
        }

        if (!job.HasEntry) job.Buffer?.Enter(job.Line);
        return job.HasEntry = true;
    }

    private long Look(in Job job, long cycle)
    {
        if (job.Lookups == Lookups.None) return cycle;
        (int engine, long ready) = (EngineOf(job.Line), cycle);
        if (job.Lookups.HasFlag(Lookups.Directory))
            ready = _directory.Look(engine, _addresses.IndexAtHome(job.Line), cycle, job.FetchedEarly.HasFlag(Lookups.Directory));
        return job.Lookups.HasFlag(Lookups.Tags)
            ? Math.Max(ready, _tags!.Look(engine, job.Line, cycle, job.FetchedEarly.HasFlag(Lookups.Tags)))
            : ready;
    }

    // Those that wait for an entry are woken line by line, so that the jobs of a line stay in their order.
    private void WakeThoseAside(long cycle)
    {
        for (int index = 0; index < _aside.Count; index++)
        {
            Job job = _aside[index];
            if (job.Due != EventQueue.Never || job.Buffer?.HasRoomFor(job.Line) != true) continue;
            job.Buffer.Enter(job.Line);
            _aside[index] = job with { HasEntry = true };
            foreach (ref Job same in CollectionsMarshal.AsSpan(_aside)[index..])
            {
                if ((same.Line, same.Channel) == (job.Line, job.Channel)) same.Due = cycle;
            }
        }

        int kept = 0;
        for (int index = 0; index < _aside.Count; index++)
        {
            Job job = _aside[index];
            if (job.Due > cycle) _aside[kept++] = job;
            else PipelineOf(job).Add(job, woken: true);
        }

        _aside.RemoveRange(kept, _aside.Count - kept);
    }

    private void End(in Job job, long cycle)
    {
        (_jobs, _latency) = (_jobs + 1, _latency + cycle - job.Since);
        _run(job);
        if (job.HasEntry) job.Buffer?.Leave(job.Line);
    }

    private void CountBusy(long from, long to)
    {
        _busy += Math.Max(0, to - Math.Max(from, _busyUntil));
        _busyUntil = Math.Max(_busyUntil, to);
    }
}
