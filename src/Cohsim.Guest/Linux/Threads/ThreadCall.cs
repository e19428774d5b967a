using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Memory;
using Cohsim.Guest.Linux.Reports;
using Cohsim.Guest.Linux.Signals;

namespace Cohsim.Guest.Linux.Threads;

/// <summary>A thread's way to memory and to the scheduler while it is in the kernel.</summary>
internal sealed class ThreadCall : SystemCall
{
    private readonly GuestProcess _process;
    private readonly Completion<uint> _access = new();
    private readonly Action _accessed;
    private readonly Action<uint> _exchanged;
    private readonly byte[] _word = new byte[sizeof(uint)];
    private bool _woken;

    public ThreadCall(GuestThread thread, GuestProcess process)
    {
        (Thread, _process) = (thread, process);
        _exchanged = old =>
        {
            _access.Complete(old);
            _process.Scheduler.ResumeThreads();
        };
        _accessed = () => _exchanged(0);
    }

    public GuestThread Thread { get; }

    /// <summary>The name of the call in progress.</summary>
    public string Name { get; set; } = "";

    /// <summary>What the thread sleeps for, or last slept for.</summary>
    public string Awaited { get; private set; } = "";

    /// <summary>Work to do on a processor in the midst of the present sleep, which then goes on.</summary>
    public Func<GuestThread, KernelTask>? Errand { get; set; }

    public override long Now => _process.Hardware.Now;

    public override async KernelTask<int> TryRead(ulong address, Memory<byte> bytes)
    {
        int done = 0;
        while (NextStep(address + (ulong)done, bytes.Length - done, PageRights.Read, out ulong physical) is > 0 and int step)
        {
            await ReadPhysical(physical, bytes.Slice(done, step));
            done += step;
        }

        return done;
    }

    public override async KernelTask<int> TryWrite(ulong address, ReadOnlyMemory<byte> bytes)
    {
        int done = 0;
        while (NextStep(address + (ulong)done, bytes.Length - done, PageRights.Write, out ulong physical) is > 0 and int step)
        {
            await WritePhysical(physical, bytes.Slice(done, step));
            done += step;
        }

        return done;
    }

    public KernelTask<uint> ReadPhysical(ulong physical, Memory<byte> bytes)
    {
        Thread.Cpu.Processor.Read(physical, bytes, _accessed);
        return _access.Task;
    }

    public KernelTask<uint> WritePhysical(ulong physical, ReadOnlyMemory<byte> bytes)
    {
        Thread.Cpu.Processor.Write(physical, bytes, _accessed);
        return _access.Task;
    }

    /// <summary>An aligned 32-bit word, or null if it may not be read.</summary>
    public async KernelTask<uint?> TryReadWord(ulong address) =>
        await TryRead(address, _word) == _word.Length ? BitConverter.ToUInt32(_word) : null;

    /// <summary>An atomic operation on an aligned word, giving the old value; EFAULT if it may not be written.</summary>
    public KernelTask<uint> Atomic(ulong address, MemoryOperation operation, uint value, uint expected = 0)
    {
        if (NextStep(address, sizeof(uint), PageRights.Write, out ulong physical) == 0) throw new ErrnoException(Errno.EFAULT);
        Thread.Cpu.Processor.Atomic(physical, operation, value, expected, _exchanged);
        return _access.Task;
    }

    /// <summary>Goes on within the next boundary, where the caller stays until it next waits.</summary>
    public KernelTask<bool> Boundary() => _process.Scheduler.AwaitBoundary(Thread);

    /// <summary>Returns once every other running thread has been in the kernel, which drains its stores.</summary>
    public async KernelTask FenceOtherThreads()
    {
        await Boundary();
        List<(GuestThread Thread, long Entries)> others = [];
        foreach (Cpu cpu in _process.Scheduler.Cpus)
        {
            if (cpu.Current is not { IsInProgram: true } other) continue;
            cpu.Processor.Interrupt();
            others.Add((other, other.Entries));
        }

        while (others.Exists(other => other.Thread.Entries == other.Entries)) await Boundary();
    }

    public override void Notice(string text) => _process.Notice(text);

    public override void SignalBrokenPipe() =>
        _process.Signals.Post(new(SignalInfo.Sent(Signal.SIGPIPE, SignalInfo.FromUser)), Thread, Thread);

    public override void MaskSignalsUntilReturn(ulong mask) => Thread.Signals.MaskUntilReturn(mask);

    public override void Wake()
    {
        _woken = true;
        _process.Scheduler.Rouse(Thread);
    }

    public override KernelTask<Wakeup> Sleep(long deadline, string awaited) => Sleep(deadline, awaited, synchronizing: false);

    public async KernelTask<Wakeup> Sleep(long deadline, string awaited, bool synchronizing)
    {
        (_woken, Awaited) = (false, awaited);
        for (bool first = true; !_woken; first = false)
        {
            if (Now >= deadline) return Wakeup.TimedOut;
            if (Thread.Signals.EndsSleep) return Wakeup.Interrupted;
            if (first) Log("sleeps");
            await _process.Scheduler.Suspend(Thread, deadline, synchronizing);
            if (Errand is not { } errand) continue;
            Errand = null;
            await errand(Thread);
        }

        return Wakeup.Woken;
    }

    /// <summary>Logs the call in progress with what became of it.</summary>
    public void Log(string outcome)
    {
        if (_process.Hardware.LogsSystemCalls)
            _process.Hardware.LogSystemCall(Thread.Cpu.Index, $"thread {Thread.Id}: {CallText.Call(Name, Arguments)} {outcome}");
    }

    /// <returns>How many of the bytes lie in the address's page, or 0 if the page lacks the right.</returns>
    private int NextStep(ulong address, int bytes, PageRights needed, out ulong physical)
    {
        physical = 0;
        return bytes > 0 && (_process.Memory.Translate(Thread.Cpu.Index, address, needed, out physical) & needed) != 0
            ? Math.Min(bytes, (int)(Page.Bytes - (address & Page.OffsetMask)))
            : 0;
    }
}

/// <summary>What the kernel's own handlers, unlike the file calls, may ask of a call.</summary>
internal static class CallingThread
{
    extension(SystemCall call)
    {
        public GuestThread Thread => ((ThreadCall)call).Thread;

        /// <inheritdoc cref="ThreadCall.Boundary"/>
        public KernelTask<bool> Boundary() => ((ThreadCall)call).Boundary();
    }
}
