using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Clusters;

/// <summary>What a bridge keeps about one of its lines, beside the protocol's state, the sharers and the data.</summary>
internal struct BridgeRecord
{
    public int Slot;
    public StallQueue Inner, Outer;

    /// <summary>The first of the grants that it keeps off the bus.</summary>
    public int Refused;

    /// <summary>Whether the protocol's state is other than idle, and whether it is busy.</summary>
    public bool Tracked, Busy;

    /// <summary>Whether the row waits for a slot.</summary>
    public bool Claiming;

    /// <summary>Whether the line has just come, and is passed on without a read of the cache.</summary>
    public bool Passing;

    /// <inheritdoc cref="Frame.Unused"/>
    public byte Unused;

    public readonly bool IsNeeded => Tracked || Claiming || Inner.Any || Outer.Any || Refused != MessagePool.None;
}
