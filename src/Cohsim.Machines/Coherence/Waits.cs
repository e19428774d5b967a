using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>Counts and times the messages of one role that wait at their receivers, over the whole machine.</summary>
internal sealed class Waits(MessageRole role, string group, string what)
{
    private readonly Statistic _messages = new("messages", "messages", $"{what} had to wait there.");
    private readonly Statistic _time = new("time", "cycles", "Their waits, summed.");
    private readonly Statistic _share = new("share", "fraction", "Share of the time in which at least one was waiting.");
    private long _count, _waiting, _since, _summed, _covered;

    public MessageRole Role => role;

    public static Waits OfRequests() => new(MessageRole.Request, "requests", "Requests that came to a home and");

    public static Waits OfInterventions() =>
        new(MessageRole.Intervention, "interventions", "Forwards, probes and invalidations that came to a cache and");

    /// <param name="now">The time.</param>
    /// <param name="isNew">False if the message only moves from one queue to another.</param>
    public void Begin(long now, bool isNew)
    {
        AdvanceTo(now);
        _waiting++;
        if (isNew) _count++;
    }

    public void End(long now)
    {
        AdvanceTo(now);
        _waiting--;
    }

    public void Report(StatGroup stats, long now, Clock clock)
    {
        long open = _waiting == 0 ? 0 : now - _since;
        StatGroup waits = stats.Group("waits").Group(group);
        waits.Add(_messages, _count);
        waits.Add(_time, (_summed + (_waiting * open)) / clock.Period);
        waits.AddRatio(_share, (_covered + open) / clock.Period, now / clock.Period);
    }

    private void AdvanceTo(long now)
    {
        if (_waiting > 0) (_summed, _covered) = (_summed + (_waiting * (now - _since)), _covered + now - _since);
        _since = now;
    }
}
