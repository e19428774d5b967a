using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Time;

/// <summary>One of the guest's clocks. Each reads in picoseconds from 0; only the wall clock shows them from an epoch.</summary>
/// <param name="IsWall">Whether it tells the date.</param>
/// <param name="IsCpuTime">Whether it counts only time on processors.</param>
/// <param name="Thread">Whose time that is; null for all threads'.</param>
internal readonly record struct GuestClock(bool IsWall, bool IsCpuTime, GuestThread? Thread)
{
    public static GuestClock Wall => new(IsWall: true, IsCpuTime: false, null);

    public static GuestClock Monotonic => default;

    public static GuestClock CpuTime(GuestThread? thread) => new(IsWall: false, IsCpuTime: true, thread);

    /// <summary>The clock with a <c>clockid_t</c>; EINVAL if there is none.</summary>
    public static GuestClock Named(int id, GuestThread caller, GuestProcess process)
    {
        // A negative id holds a process or thread id, whether it is a thread's, and a kind of CPU time.
        (int owner, bool ofThread, bool ofFile) = (~(id >> 3), (id & 4) != 0, (id & 3) == 3);
        return id switch
        {
            0 or 5 or 8 or 11 => Wall,   // REALTIME, REALTIME_COARSE, REALTIME_ALARM, TAI
            1 or 4 or 6 or 7 or 9 => Monotonic,   // MONOTONIC, its RAW and COARSE forms, BOOTTIME, BOOTTIME_ALARM
            2 => CpuTime(null),
            3 => CpuTime(caller),
            < 0 when !ofFile && !ofThread && owner is 0 or IProcessFacts.ProcessId => CpuTime(null),
            < 0 when !ofFile && ofThread && (owner == 0 ? caller : process.Find(owner)) is { } thread => CpuTime(thread),
            _ => throw new ErrnoException(Errno.EINVAL),
        };
    }

    public long Read(GuestProcess process) =>
        !IsCpuTime ? process.Hardware.Now : Thread?.CpuTime(process.Hardware.Now) ?? process.Scheduler.CpuTime;

    /// <summary>How many times faster than simulated time it can run until the next boundary.</summary>
    public int Rate(GuestProcess process) =>
        !IsCpuTime ? 1
        : Thread is null ? process.Scheduler.BusyCount
        : Thread.Activity is Activity.Sleeping or Activity.Exited ? 0 : 1;

    public TimeSpec Show(long reading) => IsWall ? TimeSpec.WallClock(reading) : TimeSpec.Of(reading);

    /// <summary>The reading at which the clock shows a time; EINVAL if that is malformed.</summary>
    public long TimeOf(TimeSpec shown) => shown.IsValid
        ? GuestTime.From(shown.Seconds - (IsWall ? GuestTime.EpochSeconds : 0), shown.Nanoseconds)
        : throw new ErrnoException(Errno.EINVAL);
}

/// <summary>The guest's <c>struct timeval</c>.</summary>
internal readonly record struct TimeValue(long Seconds, long Microseconds)
{
    /// <summary>The duration; EINVAL if it is malformed.</summary>
    public long Picoseconds => new TimeSpec(Seconds, (ulong)Microseconds < 1_000_000 ? Microseconds * 1000 : -1).Picoseconds;

    public static TimeValue Of(TimeSpec time) => new(time.Seconds, time.Nanoseconds / 1000);

    public static TimeValue Of(long picoseconds) => Of(TimeSpec.Of(picoseconds));
}
