namespace Cohsim.Guest.Linux;

/// <summary>Simulated picoseconds, and the guest's ways of writing them.</summary>
internal static class GuestTime
{
    public const long PerNanosecond = 1_000;
    public const long PerMicrosecond = 1_000_000;
    public const long PerSecond = 1_000_000_000_000;

    /// <summary>The wall-clock time at which every run starts: 2024-01-01 00:00:00 UTC.</summary>
    public const long EpochSeconds = 1_704_067_200;

    /// <summary>A deadline that never comes.</summary>
    public const long Never = long.MaxValue;

    /// <summary>100 days, beyond any run; a little more would overflow. A later deadline counts as none.</summary>
    public const long End = 100 * 86_400 * PerSecond;

    /// <summary>Seconds and nanoseconds as picoseconds, from 0 to <see cref="End"/>.</summary>
    public static long From(long seconds, long nanoseconds) =>
        seconds < 0 ? 0 : seconds >= End / PerSecond ? End : (seconds * PerSecond) + (nanoseconds * PerNanosecond);

    /// <summary>The time a duration later, at most <see cref="End"/>.</summary>
    public static long After(long time, long duration) => duration >= End - time ? End : time + duration;
}

/// <summary>The guest's <c>struct timespec</c>.</summary>
internal readonly record struct TimeSpec(long Seconds, long Nanoseconds)
{
    public bool IsValid => Seconds >= 0 && (ulong)Nanoseconds < 1_000_000_000;

    /// <summary>The duration in picoseconds; EINVAL if it is malformed.</summary>
    public long Picoseconds => IsValid ? GuestTime.From(Seconds, Nanoseconds) : throw new ErrnoException(Errno.EINVAL);

    public static TimeSpec Of(long picoseconds) =>
        new(picoseconds / GuestTime.PerSecond, picoseconds % GuestTime.PerSecond / GuestTime.PerNanosecond);

    /// <summary>What the wall clock shows at a simulated time.</summary>
    public static TimeSpec WallClock(long time) =>
        Of(time) with { Seconds = GuestTime.EpochSeconds + (time / GuestTime.PerSecond) };
}
