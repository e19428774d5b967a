namespace Cohsim.Guest.Linux.Threads;

/// <summary>
/// Gives threads processors. Threads are placed only at boundaries; between them, a processor that loses its thread
/// takes one that already waits. No thread waits while a processor that it may use is idle.
/// </summary>
internal sealed class Scheduler
{
    private readonly IHardware _hardware;
    private readonly Cpu[] _cpus;
    private readonly CpuSet _idle, _vacant;
    private readonly ReadyQueue _ready;

    /// <summary>Busy processors that are not yet being preempted, the one with the oldest turn first.</summary>
    private readonly LinkedList<Cpu> _preemptible = [];

    private readonly SortedSet<GuestThread> _deadlines =
        new(Comparer<GuestThread>.Create((a, b) => (a.Deadline, a.Id).CompareTo((b.Deadline, b.Id))));

    private readonly List<GuestThread> _arriving = [];
    private readonly Queue<GuestThread> _awaitingBoundary = [], _resuming = [];

    /// <summary>All time on processors, less the present time once for each that is busy.</summary>
    private Int128 _cpuTimeBase;
    private bool _stopped;

    public Scheduler(IHardware hardware, long timeSlice)
    {
        (_hardware, TimeSlice) = (hardware, Math.Min(timeSlice, GuestTime.End));
        _cpus = [.. hardware.Processors.Select((processor, index) => new Cpu(index, processor))];
        (Anywhere, _idle, _vacant) = (CpuSet.All(_cpus.Length), CpuSet.All(_cpus.Length), CpuSet.All(_cpus.Length));
        _ready = new(Anywhere);
    }

    public long TimeSlice { get; }

    public CpuSet Anywhere { get; }

    public IReadOnlyList<Cpu> Cpus => _cpus;

    public int BusyCount { get; private set; }

    /// <summary>The time that all threads together have had on processors.</summary>
    public long CpuTime => (long)Int128.Min(_cpuTimeBase + ((Int128)BusyCount * _hardware.Now), GuestTime.End);

    public bool HasWorkAhead => _arriving.Count > 0 || _awaitingBoundary.Count > 0 || _deadlines.Count > 0;

    /// <summary>Whether a running thread should give up its processor before it returns to the program.</summary>
    public static bool MustLeave(GuestThread thread) => thread.Cpu.Successor is not null || !thread.Affinity[thread.Cpu.Index];

    /// <summary>Has a thread placed at the next boundary; its <see cref="GuestThread.Turn"/> completes when it runs.</summary>
    public void Admit(GuestThread thread)
    {
        thread.Activity = Activity.Arriving;
        _arriving.Add(thread);
        _hardware.RequestBoundary(_hardware.Now);
    }

    /// <summary>Ends a thread's sleep, if it sleeps.</summary>
    public void Rouse(GuestThread thread)
    {
        if (thread.Activity != Activity.Sleeping) return;
        if (thread.Deadline < GuestTime.End) _deadlines.Remove(thread);
        thread.PreemptsFrom = 0;
        Admit(thread);
    }

    /// <summary>Sleeps until <see cref="Rouse"/> or the deadline.</summary>
    public KernelTask<bool> Suspend(GuestThread thread, long deadline, bool synchronizing)
    {
        Release(thread, synchronizing);
        (thread.Activity, thread.Deadline) = (Activity.Sleeping, deadline);
        thread.Sleeps++;
        if (deadline < GuestTime.End)
        {
            _deadlines.Add(thread);
            _hardware.RequestBoundary(deadline);
        }

        return thread.Turn.Task;
    }

    /// <summary>Goes to the back of the queue, if the processor is wanted or forbidden.</summary>
    public KernelTask<bool> Yield(GuestThread thread)
    {
        if (!MustLeave(thread) && _ready.FirstFor(thread.Cpu.Index) is null) return false;

        // If it could preempt at once, one thread too many would push every other to the next processor in each round.
        thread.PreemptsFrom = thread.Affinity[thread.Cpu.Index] ? GuestTime.After(_hardware.Now, TimeSlice) : 0;
        thread.Preemptions++;
        Release(thread, synchronizing: false);
        Admit(thread);
        return thread.Turn.Task;
    }

    /// <summary>Keeps the processor, and goes on within the next boundary.</summary>
    public KernelTask<bool> AwaitBoundary(GuestThread thread)
    {
        _awaitingBoundary.Enqueue(thread);
        _hardware.RequestBoundary(_hardware.Now);
        return thread.Turn.Task;
    }

    /// <summary>Takes the processor from a thread that has ended.</summary>
    public void Retire(GuestThread thread)
    {
        if (_stopped) return;
        Release(thread, synchronizing: false);
        CountResident(thread.Cpu, -1);
        thread.Activity = Activity.Exited;
    }

    /// <summary>At a boundary, unless the thread is the caller.</summary>
    public void SetAffinity(GuestThread thread, CpuSet affinity)
    {
        if (thread.QueueNode.List is not null)
        {
            _ready.Remove(thread);
            Admit(thread);
        }

        thread.Affinity = affinity.Bytes.SequenceEqual(Anywhere.Bytes) ? Anywhere : affinity;
    }

    /// <summary>The program is over: no thread goes on.</summary>
    public void Stop() => _stopped = true;

    /// <summary>
    /// Lets the threads go on whose turn has come. Every entry to the kernel ends with this, rather than one thread
    /// resuming the next, so that a chain of threads that wake only to sleep again does not deepen the host's stack.
    /// </summary>
    public void ResumeThreads()
    {
        while (!_stopped && _resuming.TryDequeue(out GuestThread? thread)) thread.Turn.Complete(true);
    }

    /// <summary>The first part of a boundary: the threads that waited for it go on.</summary>
    public void BeginBoundary()
    {
        while (_awaitingBoundary.TryDequeue(out GuestThread? thread)) _resuming.Enqueue(thread);
        ResumeThreads();
    }

    /// <summary>The last part: sleeps end, threads are placed, and turns that are over are cut short.</summary>
    public void EndBoundary()
    {
        if (_stopped) return;
        while (_deadlines.Min is { } sleeper && sleeper.Deadline <= _hardware.Now) Rouse(sleeper);
        PlaceArrivals();
        ResumeThreads();
        long next = Math.Min(Preempt(), _deadlines.Min?.Deadline ?? GuestTime.Never);
        if (next < GuestTime.End) _hardware.RequestBoundary(next);
    }

    private void PlaceArrivals()
    {
        // Threads whose own processor is idle go first, so that no stranger takes it from them.
        foreach (GuestThread thread in _arriving)
        {
            if (thread.LastCpu is { Current: null } cpu && thread.Affinity[cpu.Index]) Assign(cpu, thread);
        }

        foreach (GuestThread thread in _arriving)
        {
            if (thread.Activity != Activity.Arriving) continue;
            if ((_idle.FirstAlsoIn(thread.Affinity, _vacant) ?? _idle.FirstAlsoIn(thread.Affinity, Anywhere)) is { } index)
            {
                Assign(_cpus[index], thread);
            }
            else
            {
                thread.Activity = Activity.Ready;
                _ready.Add(thread);
            }
        }

        _arriving.Clear();
    }

    /// <returns>When to look again.</returns>
    private long Preempt()
    {
        long now = _hardware.Now, next = GuestTime.Never;
        for (LinkedListNode<Cpu>? node = _preemptible.First; node is not null && !_ready.IsEmpty;)
        {
            Cpu cpu = node.Value;
            node = node.Next;
            long turnEnds = GuestTime.After(cpu.Since, TimeSlice);
            if (turnEnds > now) return Math.Min(next, turnEnds);
            if (_ready.FirstFor(cpu.Index) is not { } waiter) continue;
            if (waiter.PreemptsFrom > now)
            {
                next = Math.Min(next, waiter.PreemptsFrom);
                if (_ready.IsOneLine) break;
                continue;
            }

            _ready.Remove(waiter);
            _preemptible.Remove(cpu.BusyNode);
            cpu.Successor = waiter;
            cpu.Processor.Interrupt();
        }

        return next;
    }

    private void Assign(Cpu cpu, GuestThread thread)
    {
        if (thread.LastCpu is { } last) CountResident(last, -1);
        CountResident(cpu, +1);
        (thread.LastCpu, thread.Activity) = (cpu, Activity.Running);
        (cpu.Current, cpu.Successor, cpu.Since, _idle[cpu.Index]) = (thread, null, _hardware.Now, false);
        BusyCount++;
        _cpuTimeBase -= cpu.Since;
        _preemptible.AddLast(cpu.BusyNode);
        _resuming.Enqueue(thread);
        if (!_ready.IsEmpty) _hardware.RequestBoundary(GuestTime.After(cpu.Since, TimeSlice));
    }

    private void Release(GuestThread thread, bool synchronizing)
    {
        Cpu cpu = thread.Cpu;
        thread.PastCpuTime += _hardware.Now - cpu.Since;
        BusyCount--;
        _cpuTimeBase += _hardware.Now;
        if (cpu.Successor is null) _preemptible.Remove(cpu.BusyNode);
        if ((cpu.Successor ?? _ready.FirstFor(cpu.Index)) is { } next)
        {
            if (cpu.Successor is null) _ready.Remove(next);
            Assign(cpu, next);
            return;
        }

        (cpu.Current, _idle[cpu.Index]) = (null, true);
        cpu.Processor.Idle(synchronizing);

        // The kernel looks at a boundary whether this is a hang.
        if (BusyCount == 0) _hardware.RequestBoundary(_hardware.Now);
    }

    private void CountResident(Cpu cpu, int change) => _vacant[cpu.Index] = (cpu.Residents += change) == 0;
}
