using System.Runtime.CompilerServices;
using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Threads;
using Cohsim.Guest.Linux.Time;

namespace Cohsim.Guest.Linux.Futexes;

/// <summary>Futexes, after Franke, Russell and Kirkwood, "Fuss, Futexes and Furwocks: Fast Userlevel Locking in Linux".</summary>
internal sealed class FutexCalls
{
    public const string Awaited = "a futex";

    private const int PrivateFlag = 128, WallClockFlag = 256;

    private readonly FutexTable _table = new();
    private readonly InheritingLocks _locks;

    public FutexCalls(GuestProcess process) => _locks = new(_table, process);

    private enum Operation
    {
        Wait = 0,
        Wake = 1,
        Requeue = 3,
        CompareRequeue = 4,
        WakeOperation = 5,
        Lock = 6,
        Unlock = 7,
        TryLock = 8,
        WaitBits = 9,
        WakeBits = 10,
        WaitRequeueToLock = 11,
        CompareRequeueToLock = 12,
        Lock2 = 13,
    }

    public void Register(SystemCallTable table)
    {
        table.Add("futex", call => Futex((ThreadCall)call));
        table.Add("futex_waitv", call => WaitForAny((ThreadCall)call));
    }

    /// <summary>A thread exits: its robust and inheriting locks pass on, and whoever joins it wakes.</summary>
    public async KernelTask Leave(GuestThread thread)
    {
        if (thread.RobustList != 0) await RobustList.Abandon(thread, _table);
        await _locks.Abandon(thread);
        if (thread.ClearOnExit == 0) return;
        await thread.Call.TryWrite(thread.ClearOnExit, new byte[sizeof(uint)]);
        _table.Wake(thread.ClearOnExit, 1);
    }

    private static async KernelTask<long> DeadlineAt(SystemCall call, ulong address, bool wallClock) =>
        address == 0
            ? GuestTime.Never
            : (wallClock ? GuestClock.Wall : GuestClock.Monotonic).TimeOf(await call.ReadValue<TimeSpec>(address));

    private async KernelTask<long> Futex(ThreadCall call)
    {
        Operation operation = (Operation)(call.Int(1) & ~(PrivateFlag | WallClockFlag));
        bool wallClock = (call.Int(1) & WallClockFlag) != 0;
        (ulong address, uint value, ulong second, uint third) = (call[0], (uint)call[2], call[4], (uint)call[5]);
        if (wallClock && operation is not (Operation.WaitBits or Operation.WaitRequeueToLock or Operation.Lock2))
            return -Errno.ENOSYS;
        bool usesSecond = operation is Operation.Requeue or Operation.CompareRequeue or Operation.WakeOperation
            or Operation.WaitRequeueToLock or Operation.CompareRequeueToLock;
        if (address % sizeof(uint) != 0 || (usesSecond && second % sizeof(uint) != 0)) return -Errno.EINVAL;
        return operation switch
        {
            Operation.Wait when call[3] == 0 => await Wait(call, FutexWaiter.AnyBits, GuestTime.Never),
            Operation.Wait => await Wait(call, FutexWaiter.AnyBits, await Timeout(call)),
            Operation.WaitBits or Operation.WakeBits when third == 0 => -Errno.EINVAL,
            Operation.WaitBits => await Wait(call, third, await DeadlineAt(call, call[3], wallClock)),
            Operation.Wake => _table.Wake(address, Math.Max(call.Int(2), 1)),
            Operation.WakeBits => _table.Wake(address, Math.Max(call.Int(2), 1), third),
            Operation.Requeue or Operation.CompareRequeue => await Requeue(call, compare: operation == Operation.CompareRequeue),
            Operation.WakeOperation => await OperateAndWake(call),
            Operation.Lock => await _locks.Lock(call, address, await DeadlineAt(call, call[3], wallClock: true)),
            Operation.Lock2 => await _locks.Lock(call, address, await DeadlineAt(call, call[3], wallClock)),
            Operation.TryLock => await _locks.Lock(call, address, deadline: null),
            Operation.Unlock => await _locks.Unlock(call, address),
            Operation.WaitRequeueToLock or Operation.CompareRequeueToLock when address == second || second == 0 => -Errno.EINVAL,
            Operation.WaitRequeueToLock =>
                await _locks.WaitForRequeue(call, address, value, second, await DeadlineAt(call, call[3], wallClock)),
            Operation.CompareRequeueToLock when value != 1 || call.Int(3) < 0 => -Errno.EINVAL,
            Operation.CompareRequeueToLock => await _locks.Requeue(call, address, third, second, call.Int(3)),
            _ => -Errno.ENOSYS,
        };
    }

    private static async KernelTask<long> Timeout(SystemCall call) =>
        GuestTime.After(call.Now, (await call.ReadValue<TimeSpec>(call[3])).Picoseconds);

    private async KernelTask<long> Wait(ThreadCall call, uint bits, long deadline)
    {
        FutexWaiter waiter = call.Thread.Waiter;
        if (await Enqueue(waiter, call[0], (uint)call[2], bits) is not Errno.None and var error) return -error;
        Wakeup wakeup = waiter.IsQueued ? await call.Sleep(deadline, Awaited, synchronizing: true) : Wakeup.Woken;
        if (!_table.Remove(waiter)) return 0;
        if (wakeup == Wakeup.TimedOut) return -Errno.ETIMEDOUT;
        return deadline == GuestTime.Never ? -Errno.ERESTARTSYS : -Errno.ERESTARTNOHAND;
    }

    /// <summary>Queues first and compares after, so that no wake can fall between the comparison and the sleep.</summary>
    private async KernelTask<Errno> Enqueue(FutexWaiter waiter, ulong address, uint expected, uint bits)
    {
        (waiter.Bits, waiter.Expected, waiter.Lock) = (bits, expected, 0);
        _table.Add(waiter, address);
        uint? value = await waiter.Thread.Call.TryReadWord(address);
        if (value == expected) return Errno.None;

        // A wake or requeue that chose this thread while it compared was meant for a true sleeper, so one gets it.
        if (!_table.Remove(waiter) || waiter.Address != address) _table.Wake(address, 1, bits);
        return value is null ? Errno.EFAULT : Errno.EAGAIN;
    }

    private async KernelTask<long> Requeue(ThreadCall call, bool compare)
    {
        if (call.Int(2) < 0 || call.Int(3) < 0) return -Errno.EINVAL;
        if (compare && await call.ReadValue<uint>(call[0]) != (uint)call[5]) return -Errno.EAGAIN;
        if (_table.First(call[0]) is { Lock: not 0 }) return -Errno.EINVAL;
        return _table.Wake(call[0], call.Int(2)) + _table.Move(call[0], call[4], call.Int(3));
    }

    private async KernelTask<long> OperateAndWake(ThreadCall call)
    {
        int code = call.Int(5), operand = code << 8 >> 20, comparand = code << 20 >> 20;
        if (code < 0) operand = 1 << operand;
        (MemoryOperation? operation, int argument) = (code >> 28 & 7) switch
        {
            0 => (MemoryOperation.Swap, operand),
            1 => (MemoryOperation.Add, operand),
            2 => (MemoryOperation.Or, operand),
            3 => (MemoryOperation.And, ~operand),
            4 => (MemoryOperation.Xor, operand),
            _ => default((MemoryOperation?, int)),
        };
        if (operation is null) return -Errno.ENOSYS;
        int old = (int)await call.Atomic(call[4], operation.Value, (uint)argument);
        bool? wakesSecond = (code >> 24 & 15) switch
        {
            0 => old == comparand,
            1 => old != comparand,
            2 => old < comparand,
            3 => old <= comparand,
            4 => old > comparand,
            5 => old >= comparand,
            _ => null,
        };
        if (wakesSecond is null) return -Errno.ENOSYS;
        int woken = _table.Wake(call[0], Math.Max(call.Int(2), 1));
        return wakesSecond.Value ? woken + _table.Wake(call[4], Math.Max(call.Int(3), 1)) : woken;
    }

    private async KernelTask<long> WaitForAny(ThreadCall call)
    {
        const int MostWords = 128, WordOf32Bits = 2;
        if (call.Int(1) is < 1 or > MostWords || call.Int(2) != 0 || (call[3] != 0 && (uint)call.Int(4) > 1))
            return -Errno.EINVAL;
        long deadline = await DeadlineAt(call, call[3], wallClock: call.Int(4) == 0);
        WaitEntry[] entries = new WaitEntry[call.Int(1)];
        for (int i = 0; i < entries.Length; i++)
        {
            WaitEntry entry = entries[i] = await call.ReadValue<WaitEntry>(call[0] + (ulong)(i * Unsafe.SizeOf<WaitEntry>()));
            if ((entry.Flags & ~PrivateFlag) != WordOf32Bits || entry.Address % sizeof(uint) != 0) return -Errno.EINVAL;
        }

        List<FutexWaiter> waiters = [];
        Errno error = Errno.None;
        foreach (WaitEntry entry in entries)
        {
            FutexWaiter waiter = new(call.Thread);
            if ((error = await Enqueue(waiter, entry.Address, (uint)entry.Value, FutexWaiter.AnyBits)) != Errno.None) break;
            waiters.Add(waiter);
        }

        if (error == Errno.None && waiters.TrueForAll(waiter => waiter.IsQueued))
        {
            Wakeup wakeup = await call.Sleep(deadline, "one of several futexes", synchronizing: true);
            error = wakeup == Wakeup.TimedOut ? Errno.ETIMEDOUT : Errno.ERESTARTSYS;
        }

        int woken = waiters.FindLastIndex(waiter => !waiter.IsQueued);
        foreach (FutexWaiter waiter in waiters) _table.Remove(waiter);
        return woken >= 0 ? woken : -error;
    }

    private readonly record struct WaitEntry(ulong Value, ulong Address, long Flags);
}
