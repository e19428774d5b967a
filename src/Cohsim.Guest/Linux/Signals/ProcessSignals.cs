using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Signals;

/// <summary>The process's actions for signals, and the way from a sending to the thread that takes it.</summary>
internal sealed class ProcessSignals(GuestProcess process)
{
    private readonly SignalAction[] _actions = new SignalAction[SignalFacts.Count + 1];
    private ulong _queued;

    /// <summary>The signals sent to the process as a whole.</summary>
    public SignalQueue Queue { get; } = new();

    /// <summary>Whether the next boundary has to find threads for the process's signals.</summary>
    public bool NeedsRouting { get; private set; }

    /// <summary>Whether RLIMIT_SIGPENDING leaves room for another real-time signal.</summary>
    public bool HasRoom => _queued < process.Limits[Resource.PendingSignals].Soft;

    public SignalAction this[Signal signal]
    {
        get => _actions[(int)signal];
        set
        {
            _actions[(int)signal] = value;
            if (!IsIgnored(signal)) return;
            Discard(Queue, signal.Bit);
            foreach (GuestThread thread in process.Threads) Discard(thread.Signals.Queue, signal.Bit);
        }
    }

    public bool IsIgnored(Signal signal) =>
        this[signal].Handler == SignalAction.Ignore
        || (this[signal].Handler == SignalAction.Default && signal.IsIgnoredByDefault);

    /// <summary>Whether sending a signal now would make a thread do anything.</summary>
    public bool WouldBeNoticed(Signal signal, GuestThread? target)
    {
        bool Notices(GuestThread thread) =>
            ((IsIgnored(signal) ? thread.Signals.Awaited : thread.Signals.Wanted) & signal.Bit) != 0;
        return target is null ? process.Threads.Any(Notices) : !target.HasExited && Notices(target);
    }

    /// <summary>Makes a signal pending; at a boundary, unless the target is the sender.</summary>
    /// <param name="pending">The signal.</param>
    /// <param name="target">A thread, or null for the process.</param>
    /// <param name="sender">The calling thread, if any.</param>
    public void Post(PendingSignal pending, GuestThread? target, GuestThread? sender = null)
    {
        Signal signal = pending.Info.Signal;
        if ((target ?? process.Threads.FirstOrDefault()) is not { HasExited: false } judge) return;

        // A blocked signal is kept even so, as its action may change before it is unblocked.
        if (IsIgnored(signal) && (judge.Signals.Mask & signal.Bit) == 0) return;
        SignalQueue queue = target?.Signals.Queue ?? Queue;
        if ((queue.Set & signal.Bit) != 0 && !signal.IsRealTime && pending.Info.Code != SignalInfo.FromTimer) return;
        queue.Add(pending);
        _queued++;
        if (target is null) Route();
        else if (target != sender) Alert(target);
    }

    /// <summary>Takes a pending signal for a thread, its own before the process's.</summary>
    public SignalInfo? Take(GuestThread thread, ulong wanted)
    {
        if ((thread.Signals.Queue.Take(wanted) ?? Queue.Take(wanted)) is not { } taken) return null;
        _queued--;
        return taken.Info;
    }

    public void Forget(GuestThread exited)
    {
        Discard(exited.Signals.Queue, ulong.MaxValue);
        RouteAgain();
    }

    /// <summary>A thread that was chosen for one of the process's signals may no longer take it.</summary>
    public void RouteAgain()
    {
        if (Queue.Set == 0) return;
        NeedsRouting = true;
        process.Hardware.RequestBoundary(process.Hardware.Now);
    }

    /// <summary>At a boundary: each of the process's signals goes to the oldest thread that wants it.</summary>
    public void Route()
    {
        NeedsRouting = false;
        ulong unclaimed = Queue.Set;
        foreach (GuestThread thread in process.Threads)
        {
            if (unclaimed == 0) break;
            if ((thread.Signals.Wanted & unclaimed) == 0) continue;
            unclaimed &= ~thread.Signals.Wanted;
            thread.Signals.IsChosen = true;
            Alert(thread);
        }
    }

    private void Alert(GuestThread thread)
    {
        if (!thread.Signals.EndsSleep) return;
        if (thread.IsInProgram) thread.Cpu.Processor.Interrupt();
        else process.Scheduler.Rouse(thread);
    }

    private void Discard(SignalQueue queue, ulong set)
    {
        while (queue.Take(set) is not null) _queued--;
    }
}
