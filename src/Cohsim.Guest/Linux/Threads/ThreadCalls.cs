using System.Runtime.CompilerServices;
using Cohsim.Guest.Linux.Futexes;
using Cohsim.Guest.Linux.Memory;

namespace Cohsim.Guest.Linux.Threads;

/// <summary>The calls that make and end threads.</summary>
internal sealed class ThreadCalls(GuestProcess process, ThreadLoop loop, FutexCalls futexes, ProcessExit exit)
{
    private const ulong SharesMemory = 0x100, SharesDirectory = 0x200, SharesFiles = 0x400, SharesHandlers = 0x800;
    private const ulong SameProcess = 0x1_0000, SetsThreadPointer = 0x8_0000;
    private const ulong SetsParentId = 0x10_0000, ClearsChildId = 0x20_0000, SetsChildId = 0x100_0000;
    private const ulong Required = SharesMemory | SharesDirectory | SharesFiles | SharesHandlers | SameProcess;

    /// <summary>
    /// The exit signal, CLONE_PTRACE, CLONE_PARENT, CLONE_SYSVSEM, CLONE_DETACHED, CLONE_UNTRACED and CLONE_IO.
    /// </summary>
    private const ulong WithoutEffect = 0xFF | 0x2000 | 0x8000 | 0x4_0000 | 0x40_0000 | 0x80_0000 | 0x8000_0000;

    private const int RobustHeadBytes = 24;

    public void Register(SystemCallTable table)
    {
        table.Add("clone", call =>
            Clone(call, (uint)call[0], stack: call[1], parentId: call[2], threadPointer: call[3], childId: call[4]));
        table.Add("clone3", Clone3);
        table.Add("exit", Exit);
        table.Add("exit_group", ExitGroup);
        table.Add("gettid", call => call.Thread.Id);
        table.Add("set_tid_address", call =>
        {
            call.Thread.ClearOnExit = call[0];
            return call.Thread.Id;
        });
        table.Add("set_robust_list", call =>
        {
            if (call[1] != RobustHeadBytes) return -Errno.EINVAL;
            call.Thread.RobustList = call[0];
            return 0;
        });
        table.Add("get_robust_list", async call =>
        {
            await call.WriteValue(call[1], process.Named(call, 0).RobustList);
            await call.WriteValue<long>(call[2], RobustHeadBytes);
            return 0;
        });
    }

    private async KernelTask<long> Clone3(SystemCall call)
    {
        if (call[1] < (ulong)Unsafe.SizeOf<CloneArguments>()) return -Errno.EINVAL;
        if (call[1] > Page.Bytes) return -Errno.E2BIG;
        CloneArguments given = await call.ReadValue<CloneArguments>(call[0]);
        if ((given.Stack == 0) != (given.StackBytes == 0) || ((given.Flags & SameProcess) != 0 && given.ExitSignal != 0))
            return -Errno.EINVAL;
        return await Clone(call, given.Flags, given.Stack + given.StackBytes, given.ParentId, given.ThreadPointer, given.ChildId);
    }

    private async KernelTask<long> Clone(
        SystemCall call, ulong flags, ulong stack, ulong parentId, ulong threadPointer, ulong childId)
    {
        if ((flags & SameProcess) == 0)
        {
            call.Notice("the program tried to fork a process (fork, vfork, system, popen or posix_spawn), which fails "
                + "with ENOSYS: Cohsim runs one process, with any number of threads");
            return -Errno.ENOSYS;
        }

        if ((flags & ~(WithoutEffect | SetsThreadPointer | SetsParentId | ClearsChildId | SetsChildId)) != Required)
        {
            call.Notice(
                $"clone with the flags 0x{flags:x} fails with EINVAL: threads share memory, files, directory and handlers");
            return -Errno.EINVAL;
        }

        if ((ulong)process.Threads.Count >= process.Limits[Resource.Threads].Soft)
        {
            call.Notice($"the program has {process.Threads.Count} threads, which is the limit; further ones fail with EAGAIN");
            return -Errno.EAGAIN;
        }

        GuestThread parent = call.Thread;
        ulong? ownPointer = (flags & SetsThreadPointer) == 0 ? null : threadPointer;
        GuestThread child = process.AddThread(process.Abi.CloneHart(parent.Hart, stack == 0 ? null : stack, ownPointer));
        (child.Name, child.Affinity, child.Signals.Mask) = (parent.Name, parent.Affinity, parent.Signals.Mask);
        if ((flags & ClearsChildId) != 0) child.ClearOnExit = childId;
        if ((flags & SetsParentId) != 0) await call.TryWrite(parentId, BitConverter.GetBytes(child.Id));
        if ((flags & SetsChildId) != 0) await call.TryWrite(childId, BitConverter.GetBytes(child.Id));
        loop.Start(child);
        return child.Id;
    }

    private async KernelTask<long> Exit(SystemCall call)
    {
        GuestThread thread = call.Thread;
        thread.Call.Log("ends the thread");
        await futexes.Leave(thread);
        process.RemoveThread(thread);
        if (process.Threads.Count == 0) await exit.End(thread, call.Int(0) & 0xFF);
        return -Errno.ENORESULT;
    }

    private async KernelTask<long> ExitGroup(SystemCall call)
    {
        call.Thread.Call.Log("ends the process");
        await exit.End(call.Thread, call.Int(0) & 0xFF);
        return -Errno.ENORESULT;
    }

    private readonly record struct CloneArguments(
        ulong Flags, ulong Descriptor, ulong ChildId, ulong ParentId, ulong ExitSignal,
        ulong Stack, ulong StackBytes, ulong ThreadPointer);
}
