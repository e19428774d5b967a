using Cohsim.Guest.Linux.Abi;
using Cohsim.Guest.Linux.Reports;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Signals;

/// <summary>Acts on signals as a thread returns to the program: calls handlers, restarts calls, or ends the process.</summary>
/// <param name="process">The process.</param>
/// <param name="exit">How it ends.</param>
/// <param name="report">Describes a death by signal.</param>
/// <param name="signalReturn">The address to which handlers return.</param>
internal sealed class SignalDelivery(GuestProcess process, ProcessExit exit, FaultReport report, ulong signalReturn)
{
    private const int StackAlignment = 16;

    private readonly ProcessSignals _signals = process.Signals;
    private readonly IAbi _abi = process.Abi;

    /// <summary>Delivers a thread's pending signals, and settles the call that they interrupted, if any.</summary>
    public async KernelTask Deliver(GuestThread thread, Errno interruption)
    {
        while (process.IsAlive(thread) && _signals.Take(thread, ~thread.Signals.Mask) is { } info)
        {
            SignalAction action = _signals[info.Signal];
            if (_signals.IsIgnored(info.Signal)) continue;
            if (action.Handler == SignalAction.Default)
            {
                if (!info.Signal.StopsByDefault) await Kill(thread, info.Signal, FaultReport.Origin(info));
                else process.Notice($"{info.Signal.Name} does not stop the program, as nothing could continue it");
                continue;
            }

            if (interruption == Errno.ERESTARTNOINTR || (interruption == Errno.ERESTARTSYS && action.Has(SignalAction.Restart)))
                _abi.RestartCall(thread.Hart);
            else if (interruption != Errno.None)
                _abi.FinishCall(thread.Hart, -Errno.EINTR);
            interruption = Errno.None;
            await CallHandler(thread, info);
        }

        if (interruption != Errno.None) _abi.RestartCall(thread.Hart);
        thread.Signals.RestoreMask();
    }

    /// <summary>The thread's next instruction cannot be carried out.</summary>
    public KernelTask DeliverFault(GuestThread thread, KernelEntry entry)
    {
        (SignalInfo info, string cause) = report.Classify(thread, entry);
        return Force(thread, info, cause);
    }

    /// <summary><c>rt_sigreturn</c>: a handler has returned.</summary>
    public async KernelTask<long> Return(SystemCall call)
    {
        GuestThread thread = call.Thread;
        thread.Call.Log("ends a handler");
        ulong address = _abi.StackPointer(thread.Hart);
        byte[] frame = new byte[_abi.SignalFrameBytes];
        if (await call.TryRead(address, frame) < frame.Length)
        {
            await Force(
                thread, SignalInfo.Raised(Signal.SIGSEGV, SignalInfo.FromKernel), $"there is no signal frame at 0x{address:x}");
            return -Errno.ENORESULT;
        }

        (thread.Signals.Mask, SignalStack stack) = _abi.RestoreSignalFrame(thread.Hart, frame);
        thread.Signals.SetStack(stack, _abi.StackPointer(thread.Hart));
        return -Errno.ENORESULT;
    }

    /// <summary>A signal that the thread cannot go on without: if it is blocked or ignored, it kills.</summary>
    private KernelTask Force(GuestThread thread, SignalInfo info, string cause) =>
        _signals[info.Signal].Handler is SignalAction.Default or SignalAction.Ignore
        || (thread.Signals.Mask & info.Signal.Bit) != 0
            ? Kill(thread, info.Signal, cause)
            : CallHandler(thread, info);

    private KernelTask Kill(GuestThread thread, Signal signal, string cause) =>
        exit.End(thread, 128 + (int)signal, () => report.Describe(thread, signal, cause));

    private async KernelTask CallHandler(GuestThread thread, SignalInfo info)
    {
        SignalAction action = _signals[info.Signal];
        if (action.Has(SignalAction.ResetHandler)) _signals[info.Signal] = action with { Handler = SignalAction.Default };
        SignalStack stack = thread.Signals.Stack;
        ulong pointer = _abi.StackPointer(thread.Hart);
        bool switches = action.Has(SignalAction.OnStack) && stack.Size != 0 && !stack.Holds(pointer);
        byte[] frame = new byte[_abi.SignalFrameBytes];
        ulong address = ((switches ? stack.Base + stack.Size : pointer) - (ulong)frame.Length) / StackAlignment * StackAlignment;
        _abi.SaveSignalFrame(thread.Hart, frame, info, thread.Signals.TakeLastingMask(), stack.SeenFrom(pointer));
        if ((stack.Holds(pointer) && !stack.Holds(address)) || await thread.Call.TryWrite(address, frame) < frame.Length)
        {
            string cause = $"the stack has no room at 0x{address:x} for the handler of {info.Signal.Name}";
            await (info.Signal == Signal.SIGSEGV
                ? Kill(thread, Signal.SIGSEGV, cause)
                : Force(thread, SignalInfo.Raised(Signal.SIGSEGV, SignalInfo.FromKernel), cause));
            return;
        }

        if ((stack.Flags & SignalStack.DisarmsItself) != 0) thread.Signals.Stack = default;
        thread.Signals.Mask |= action.Mask | (action.Has(SignalAction.NoDefer) ? 0 : info.Signal.Bit);
        _abi.EnterHandler(thread.Hart, (int)info.Signal, action.Handler, address, signalReturn);
    }
}
