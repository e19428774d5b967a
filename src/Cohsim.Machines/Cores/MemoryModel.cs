using Cohsim.Guest.Execution;

namespace Cohsim.Machines.Cores;

/// <summary>
/// The models of Gharachorloo, Gupta and Hennessy, "Performance Evaluation of Memory Consistency Models for
/// Shared-Memory Multiprocessors", for a core whose loads block.
/// </summary>
internal enum Consistency
{
    /// <summary>Nothing is buffered.</summary>
    Sc,

    /// <summary>Loads pass buffered stores, which leave one at a time and in order.</summary>
    Processor,

    /// <summary>Stores to different lines also overlap and pass one another. Any synchronization waits for them all.</summary>
    Weak,

    /// <summary>
    /// As weak, but synchronization waits only for what its ordering names, and a release fence waits in the buffer.
    /// </summary>
    Release,
}

/// <summary>A store that its core has retired and no cache has performed. It lies within one line.</summary>
internal record struct BufferedStore(ulong Address, int Size, ulong Value)
{
    /// <summary>Whether the cache is working on it.</summary>
    public bool Issued { get; set; }

    /// <summary>Whether later stores wait for this one and all before it.</summary>
    public bool EndsEpoch { get; set; }

    /// <summary>Whether it is a release, which a later acquire may not pass.</summary>
    public bool Releases { get; init; }

    /// <inheritdoc cref="Caches.Access.IsIdeal"/>
    public bool IsIdeal { get; init; }

    public readonly bool Overlaps(ulong address, int size) => address - Address < (ulong)Size || Address - address < (ulong)size;
}

/// <summary>
/// What may pass what in a core's store buffer, given oldest first. The rules know no time, so the timed core and the
/// litmus runner obey the same ones.
/// </summary>
internal readonly struct MemoryModel(Consistency consistency, int lineShift)
{
    public Consistency Consistency => consistency;

    public bool BuffersStores => consistency != Consistency.Sc;

    /// <summary>The value of a load that does not have to wait, if a buffered store has it.</summary>
    public static bool TryForward(ReadOnlySpan<BufferedStore> stores, ulong address, int size, out ulong value)
    {
        int index = NewestOverlapping(stores, address, size);
        value = 0;
        if (index < 0) return false;
        value = (stores[index].Value >> (8 * (int)(address - stores[index].Address))) & (ulong.MaxValue >> (64 - (8 * size)));
        return true;
    }

    /// <summary>Takes out a store that has been performed; the span's last place is then unused.</summary>
    public static void Remove(Span<BufferedStore> stores, int index)
    {
        if (index > 0 && stores[index].EndsEpoch) stores[index - 1].EndsEpoch = true;
        stores[(index + 1)..].CopyTo(stores[index..]);
    }

    /// <summary>
    /// Whether the core's next access or fence must wait for a store to leave. Room in the buffer is not considered.
    /// </summary>
    public bool MustWait(
        ReadOnlySpan<BufferedStore> stores, MemoryOperation operation, ulong address, int size, Ordering ordering)
    {
        if (stores.IsEmpty) return false;
        bool synchronizes = operation > MemoryOperation.Store || ordering != Ordering.None;
        if (consistency == Consistency.Weak && synchronizes) return true;
        if (operation == MemoryOperation.Fence) return (ordering & (Ordering.StoreLoad | Ordering.StoreFetch)) != 0;
        if (operation == MemoryOperation.Store) return false;
        if ((ordering & Ordering.Release) != 0 || (operation != MemoryOperation.Load && consistency == Consistency.Processor))
            return true;
        foreach (BufferedStore store in stores)
        {
            if (store.Releases && (ordering & Ordering.Acquire) != 0) return true;
            if (operation != MemoryOperation.Load && (store.EndsEpoch || SameLine(store.Address, address))) return true;
        }

        // A load is forwarded only from one store that has all its bytes.
        return NewestOverlapping(stores, address, size) is var index and >= 0
            && (address < stores[index].Address || address - stores[index].Address + (ulong)size > (ulong)stores[index].Size);
    }

    /// <summary>Notes a fence, or a store about to be added, that does not have to wait.</summary>
    public void Order(Span<BufferedStore> stores, Ordering ordering)
    {
        if (consistency == Consistency.Release && !stores.IsEmpty && (ordering & (Ordering.StoreStore | Ordering.Release)) != 0)
            stores[^1].EndsEpoch = true;
    }

    /// <summary>Whether a store may be handed to the cache now.</summary>
    public bool MayIssue(ReadOnlySpan<BufferedStore> stores, int index)
    {
        if (stores[index].Issued || (consistency == Consistency.Processor && index > 0)) return false;
        foreach (BufferedStore older in stores[..index])
        {
            if (older.EndsEpoch || SameLine(older.Address, stores[index].Address)) return false;
        }

        return true;
    }

    public bool SameLine(ulong one, ulong other) => (one ^ other) >> lineShift == 0;

    private static int NewestOverlapping(ReadOnlySpan<BufferedStore> stores, ulong address, int size)
    {
        int index = stores.Length - 1;
        while (index >= 0 && !stores[index].Overlaps(address, size)) index--;
        return index;
    }
}
