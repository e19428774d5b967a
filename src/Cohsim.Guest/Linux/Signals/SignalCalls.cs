using System.Runtime.InteropServices;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Signals;

/// <summary>The calls that set up, send and await signals.</summary>
internal sealed class SignalCalls(GuestProcess process, SignalDelivery delivery)
{
    private const ulong SetBytes = sizeof(ulong);

    private readonly ProcessSignals _signals = process.Signals;

    public void Register(SystemCallTable table)
    {
        table.Add("rt_sigaction", SetAction);
        table.Add("rt_sigprocmask", SetMask);
        table.Add("sigaltstack", SetStack);
        table.Add("rt_sigpending", ReportPending);
        table.Add("rt_sigsuspend", Suspend);
        table.Add("rt_sigtimedwait", Wait);
        table.Add("rt_sigreturn", delivery.Return);
        table.Add("kill", call => call.Int(0) is 0 or -IProcessFacts.ProcessId || IsProcess(call.Int(0))
            ? Send(call, SignalInfo.Sent((Signal)call.Int(1), SignalInfo.FromUser), target: null)
            : -Errno.ESRCH);
        table.Add("tkill", call => SendToThread(call, IProcessFacts.ProcessId, call.Int(0), Killing(call.Int(1))));
        table.Add("tgkill", call => SendToThread(call, call.Int(0), call.Int(1), Killing(call.Int(2))));
        table.Add("rt_sigqueueinfo", async call =>
            IsProcess(call.Int(0)) ? await Send(call, await Given(call, 1), target: null) : -Errno.ESRCH);
        table.Add("rt_tgsigqueueinfo", async call => await SendToThread(call, call.Int(0), call.Int(1), await Given(call, 2)));
    }

    private static SignalInfo Killing(int signal) => SignalInfo.Sent((Signal)signal, SignalInfo.FromThreadKill);

    /// <summary>The signal in one argument, with the <c>siginfo_t</c> at the next.</summary>
    private static async KernelTask<SignalInfo> Given(SystemCall call, int argument) =>
        await call.ReadValue<SignalInfo>(call[argument + 1]) with { Signal = (Signal)call.Int(argument) };

    private static async KernelTask<long> SetMask(SystemCall call)
    {
        const int Block = 0, Unblock = 1, Replace = 2;
        if (call[3] != SetBytes) return -Errno.EINVAL;
        ulong old = call.Thread.Signals.Mask;
        if (call[1] != 0)
        {
            ulong given = await call.ReadValue<ulong>(call[1]);
            if (call.Int(0) is not (Block or Unblock or Replace)) return -Errno.EINVAL;
            call.Thread.Signals.Mask = call.Int(0) switch { Block => old | given, Unblock => old & ~given, _ => given };
        }

        if (call[2] != 0) await call.WriteValue(call[2], old);
        return 0;
    }

    private static async KernelTask<long> Suspend(SystemCall call)
    {
        if (call[1] != SetBytes) return -Errno.EINVAL;
        call.MaskSignalsUntilReturn(await call.ReadValue<ulong>(call[0]));
        await call.Sleep(GuestTime.Never, "a signal");
        return -Errno.ERESTARTNOHAND;
    }

    private bool IsProcess(int id) => id == IProcessFacts.ProcessId || process.Find(id) is not null;

    private async KernelTask<long> SetAction(SystemCall call)
    {
        Signal signal = (Signal)call.Int(0);
        if (call[3] != SetBytes || !signal.Exists || (call[1] != 0 && (signal.Bit & SignalFacts.Unblockable) != 0))
            return -Errno.EINVAL;
        SignalAction? given = call[1] == 0 ? null : await call.ReadValue<SignalAction>(call[1]);
        SignalAction old = _signals[signal];
        if (given is { } action)
        {
            ulong mask = action.Mask & ~SignalFacts.Unblockable;
            _signals[signal] = new(action.Handler, action.Flags & SignalAction.KnownFlags, mask);
        }

        if (call[2] != 0) await call.WriteValue(call[2], old);
        return 0;
    }

    private async KernelTask<long> SetStack(SystemCall call)
    {
        ulong pointer = process.Abi.StackPointer(call.Thread.Hart);
        SignalStack old = call.Thread.Signals.Stack.SeenFrom(pointer);
        Errno error = call[0] == 0
            ? Errno.None
            : call.Thread.Signals.SetStack(await call.ReadValue<SignalStack>(call[0]), pointer);
        if (error == Errno.None && call[1] != 0) await call.WriteValue(call[1], old);
        return -error;
    }

    private async KernelTask<long> ReportPending(SystemCall call)
    {
        if (call[1] > SetBytes) return -Errno.EINVAL;
        ThreadSignals own = call.Thread.Signals;
        ulong pending = (own.Queue.Set | _signals.Queue.Set) & own.Mask;
        await call.Write(call[0], BitConverter.GetBytes(pending).AsMemory(0, call.Int(1)));
        return 0;
    }

    private async KernelTask<long> Wait(SystemCall call)
    {
        if (call[3] != SetBytes) return -Errno.EINVAL;
        GuestThread thread = call.Thread;
        ulong set = await call.ReadValue<ulong>(call[0]) & ~SignalFacts.Unblockable;
        long deadline = call[2] == 0
            ? GuestTime.Never
            : GuestTime.After(call.Now, (await call.ReadValue<TimeSpec>(call[2])).Picoseconds);
        (thread.Signals.Awaited, thread.Signals.IsChosen) = (set, true);
        Wakeup wakeup = await call.Sleep(deadline, "a signal");
        thread.Signals.Awaited = 0;
        SignalInfo? taken = _signals.Take(thread, set);
        _signals.RouteAgain();
        if (taken is not { } info) return wakeup == Wakeup.TimedOut ? -Errno.EAGAIN : -Errno.EINTR;
        if (call[1] != 0)
        {
            byte[] bytes = new byte[SignalInfo.GuestBytes];
            MemoryMarshal.Write(bytes, in info);
            await call.Write(call[1], bytes);
        }

        return (long)info.Signal;
    }

    private KernelTask<long> SendToThread(SystemCall call, int processId, int threadId, SignalInfo info) =>
        processId <= 0 || threadId <= 0 ? -Errno.EINVAL
        : processId == IProcessFacts.ProcessId && process.Find(threadId) is { } target ? Send(call, info, target)
        : -Errno.ESRCH;

    private async KernelTask<long> Send(SystemCall call, SignalInfo info, GuestThread? target)
    {
        if (info.Signal == Signal.None) return 0;
        if (!info.Signal.Exists) return -Errno.EINVAL;
        if (target != call.Thread) await call.Boundary();
        if ((info.Signal.IsRealTime || info.Code == SignalInfo.FromTimer) && !_signals.HasRoom) return -Errno.EAGAIN;
        _signals.Post(new(info), target, call.Thread);
        return 0;
    }
}
