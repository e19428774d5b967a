namespace Cohsim.Guest.Linux.Signals;

/// <summary>A thread's own part of the state of signals.</summary>
internal sealed class ThreadSignals(ProcessSignals process)
{
    private ulong? _maskToRestore;

    public SignalQueue Queue { get; } = new();

    /// <summary>The blocked signals.</summary>
    public ulong Mask
    {
        get;
        set
        {
            (field, IsChosen) = (value & ~SignalFacts.Unblockable, true);
            process.RouteAgain();
        }
    }

    /// <summary>The signals for which the thread is in <c>sigtimedwait</c>.</summary>
    public ulong Awaited { get; set; }

    /// <summary>
    /// Whether it looks at the process's signals before it next returns to the program. Others do not, so that a
    /// thread that passes through the kernel does not take a signal that was meant to interrupt a sleeper.
    /// </summary>
    public bool IsChosen { get; set; }

    public SignalStack Stack { get; set; }

    public bool HasDeliverable => (Visible & ~Mask) != 0;

    public bool EndsSleep => (Visible & Wanted) != 0;

    /// <summary>The signals that the thread would act on now.</summary>
    public ulong Wanted => ~Mask | Awaited;

    private ulong Visible => Queue.Set | (IsChosen ? process.Queue.Set : 0);

    public void MaskUntilReturn(ulong mask) => (_maskToRestore, Mask) = (_maskToRestore ?? Mask, mask);

    public void RestoreMask()
    {
        if (_maskToRestore is not null) Mask = TakeLastingMask();
    }

    /// <summary>The mask to return to after a handler; the handler's frame now has the duty to restore it.</summary>
    public ulong TakeLastingMask()
    {
        ulong mask = _maskToRestore ?? Mask;
        _maskToRestore = null;
        return mask;
    }

    /// <summary>Changes the alternate stack, as <c>sigaltstack</c> does.</summary>
    public Errno SetStack(SignalStack stack, ulong stackPointer)
    {
        uint mode = stack.Flags & ~SignalStack.DisarmsItself;
        if (Stack.Holds(stackPointer)) return Errno.EPERM;
        if (mode > SignalStack.Disabled) return Errno.EINVAL;
        if (mode != SignalStack.Disabled && stack.Size < SignalStack.SmallestSize) return Errno.ENOMEM;
        Stack = mode == SignalStack.Disabled ? default : new(stack.Base, stack.Flags & SignalStack.DisarmsItself, 0, stack.Size);
        return Errno.None;
    }
}
