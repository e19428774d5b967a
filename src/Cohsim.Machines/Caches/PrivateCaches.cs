using Cohsim.Machines.Coherence;
using Cohsim.Protocols;

namespace Cohsim.Machines.Caches;

/// <summary>What a node keeps about one of its lines, beside the protocol's state and the data.</summary>
internal struct Frame
{
    public int L1D, L1I, L2;
    public StallQueue Stalled;

    /// <summary>The alarm that the protocol has set, if any.</summary>
    public int Timer;

    public Permission Permission;
    public bool Absent;

    /// <summary>Written since it came into the data cache, or since another node last took its data.</summary>
    public bool Written;

    /// <summary>Holds a write that only this node can give back to memory. Read only where write-backs wait for a bus.</summary>
    public bool Dirty;

    /// <summary>In no cache any more, and holding a write-back buffer.</summary>
    public bool Leaving;

    /// <summary>Leaving, but the protocol put the eviction off.</summary>
    public bool EvictionDue;

    /// <summary>Whether the protocol is getting the line for an access, so that it must keep its slots.</summary>
    public bool Asked;

    /// <summary>How often the protocol has asked about its use since the last access. No hit is inline unless 0.</summary>
    public byte Unused;

    /// <summary>Whether a store would change nothing but the line's bytes and age.</summary>
    public readonly bool TakesStoresUnseen => Permission == Permission.Write & Written & L1I == TagArray.NoSlot;

    public readonly bool InL1 => (L1D & L1I) != TagArray.NoSlot;

    public readonly bool InAnyCache => (L1D & L1I & L2) != TagArray.NoSlot;
}

/// <summary>
/// Decides which of a node's private caches hold which lines. The node has one copy of each line's bytes, and its
/// caches are tags that point at it, so they agree with one another by construction. A line leaves the node when the
/// last tag lets go.
/// </summary>
internal sealed class PrivateCaches(HierarchySettings hierarchy, long seed, int tile, LineTable lines, CacheController controller)
{
    private readonly TagArray? _l2 = hierarchy.PrivateL2 is { } shape ? new(shape, seed, tile) : null;
    private readonly bool _inclusive = hierarchy.Inclusive;

    public TagArray L1I { get; } = new(hierarchy.L1I, seed, tile);

    public TagArray L1D { get; } = new(hierarchy.L1D, seed, tile);

    /// <summary>Null unless the data cache writes through.</summary>
    public WriteThroughCache? Inner { get; } = hierarchy.WriteThrough is null ? null : new(hierarchy, seed, tile, controller);

    /// <summary>The slots in which the client's loads hit.</summary>
    public TagArray DataTags => Inner?.Tags ?? L1D;

    public bool HasL2 => _l2 is not null;

    /// <summary>Written lines that the data cache evicted to the private L2.</summary>
    public long WritebacksToL2 { get; private set; }

    /// <summary>Gives a line its slots on the way to the core, evicting others.</summary>
    /// <returns>
    /// False if it must wait for a write-back buffer, or for a miss in its set to end; calling again carries on.
    /// </returns>
    public bool Place(int row, bool code, long cycle) =>
        _l2 is null ? PlaceInL1(row, code, cycle)
        : _inclusive ? PlaceInL2(_l2, row, cycle) && PlaceInL1(row, code, cycle)
        : PlaceInL1(row, code, cycle) && PlaceInL2(_l2, row, cycle);

    public void RemoveEverywhere(ref Frame frame)
    {
        RemoveFromL1D(ref frame);
        RemoveFromL1I(ref frame);
        if (frame.L2 != TagArray.NoSlot) _l2!.Empty(frame.L2);
        frame.L2 = TagArray.NoSlot;
    }

    public void RemoveFromL1I(ref Frame frame)
    {
        if (frame.L1I == TagArray.NoSlot) return;
        controller.Client.CodeSlotChanged(frame.L1I);
        L1I.Empty(frame.L1I);
        frame.L1I = TagArray.NoSlot;
    }

    /// <summary>Has the client ask again before it uses a line of the data cache.</summary>
    public void DataChanged(in Frame frame, bool gone)
    {
        if (Inner is null) controller.Client.DataSlotChanged(frame.L1D);
        else Inner.Change(lines.LineOf(L1D[frame.L1D]), drop: gone);
    }

    public void UseL2(in Frame frame, long cycle) => _l2!.Used[frame.L2] = cycle;

    private void RemoveFromL1D(ref Frame frame)
    {
        if (frame.L1D == TagArray.NoSlot) return;
        DataChanged(in frame, gone: true);
        L1D.Empty(frame.L1D);
        frame.L1D = TagArray.NoSlot;
    }

    private ref Frame FrameOf(int row) => ref lines.Field<Frame>(row, LineTable.FirstField);

    private bool PlaceInL1(int row, bool code, long cycle)
    {
        ref Frame frame = ref FrameOf(row);
        ref int place = ref code ? ref frame.L1I : ref frame.L1D;
        TagArray tags = code ? L1I : L1D;
        if (place != TagArray.NoSlot)
        {
            tags.Used[place] = cycle;
            return true;
        }

        if (!TryChoose(tags, row, out int slot)) return false;
        int victim = tags[slot];
        if (victim != LineTable.None)
        {
            if (code) RemoveFromL1I(ref FrameOf(victim));
            else RemoveFromL1D(ref FrameOf(victim));
        }

        tags.Fill(place = slot, row, cycle);

        // Stores to code must be noticed, so the core loses its right to make them unseen.
        if (code && frame.L1D != TagArray.NoSlot) DataChanged(in frame, gone: false);
        if (victim == LineTable.None) return true;

        ref Frame evicted = ref FrameOf(victim);
        if (_l2 is not null && !code && WriteBackToL2(ref evicted)) PlaceInL2(_l2, victim, cycle);
        if (!evicted.InAnyCache) controller.Evict(victim);
        return true;
    }

    private bool TryChoose(TagArray tags, int row, out int slot)
    {
        slot = tags.SlotFor(lines.LineOf(row));
        if (tags[slot] == LineTable.None) return true;
        for (int tried = 1; FrameOf(tags[slot]).Asked; tried++)
        {
            if (tried == tags.Ways) return false;
            slot = tags.NextInSet(slot);
        }

        return controller.HasWritebackBuffer;
    }

    private bool PlaceInL2(TagArray l2, int row, long cycle)
    {
        ref Frame frame = ref FrameOf(row);
        if (frame.L2 != TagArray.NoSlot)
        {
            l2.Used[frame.L2] = cycle;
            return true;
        }

        if (!TryChoose(l2, row, out int slot)) return false;
        int victim = l2[slot];
        if (victim != LineTable.None)
        {
            ref Frame evicted = ref FrameOf(victim);
            evicted.L2 = TagArray.NoSlot;
            if (_inclusive)
            {
                WriteBackToL2(ref evicted);
                RemoveEverywhere(ref evicted);
            }

            if (!evicted.InAnyCache) controller.Evict(victim);
        }

        l2.Fill(frame.L2 = slot, row, cycle);
        return true;
    }

    private bool WriteBackToL2(ref Frame frame)
    {
        if (!frame.Written) return false;
        frame.Written = false;
        if (Inner is null) WritebacksToL2++;
        return true;
    }
}
