using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Futexes;

/// <summary>The list, in the guest's memory, of the robust mutexes that a thread holds.</summary>
internal static class RobustList
{
    /// <summary>Linux's bound, against lists that run in a circle.</summary>
    private const int MostEntries = 2048;

    /// <summary>The low bit of a link, set if the mutex inherits priority.</summary>
    private const ulong Inherits = 1;

    /// <summary>Marks each mutex that an exiting thread holds as having lost its owner, and wakes one of its waiters.</summary>
    public static async KernelTask Abandon(GuestThread thread, FutexTable table)
    {
        try
        {
            Head head = await thread.Call.ReadValue<Head>(thread.RobustList);
            ulong link = head.First;
            for (int i = 0; i < MostEntries && (link & ~Inherits) != thread.RobustList; i++)
            {
                // Once the mutex is released, its next owner rewrites the link.
                ulong next = await thread.Call.ReadValue<ulong>(link & ~Inherits);
                if (link != head.Pending) await Release(thread, table, (link & ~Inherits) + head.WordOffset, pending: false);
                link = next;
            }

            if (head.Pending != 0) await Release(thread, table, (head.Pending & ~Inherits) + head.WordOffset, pending: true);
        }
        catch (ErrnoException)
        {
            // As on Linux, the list ends at its first bad pointer.
        }
    }

    private static async KernelTask Release(GuestThread thread, FutexTable table, ulong address, bool pending)
    {
        if (address % sizeof(uint) != 0) return;
        uint word = await thread.Call.ReadValue<uint>(address);

        // The thread died between releasing the mutex and waking a waiter.
        if (pending && word == 0) table.Wake(address, 1);
        while ((word & LockWord.OwnerMask) == thread.Id)
        {
            uint orphaned = (word & LockWord.HasWaiters) | LockWord.OwnerDied;
            uint seen = await thread.Call.Atomic(address, MemoryOperation.CompareAndSwap, orphaned, word);
            if (seen == word && (word & LockWord.HasWaiters) != 0) table.Wake(address, 1);
            word = seen == word ? orphaned : seen;
        }
    }

    private readonly record struct Head(ulong First, ulong WordOffset, ulong Pending);
}
