namespace Cohsim.Guest.Linux.Threads;

/// <summary>Affinity, yielding, and the queries about a scheduler that has one policy and one priority.</summary>
internal sealed class SchedulingCalls(GuestProcess process)
{
    private const int Other = 0, Fifo = 1, RoundRobin = 2, Batch = 3, Idle = 5, Deadline = 6;

    /// <summary><c>getpriority</c> gives 20 less the nice value.</summary>
    private const int NiceZero = 20;

    private readonly Scheduler _scheduler = process.Scheduler;

    public void Register(SystemCallTable table)
    {
        table.Add("sched_yield", async call =>
        {
            await _scheduler.Yield(call.Thread);
            return 0;
        });
        table.Add("sched_setaffinity", SetAffinity);
        table.Add("sched_getaffinity", GetAffinity);
        table.Add("getcpu", async call =>
        {
            if (call[0] != 0) await call.WriteValue(call[0], call.Thread.Cpu.Index);
            if (call[1] != 0) await call.WriteValue(call[1], 0);
            return 0;
        });
        table.Add("sched_getscheduler", call => Answer(call, Other));
        table.Add("sched_getparam", call => Answer(call, call[1], 0));
        table.Add("sched_rr_get_interval", call => Answer(call, call[1], TimeSpec.Of(_scheduler.TimeSlice)));
        table.Add("sched_setscheduler", call => SetPolicy(call, call.Int(1) & ~0x4000_0000, call[2]));
        table.Add("sched_setparam", call => SetPolicy(call, Other, call[1]));
        table.Add("sched_get_priority_min", call => PriorityBound(call.Int(0), realTime: 1));
        table.Add("sched_get_priority_max", call => PriorityBound(call.Int(0), realTime: 99));
        table.Add("getpriority", call => (uint)call.Int(0) > 2 ? -Errno.EINVAL : NiceZero);
        table.Add("setpriority", call => (uint)call.Int(0) > 2 ? -Errno.EINVAL : call.Int(2) == 0 ? 0 : Refuse(call));
    }

    private static long PriorityBound(int policy, int realTime) => policy switch
    {
        Fifo or RoundRobin => realTime,
        Other or Batch or Idle or Deadline => 0,
        _ => -Errno.EINVAL,
    };

    private static long Refuse(SystemCall call)
    {
        call.Notice("all threads have the same scheduling policy and priority; changing them fails with EPERM");
        return -Errno.EPERM;
    }

    private long Answer(SystemCall call, long result) =>
        call.Int(0) == 0 || process.Find(call.Int(0)) is not null ? result : -Errno.ESRCH;

    private async KernelTask<long> Answer<T>(SystemCall call, ulong address, T value)
        where T : unmanaged
    {
        long result = Answer(call, 0);
        if (result == 0) await call.WriteValue(address, value);
        return result;
    }

    private async KernelTask<long> SetPolicy(SystemCall call, int policy, ulong parameters)
    {
        if (parameters == 0 || PriorityBound(policy, 0) < 0) return -Errno.EINVAL;
        int priority = await call.ReadValue<int>(parameters);
        if (priority < PriorityBound(policy, 1) || priority > PriorityBound(policy, 99)) return -Errno.EINVAL;
        return policy == Other ? Answer(call, 0) : Refuse(call);
    }

    private async KernelTask<long> SetAffinity(SystemCall call)
    {
        GuestThread thread = process.Named(call, 0);
        CpuSet affinity = new(_scheduler.Cpus.Count);
        byte[] bytes = new byte[affinity.Bytes.Length];
        await call.Read(call[2], bytes.AsMemory(0, (int)Math.Min((uint)call[1], bytes.Length)));
        for (int i = 0; i < bytes.Length; i++) affinity.Bytes[i] = (byte)(bytes[i] & _scheduler.Anywhere.Bytes[i]);
        if (!affinity.Bytes.ContainsAnyExcept((byte)0)) return -Errno.EINVAL;
        if (thread != call.Thread) await call.Boundary();
        _scheduler.SetAffinity(thread, affinity);
        if (thread.IsInProgram && Scheduler.MustLeave(thread)) thread.Cpu.Processor.Interrupt();
        return 0;
    }

    private async KernelTask<long> GetAffinity(SystemCall call)
    {
        byte[] bytes = process.Named(call, 0).Affinity.Bytes.ToArray();
        if ((uint)call[1] < bytes.Length || call[1] % sizeof(ulong) != 0) return -Errno.EINVAL;
        await call.Write(call[2], bytes);
        return bytes.Length;
    }
}
