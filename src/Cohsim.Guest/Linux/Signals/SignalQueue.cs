namespace Cohsim.Guest.Linux.Signals;

/// <summary>One sending of a signal. A timer keeps its own, to count the expiries that fall while it is queued.</summary>
internal sealed class PendingSignal(SignalInfo info)
{
    public SignalInfo Info { get; set; } = info;

    public bool IsQueued { get; set; }
}

/// <summary>The pending signals of a thread or of the process, in the order of their sending.</summary>
internal sealed class SignalQueue
{
    private readonly List<PendingSignal> _signals = [];

    public ulong Set { get; private set; }

    public void Add(PendingSignal signal)
    {
        signal.IsQueued = true;
        _signals.Add(signal);
        Set |= signal.Info.Signal.Bit;
    }

    /// <summary>Takes the oldest sending of the lowest signal that is wanted.</summary>
    public PendingSignal? Take(ulong wanted)
    {
        if ((Set & wanted) == 0) return null;
        Signal lowest = SignalFacts.First(Set & wanted);
        int index = _signals.FindIndex(signal => signal.Info.Signal == lowest);
        PendingSignal taken = _signals[index];
        taken.IsQueued = false;
        _signals.RemoveAt(index);
        if (_signals.FindIndex(index, signal => signal.Info.Signal == lowest) < 0) Set &= ~lowest.Bit;
        return taken;
    }
}
