namespace Cohsim.Guest.Linux.Time;

/// <summary>Something that happens when a clock reaches a reading, once or periodically.</summary>
internal abstract class GuestTimer(GuestClock clock)
{
    public GuestClock Clock => clock;

    /// <summary>The reading at which it next expires; null if it is not set.</summary>
    public long? Expiry { get; set; }

    /// <summary>The period, or 0.</summary>
    public long Interval { get; set; }

    /// <summary>Whether expiring now would make a thread do anything.</summary>
    public abstract bool WouldBeNoticed { get; }

    /// <summary>At a boundary: it has expired this often since the last one.</summary>
    public abstract void Expire(long times);
}

/// <summary>The timers that are set.</summary>
internal sealed class Timers(GuestProcess process)
{
    private readonly List<GuestTimer> _set = [];

    /// <summary>Whether a timer would wake a thread if all slept. CPU time stands still then.</summary>
    public bool HasWorkAhead =>
        _set.Exists(timer => !timer.Clock.IsCpuTime && timer.Expiry < GuestTime.End && timer.WouldBeNoticed);

    public void Set(GuestTimer timer, long? expiry, long interval)
    {
        if (timer.Expiry is not null) _set.Remove(timer);
        (timer.Expiry, timer.Interval) = (expiry, interval);
        if (expiry is null) return;
        _set.Add(timer);
        process.Hardware.RequestBoundary(process.Hardware.Now);
    }

    /// <summary>The time left, which for a timer that is set is never less than <paramref name="least"/>.</summary>
    public long Remaining(GuestTimer timer, long least) =>
        timer.Expiry is { } expiry ? Math.Max(expiry - timer.Clock.Read(process), least) : 0;

    /// <summary>At a boundary: the timers that are due expire, in the order in which they were set.</summary>
    public void Expire()
    {
        for (int i = 0; i < _set.Count; i++)
        {
            GuestTimer timer = _set[i];
            long reading = timer.Clock.Read(process), late = reading - timer.Expiry!.Value;
            if (late < 0) continue;
            timer.Expiry = timer.Interval == 0 ? null : GuestTime.After(reading, timer.Interval - (late % timer.Interval));
            if (timer.Interval == 0) _set.RemoveAt(i--);
            timer.Expire(timer.Interval == 0 ? 1 : 1 + (late / timer.Interval));
        }
    }

    /// <summary>At the end of a boundary: asks for the first one at which a timer can be due.</summary>
    public void RequestBoundary()
    {
        foreach (GuestTimer timer in _set)
        {
            // While all threads sleep, expiries that wake none of them are counted when one next runs.
            int rate = timer.Clock.Rate(process);
            if (rate == 0 || timer.Expiry >= GuestTime.End || (process.Scheduler.BusyCount == 0 && !timer.WouldBeNoticed))
                continue;
            process.Hardware.RequestBoundary(GuestTime.After(process.Hardware.Now, Remaining(timer, 0) / rate));
        }
    }
}
