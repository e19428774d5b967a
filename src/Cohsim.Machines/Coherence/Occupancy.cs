using Cohsim.Engine;

namespace Cohsim.Machines.Coherence;

/// <summary>The time of a controller that does one piece of work after another. Times are picoseconds.</summary>
/// <param name="events">Tells the time.</param>
/// <param name="each">From taking one piece until it can take the next.</param>
/// <param name="latency">From taking a piece until what that causes leaves.</param>
internal struct Occupancy(EventQueue events, long each, long latency)
{
    private long _freeAt, _booked;

    public long Handled { get; private set; }

    /// <summary>When the messages leave that the work at hand causes.</summary>
    public readonly long Departure => Math.Max(events.Now, _freeAt) + latency;

    /// <summary>Ends the piece at hand.</summary>
    public void Finish()
    {
        Book(each);
        Handled++;
    }

    public void Book(long time) => (_freeAt, _booked) = (Math.Max(events.Now, _freeAt) + time, _booked + time);

    // Work that is booked beyond now is one unbroken run, and belongs to a later report.
    public readonly void ReportUse(StatGroup stats, Statistic use, long now, Clock clock) =>
        stats.AddRatio(use, (_booked - Math.Max(0, _freeAt - now)) / clock.Period, now / clock.Period);
}
