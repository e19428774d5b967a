using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Time;

/// <summary>The calls that read clocks and sleep. System calls' time counts as the user's.</summary>
internal sealed class ClockCalls(GuestProcess process, Timers timers)
{
    public const int TicksPerSecond = 100, AbsoluteTime = 1;

    private const long Tick = GuestTime.PerSecond / TicksPerSecond;

    public void Register(SystemCallTable table)
    {
        table.Add("clock_gettime", async call =>
        {
            GuestClock clock = Named(call);
            await call.WriteValue(call[1], clock.Show(clock.Read(process)));
            return 0;
        });
        table.Add("clock_getres", async call =>
        {
            _ = Named(call);
            if (call[1] != 0) await call.WriteValue(call[1], new TimeSpec(0, 1));
            return 0;
        });
        table.Add("gettimeofday", async call =>
        {
            if (call[0] != 0) await call.WriteValue(call[0], TimeValue.Of(TimeSpec.WallClock(call.Now)));
            if (call[1] != 0) await call.WriteValue(call[1], 0L);
            return 0;
        });
        table.Add("clock_settime", _ => -Errno.EPERM);
        table.Add("settimeofday", _ => -Errno.EPERM);
        table.Add("nanosleep", call => Sleep(call, GuestClock.Monotonic, absolute: false, call[0], call[1]));
        table.Add("clock_nanosleep", call => Sleep(call, Named(call), (call.Int(1) & AbsoluteTime) != 0, call[2], call[3]));
        table.Add("times", async call =>
        {
            long ticks = call.Now / Tick;
            if (call[0] != 0) await call.WriteWords(call[0], [process.Scheduler.CpuTime / Tick, 0, 0, 0]);
            return ticks;
        });
        table.Add("getrusage", ReportUsage);
    }

    private GuestClock Named(SystemCall call) => GuestClock.Named(call.Int(0), call.Thread, process);

    private async KernelTask<long> Sleep(SystemCall call, GuestClock clock, bool absolute, ulong request, ulong remainder)
    {
        if (clock.Thread == call.Thread) return -Errno.EINVAL;
        TimeSpec given = await call.ReadValue<TimeSpec>(request);
        long end = absolute ? clock.TimeOf(given) : GuestTime.After(clock.Read(process), given.Picoseconds);
        Wakeup wakeup;
        if (clock.IsCpuTime)
        {
            WakingTimer timer = new(clock, call);
            timers.Set(timer, end, 0);
            wakeup = await call.Sleep(GuestTime.Never, "other threads to use CPU time");
            timers.Set(timer, null, 0);
        }
        else
        {
            wakeup = await call.Sleep(end, "the end of a sleep");
        }

        if (wakeup != Wakeup.Interrupted) return 0;
        if (!absolute && remainder != 0) await call.WriteValue(remainder, TimeSpec.Of(Math.Max(end - clock.Read(process), 0)));
        return -Errno.ERESTARTNOHAND;
    }

    private async KernelTask<long> ReportUsage(SystemCall call)
    {
        const int Children = -1, Process = 0, Thread = 1;
        if (call.Int(0) is not (Children or Process or Thread)) return -Errno.EINVAL;
        long[] usage = new long[18];
        if (call.Int(0) != Children)
        {
            bool whole = call.Int(0) == Process;
            (usage[0], usage[1]) = TimeValue.Of(GuestClock.CpuTime(whole ? null : call.Thread).Read(process));
            usage[4] = process.PeakResidentBytes / 1024;
            usage[8] = process.Memory.PageFaults;
            usage[16] = whole ? process.PastSwitches.Sleeps + process.Threads.Sum(thread => thread.Sleeps) : call.Thread.Sleeps;
            usage[17] = whole
                ? process.PastSwitches.Preemptions + process.Threads.Sum(thread => thread.Preemptions)
                : call.Thread.Preemptions;
        }

        await call.WriteWords(call[1], usage);
        return 0;
    }

    private sealed class WakingTimer(GuestClock clock, SystemCall sleeper) : GuestTimer(clock)
    {
        public override bool WouldBeNoticed => true;

        public override void Expire(long times) => sleeper.Wake();
    }
}
