namespace Cohsim.Engine;

/// <summary>A clock domain. Time is a count of picoseconds, and cycle n begins at n periods.</summary>
/// <param name="period">Picoseconds per cycle.</param>
internal readonly struct Clock(long period)
{
    public const long PicosecondsPerSecond = 1_000_000_000_000;

    private readonly Divisor _period = new(period);

    public long Period => _period.Value;

    /// <summary>The clock whose period is the whole number of picoseconds nearest to the frequency's.</summary>
    public static Clock FromHertz(long hertz) => new((PicosecondsPerSecond + (hertz / 2)) / hertz);

    public long TimeOf(long cycle) => cycle * Period;

    /// <summary>The cycle in progress at a time.</summary>
    public long CycleAt(long time) => _period.Quotient(time);

    /// <summary>The first cycle that begins at or after a time.</summary>
    public long CycleFrom(long time) => CycleAt(time + Period - 1);
}
