namespace Cohsim.Engine;

/// <summary>A clock domain. Time is a count of picoseconds, and cycle n begins at n periods.</summary>
internal readonly struct Clock
{
    public const long PicosecondsPerSecond = 1_000_000_000_000;

    private readonly ulong _reciprocal;

    /// <param name="period">Picoseconds per cycle, at least 2.</param>
    public Clock(long period)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(period, 2);
        Period = period;
        _reciprocal = ulong.MaxValue / (ulong)period;
    }

    public long Period { get; }

    /// <summary>The clock whose period is the whole number of picoseconds nearest to the frequency's.</summary>
    public static Clock FromHertz(long hertz) => new((PicosecondsPerSecond + (hertz / 2)) / hertz);

    public long TimeOf(long cycle) => cycle * Period;

    /// <summary>The cycle in progress at a time.</summary>
    public long CycleAt(long time)
    {
        // A 64-bit division would cost as much as the rest of an event. The estimate is at most one short.
        long estimate = (long)Math.BigMul((ulong)time, _reciprocal, out _);
        return estimate + (time - (estimate * Period) >= Period ? 1 : 0);
    }

    /// <summary>The first cycle that begins at or after a time.</summary>
    public long CycleFrom(long time) => CycleAt(time + Period - 1);
}
