using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Futexes;

/// <summary>The fields of a futex word that names its owner, as robust and priority-inheriting locks do.</summary>
internal static class LockWord
{
    public const uint HasWaiters = 1u << 31, OwnerDied = 1u << 30, OwnerMask = OwnerDied - 1;
}

/// <summary>
/// Priority-inheriting futexes. All threads have one priority, so what remains is that the kernel hands a lock from
/// its owner to the first waiter. A word and its queue must change together, so these operations take turns.
/// </summary>
internal sealed class InheritingLocks(FutexTable table, GuestProcess process)
{
    /// <summary>The owner of each lock whose word has <see cref="LockWord.HasWaiters"/>.</summary>
    private readonly SortedDictionary<ulong, GuestThread> _owners = [];

    private long _nextTicket, _serving;

    /// <summary>Takes a lock; with no deadline, only tries to.</summary>
    public async KernelTask<long> Lock(ThreadCall call, ulong address, long? deadline)
    {
        FutexWaiter waiter = call.Thread.Waiter;
        using (await TakeTurn(call))
        {
            Errno outcome = await Acquire(call, address, call.Thread);
            if (outcome != Errno.EAGAIN || deadline is null) return -outcome;
            (waiter.Bits, waiter.Lock) = (FutexWaiter.AnyBits, address);
            table.Add(waiter, address);
        }

        return await SleepUntilGiven(call, deadline.Value);
    }

    public async KernelTask<long> Unlock(ThreadCall call, ulong address)
    {
        using Turn turn = await TakeTurn(call);
        if ((await call.ReadValue<uint>(address) & LockWord.OwnerMask) != call.Thread.Id) return -Errno.EPERM;
        await HandOver(call, address, flags: 0);
        return 0;
    }

    /// <summary>Waits on a plain futex, to be given a lock by <see cref="Requeue"/>.</summary>
    public async KernelTask<long> WaitForRequeue(ThreadCall call, ulong address, uint expected, ulong lockAddress, long deadline)
    {
        FutexWaiter waiter = call.Thread.Waiter;
        using (await TakeTurn(call))
        {
            if (await call.ReadValue<uint>(address) != expected) return -Errno.EAGAIN;
            (waiter.Bits, waiter.Lock) = (FutexWaiter.AnyBits, lockAddress);
            table.Add(waiter, address);
        }

        long result = await SleepUntilGiven(call, deadline);
        return result == -Errno.ERESTARTNOINTR && waiter.Address == lockAddress ? -Errno.EAGAIN : result;
    }

    /// <summary>
    /// Gives the first waiter the lock, or a place in its queue, and up to <paramref name="most"/> others a place.
    /// </summary>
    public async KernelTask<long> Requeue(ThreadCall call, ulong address, uint expected, ulong lockAddress, int most)
    {
        using Turn turn = await TakeTurn(call);
        if (await call.ReadValue<uint>(address) != expected) return -Errno.EAGAIN;
        long count = 0;
        for (; count <= most && table.First(address) is { } waiter; count++)
        {
            if (waiter.Lock != lockAddress) return -Errno.EINVAL;
            Errno outcome = await Acquire(call, lockAddress, waiter.Thread);
            if (outcome == Errno.None) table.Wake(waiter);
            else if (outcome == Errno.EAGAIN) table.Move(address, lockAddress, 1);
            else return -outcome;
        }

        return count;
    }

    /// <summary>Hands on the locks of an exiting thread for which others wait.</summary>
    public async KernelTask Abandon(GuestThread thread)
    {
        using Turn turn = await TakeTurn(thread.Call);
        thread.HasLeftFutexes = true;
        foreach (ulong address in _owners.Where(pair => pair.Value == thread).Select(pair => pair.Key).ToList())
        {
            try
            {
                await HandOver(thread.Call, address, LockWord.OwnerDied);
            }
            catch (ErrnoException)
            {
                // The lock has been unmapped.
            }
        }
    }

    /// <returns>None if the thread now has the lock; EAGAIN if its word tells a living owner that others wait.</returns>
    private async KernelTask<Errno> Acquire(ThreadCall call, ulong address, GuestThread taker)
    {
        for (uint word = await call.ReadValue<uint>(address), seen; ; word = seen)
        {
            uint ownerId = word & LockWord.OwnerMask;
            if (ownerId == taker.Id) return Errno.EDEADLK;
            uint waiters = ownerId != 0 || table.First(address) is not null ? LockWord.HasWaiters : 0;
            uint wanted = waiters | (ownerId != 0 ? word : (word & LockWord.OwnerDied) | (uint)taker.Id);
            if ((seen = await call.Atomic(address, MemoryOperation.CompareAndSwap, wanted, word)) != word) continue;
            if ((ownerId == 0 ? taker : process.Find((int)ownerId)) is not { HasLeftFutexes: false } owner) return Errno.ESRCH;
            if (waiters != 0) _owners[address] = owner;
            else _owners.Remove(address);
            return ownerId == 0 ? Errno.None : Errno.EAGAIN;
        }
    }

    private async KernelTask HandOver(ThreadCall call, ulong address, uint flags)
    {
        _owners.Remove(address);
        if (table.First(address) is not { } heir || heir.Lock != address)
        {
            if (flags == 0) await call.Atomic(address, MemoryOperation.Swap, 0);
            return;
        }

        await call.Atomic(address, MemoryOperation.Swap, (uint)heir.Thread.Id | LockWord.HasWaiters | flags);
        _owners[address] = heir.Thread;
        table.Wake(heir);
    }

    private async KernelTask<long> SleepUntilGiven(ThreadCall call, long deadline)
    {
        Wakeup wakeup = await call.Sleep(deadline, FutexCalls.Awaited, synchronizing: true);
        if (wakeup == Wakeup.Woken) return 0;

        // The lock may be on its way to this thread.
        using Turn turn = await TakeTurn(call);
        return !table.Remove(call.Thread.Waiter) ? 0 : wakeup == Wakeup.TimedOut ? -Errno.ETIMEDOUT : -Errno.ERESTARTNOINTR;
    }

    private async KernelTask<Turn> TakeTurn(ThreadCall call)
    {
        for (long ticket = _nextTicket++; ticket != _serving;) await call.Boundary();
        return new(this);
    }

    private readonly struct Turn(InheritingLocks locks) : IDisposable
    {
        public void Dispose() => locks._serving++;
    }
}
