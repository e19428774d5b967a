namespace Cohsim.Protocols.Clusters;

/// <summary>What the bridge is doing on its cluster's bus.</summary>
internal enum BridgeState : byte
{
    /// <summary>Nothing of its own; caches may have the bus.</summary>
    Serving,

    /// <summary>Waiting for the bus, to take the right to write from its caches.</summary>
    Downgrading,

    /// <summary>Waiting for the bus, to take all their copies.</summary>
    Invalidating,

    /// <summary>Has broadcast; waiting to hear whether a cache owns the line.</summary>
    Listening,

    /// <summary>Waiting for that owner's data.</summary>
    Fetching,

    /// <summary>Has what a message from outside needs, and lends nothing until that has been handled.</summary>
    Yielding,
}

internal enum Departure : byte
{
    None,

    /// <summary>Recalled, but the directory's protocol has yet to be told.</summary>
    Due,
    Begun,
}

/// <typeparam name="TLine">The state of a line in a cache of the protocol between clusters.</typeparam>
internal struct BridgeLine<TLine>
    where TLine : unmanaged
{
    public BridgeState State;

    /// <summary>The most that a cache of the cluster may have. Caches drop clean copies without a word.</summary>
    public Permission Lent;

    /// <summary>What the bridge is asking outside for.</summary>
    public Permission Asked;

    /// <summary>What it has got for a cache that has yet to win the bus, and keeps until then.</summary>
    public Permission Owed;

    public Departure Leaving;

    public TLine Outer;

    public override readonly string ToString() =>
        $"{State}, {Outer} outside, lent {Lent}, asked {Asked}, owed {Owed}{(Leaving == Departure.None ? "" : ", leaving")}";
}
