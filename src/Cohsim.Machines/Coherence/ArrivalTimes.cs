using Cohsim.Engine;

namespace Cohsim.Machines.Coherence;

/// <summary>A few times still to come, with the earliest at hand.</summary>
internal sealed class ArrivalTimes
{
    // Falling, after a first entry that is never removed.
    private long[] _times = [EventQueue.Never, 0, 0, 0];
    private int _last;

    public long Earliest { get; private set; } = EventQueue.Never;

    public void Add(long time)
    {
        if (++_last == _times.Length) Array.Resize(ref _times, _last * 2);
        int at = _last;
        for (; _times[at - 1] < time; at--) _times[at] = _times[at - 1];
        _times[at] = time;
        Earliest = _times[_last];
    }

    public void RemoveEarliest() => Earliest = _times[--_last];
}
