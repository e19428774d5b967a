using Cohsim.Guest.Linux.Signals;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Time;

/// <summary>Interval timers and POSIX timers, which send signals.</summary>
internal sealed class TimerCalls(GuestProcess process, Timers timers)
{
    public const int MostTimers = 4096;

    private readonly Dictionary<int, SignalTimer> _created = [];
    private readonly SignalTimer[] _interval =
    [
        new(process.Signals, GuestClock.Monotonic, SignalInfo.Raised(Signal.SIGALRM, SignalInfo.FromKernel), null),
        new(process.Signals, GuestClock.CpuTime(null), SignalInfo.Raised(Signal.SIGVTALRM, SignalInfo.FromKernel), null),
        new(process.Signals, GuestClock.CpuTime(null), SignalInfo.Raised(Signal.SIGPROF, SignalInfo.FromKernel), null),
    ];

    private int _nextId;

    public void Register(SystemCallTable table)
    {
        table.Add("getitimer", call => Report(call, call[1], IntervalSetting(IntervalTimer(call))));
        table.Add("setitimer", SetIntervalTimer);
        table.Add("timer_create", Create);
        table.Add("timer_gettime", call => Report(call, call[1], CreatedSetting(Created(call))));
        table.Add("timer_settime", SetCreated);
        table.Add("timer_getoverrun", call => Created(call).Overrun);
        table.Add("timer_delete", call =>
        {
            timers.Set(Created(call), null, 0);
            _created.Remove(call.Int(0));
            return 0;
        });
    }

    private static async KernelTask<long> Report<T>(SystemCall call, ulong address, T setting)
        where T : unmanaged
    {
        await call.WriteValue(address, setting);
        return 0;
    }

    private SignalTimer IntervalTimer(SystemCall call) =>
        _interval.ElementAtOrDefault(call.Int(0)) ?? throw new ErrnoException(Errno.EINVAL);

    private SignalTimer Created(SystemCall call) =>
        _created.GetValueOrDefault(call.Int(0)) ?? throw new ErrnoException(Errno.EINVAL);

    private Setting<TimeValue> IntervalSetting(SignalTimer timer) =>
        new(TimeValue.Of(timer.Interval), TimeValue.Of(timers.Remaining(timer, GuestTime.PerMicrosecond)));

    private Setting<TimeSpec> CreatedSetting(SignalTimer timer) =>
        new(TimeSpec.Of(timer.Interval), TimeSpec.Of(timers.Remaining(timer, GuestTime.PerNanosecond)));

    private async KernelTask<long> SetIntervalTimer(SystemCall call)
    {
        SignalTimer timer = IntervalTimer(call);
        Setting<TimeValue> given = call[1] == 0 ? default : await call.ReadValue<Setting<TimeValue>>(call[1]);
        Setting<TimeValue> old = IntervalSetting(timer);
        (long delay, long interval) = (given.Value.Picoseconds, given.Interval.Picoseconds);
        timers.Set(timer, delay == 0 ? null : GuestTime.After(timer.Clock.Read(process), delay), delay == 0 ? 0 : interval);
        return call[2] == 0 ? 0 : await Report(call, call[2], old);
    }

    private async KernelTask<long> Create(SystemCall call)
    {
        const int BySignal = 0, Silent = 1, ByThread = 2, ToThread = 4;
        GuestClock clock = GuestClock.Named(call.Int(0), call.Thread, process);
        Notification? given = call[1] == 0 ? null : await call.ReadValue<Notification>(call[1]);
        Notification how = given ?? new((ulong)_nextId, Signal.SIGALRM, BySignal, 0);
        GuestThread? target = how.Kind == ToThread ? process.Find(how.ThreadId) : null;
        if (how.Kind != Silent && (!how.Signal.Exists || (how.Kind is not (BySignal or ByThread) && target is null)))
            return -Errno.EINVAL;
        if (_created.Count >= MostTimers || _nextId == int.MaxValue) return -Errno.EAGAIN;
        int id = _nextId++;
        SignalInfo info = new(how.Kind == Silent ? Signal.None : how.Signal, 0, SignalInfo.FromTimer, 0, (uint)id, how.Value);
        await call.WriteValue(call[2], id);
        _created.Add(id, new(process.Signals, clock, info, target));
        return 0;
    }

    private async KernelTask<long> SetCreated(SystemCall call)
    {
        if (call[2] == 0) return -Errno.EINVAL;
        Setting<TimeSpec> given = await call.ReadValue<Setting<TimeSpec>>(call[2]);
        SignalTimer timer = Created(call);
        Setting<TimeSpec> old = CreatedSetting(timer);
        long interval = given.Interval.Picoseconds;
        long expiry = (call.Int(1) & ClockCalls.AbsoluteTime) != 0
            ? timer.Clock.TimeOf(given.Value)
            : GuestTime.After(timer.Clock.Read(process), given.Value.Picoseconds);
        timers.Set(timer, given.Value == default ? null : expiry, given.Value == default ? 0 : interval);
        return call[3] == 0 ? 0 : await Report(call, call[3], old);
    }

    /// <summary>The guest's <c>itimerval</c> or <c>itimerspec</c>.</summary>
    private readonly record struct Setting<T>(T Interval, T Value);

    /// <summary>The start of the guest's <c>sigevent</c>.</summary>
    private readonly record struct Notification(ulong Value, Signal Signal, int Kind, int ThreadId);
}
