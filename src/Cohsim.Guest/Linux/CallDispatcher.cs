using Cohsim.Guest.Linux.Abi;
using Cohsim.Guest.Linux.Reports;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux;

/// <summary>Finds the handler of a system call, runs it and gives the thread its result.</summary>
internal sealed class CallDispatcher(SystemCallTable table, IAbi abi, IHardware hardware)
{
    private SystemCallHandler?[]? _byNumber;

    /// <returns>The ERESTART error of a call that a signal has interrupted and that has no result yet; else none.</returns>
    public async KernelTask<Errno> Dispatch(GuestThread thread)
    {
        _byNumber ??= [.. abi.CallNames.Select(name => name is null ? null : table.Find(name))];
        ThreadCall call = thread.Call;
        ulong number = abi.BeginCall(thread.Hart, call.Arguments);
        bool listed = number < (ulong)_byNumber.Length;
        call.Name = (listed ? abi.CallNames[(int)number] : null) ?? $"number {(long)number}";
        long result;
        try
        {
            result = await ((listed ? _byNumber[number] : null) ?? Unknown)(call);
        }
        catch (ErrnoException failure)
        {
            result = -failure.Error;
        }

        if (result == -Errno.ENORESULT) return Errno.None;
        if (hardware.LogsSystemCalls) call.Log($"= {CallText.Result(result)}");
        if (result == -Errno.ERESTARTSYS || result == -Errno.ERESTARTNOINTR || result == -Errno.ERESTARTNOHAND)
            return (Errno)(-result);

        // The signal that interrupted a call is handled under the call's own mask.
        if (result == -Errno.EINTR && thread.Signals.HasDeliverable) return Errno.ERESTARTNOHAND;
        thread.Signals.RestoreMask();
        abi.FinishCall(thread.Hart, result);
        return Errno.None;
    }

    private static KernelTask<long> Unknown(SystemCall call)
    {
        call.Notice($"the system call {call.Thread.Call.Name} is not emulated, and returns ENOSYS");
        return -Errno.ENOSYS;
    }
}
