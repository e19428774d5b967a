using System.Runtime.InteropServices;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Futexes;

/// <summary>A thread's place in the queue of a futex.</summary>
internal sealed class FutexWaiter
{
    public const uint AnyBits = uint.MaxValue;

    public FutexWaiter(GuestThread thread) => (Thread, Node) = (thread, new(this));

    public GuestThread Thread { get; }

    public LinkedListNode<FutexWaiter> Node { get; }

    /// <summary>False once it has been woken.</summary>
    public bool IsQueued => Node.List is not null;

    public ulong Address { get; set; }

    public uint Bits { get; set; }

    /// <summary>The value on which the thread went to sleep.</summary>
    public uint Expected { get; set; }

    /// <summary>The priority-inheriting lock that the thread is to be given; 0 for a plain wait.</summary>
    public ulong Lock { get; set; }
}

/// <summary>
/// The waiters of every futex, first come first served. One process has one address for each word, so the virtual
/// address is the key of private and shared futexes alike.
/// </summary>
internal sealed class FutexTable
{
    private readonly Dictionary<ulong, LinkedList<FutexWaiter>> _queues = [];
    private readonly Stack<LinkedList<FutexWaiter>> _spare = [];

    public FutexWaiter? First(ulong address) => _queues.GetValueOrDefault(address)?.First!.Value;

    public void Add(FutexWaiter waiter, ulong address)
    {
        ref LinkedList<FutexWaiter>? queue = ref CollectionsMarshal.GetValueRefOrAddDefault(_queues, address, out _);
        queue ??= _spare.Count > 0 ? _spare.Pop() : [];
        queue.AddLast(waiter.Node);
        waiter.Address = address;
    }

    /// <returns>False if it had been woken already.</returns>
    public bool Remove(FutexWaiter waiter)
    {
        if (waiter.Node.List is not { } queue) return false;
        queue.Remove(waiter.Node);
        if (queue.Count == 0 && _queues.Remove(waiter.Address)) _spare.Push(queue);
        return true;
    }

    public void Wake(FutexWaiter waiter)
    {
        Remove(waiter);
        waiter.Thread.Call.Wake();
    }

    /// <summary>Wakes plain waiters that have one of the bits.</summary>
    /// <returns>How many.</returns>
    public int Wake(ulong address, int most, uint bits = FutexWaiter.AnyBits)
    {
        int woken = 0;
        for (LinkedListNode<FutexWaiter>? node = First(address)?.Node; node is not null && woken < most;)
        {
            FutexWaiter waiter = node.Value;
            node = node.Next;
            if ((waiter.Bits & bits) == 0 || waiter.Lock != 0) continue;
            Wake(waiter);
            woken++;
        }

        return woken;
    }

    /// <summary>Moves the first waiters to the back of another queue.</summary>
    /// <returns>How many.</returns>
    public int Move(ulong address, ulong target, int most)
    {
        int count = Math.Min(most, _queues.GetValueOrDefault(address)?.Count ?? 0);
        for (int i = 0; i < count && address != target; i++)
        {
            FutexWaiter waiter = First(address)!;
            Remove(waiter);
            Add(waiter, target);
        }

        return count;
    }
}
