using Cohsim.Machines.Caches;

namespace Cohsim.Machines.Coherence;

/// <summary>What a home keeps about one of its lines, beside the protocol's entry, the sharers and the data.</summary>
internal struct HomeRecord
{
    public int L2, Directory;
    public StallQueue Stalled;

    /// <summary>The first of the messages that wait for memory's data before they can leave.</summary>
    public int Outbox;

    /// <summary>The first of the rows that want this one's slot, and the next that wants the same slot as this one.</summary>
    public int FirstClaimant, NextClaimant;

    /// <summary>Whether the protocol's entry is other than idle.</summary>
    public bool Tracked;

    /// <summary>Whether the protocol's entry is busy.</summary>
    public bool InTransaction;

    /// <summary>Whether this row waits for another's slot.</summary>
    public bool Claiming;

    /// <summary>Whether the line is being recalled to free its slot in the L2, and not only in the directory.</summary>
    public bool LeavingL2;

    /// <summary>Whether the row is on the home's list of rows to look at again.</summary>
    public bool Listed;

    /// <summary>Whether the row has the line's bytes, in the L2 or on their way to memory.</summary>
    public bool HasData;

    /// <summary>Whether those bytes are newer than any sent to memory.</summary>
    public bool Dirty;

    /// <summary>Whether a write to memory is under way.</summary>
    public bool Writing;

    /// <summary>Whether a rule has put off one of the requests that wait, and whether an engine will come back to them.</summary>
    public bool Collided, ReplayDue;

    /// <summary>Whether a read of memory is under way.</summary>
    public readonly bool Reading => Outbox != MessagePool.None;

    public readonly bool Busy => InTransaction || Reading;

    /// <summary>Whether other rows want its slot, and may ask for it now.</summary>
    public readonly bool OwesSlot => FirstClaimant != LineTable.None && !Busy;

    public readonly bool IsNeeded => Tracked || L2 != TagArray.NoSlot || Stalled.Any || Busy || Writing || Listed;
}
