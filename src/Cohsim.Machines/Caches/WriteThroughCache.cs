using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Caches;

/// <summary>
/// A data cache in front of a private L2, whose lines may be shorter than the protocol's. It never has the only copy of
/// anything, so it is just tags: the bytes are the node's, and it decides only how long a load takes.
/// </summary>
internal sealed class WriteThroughCache(HierarchySettings hierarchy, long seed, int tile, CacheController controller)
{
    private const int Occupied = 1;

    private readonly long[] _lines = new long[hierarchy.WriteThrough!.Slots];
    private readonly int _shift = hierarchy.L1DLineShift;
    private readonly int _partBits = hierarchy.LineShift - hierarchy.L1DLineShift;

    public TagArray Tags { get; } = new(hierarchy.WriteThrough!, seed, tile);

    public int SlotOf(ulong address) => Find((long)(address >> _shift));

    /// <summary>Looks an address up. A load that misses brings its line in, and a store does not.</summary>
    public bool Use(ulong address, bool allocate, long cycle)
    {
        long line = (long)(address >> _shift);
        int slot = Find(line);
        if (slot != TagArray.NoSlot)
        {
            Tags.Used[slot] = cycle;
            return true;
        }

        if (!allocate) return false;
        slot = Tags.SlotFor(line);
        controller.Client.DataSlotChanged(slot);
        Tags.Fill(slot, Occupied, cycle);
        _lines[slot] = line;
        return false;
    }

    /// <summary>Tells the client that the parts of one of the node's lines have changed, and perhaps drops them.</summary>
    public void Change(long outerLine, bool drop)
    {
        for (long line = outerLine << _partBits; line >> _partBits == outerLine; line++)
        {
            int slot = Find(line);
            if (slot == TagArray.NoSlot) continue;
            controller.Client.DataSlotChanged(slot);
            if (drop) Tags.Empty(slot);
        }
    }

    private int Find(long line)
    {
        int first = Tags.FirstOfSet(line);
        for (int slot = first; slot < first + Tags.Ways; slot++)
        {
            if (_lines[slot] == line && Tags[slot] == Occupied) return slot;
        }

        return TagArray.NoSlot;
    }
}
