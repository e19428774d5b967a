namespace Cohsim.Networks.Hierarchies;

/// <summary>How a packet is cut up, and what it does when the buffer ahead is full.</summary>
internal enum Switching
{
    Wormhole,
    CutThrough,
    Cells,
    DroppingCutThrough,
    DroppingCells,
}

/// <summary>Who wins a link.</summary>
internal enum Arbitration
{
    /// <summary>Packets on the ring, then those that join it: responses before requests.</summary>
    RingFirst,
    RoundRobin,

    /// <summary>Dynamic channels, an urgent packet of the node, static channels, and last the node's other packets.</summary>
    Priority,

    /// <summary>The same, but a node's first packet counts as urgent if any behind it is.</summary>
    InheritedPriority,
}

/// <summary>How the stations of a <see cref="Floorplan"/> behave.</summary>
/// <param name="FlitBytes">The width of a link.</param>
/// <param name="LongestPacket">In flits: that which carries a cache line.</param>
/// <param name="Switching">The method.</param>
/// <param name="Arbitration">The policy.</param>
internal sealed record SwitchRules(int FlitBytes, int LongestPacket, Switching Switching, Arbitration Arbitration)
{
    /// <summary>How many cells the longest packet is cut into.</summary>
    public int Cells { get; init; } = 1;

    /// <summary>Network cycles from when a copy leaves its source until another is sent; 0 for no timers.</summary>
    public long Timeout { get; init; }

    /// <summary>Cycles of the fast ports in one of the network.</summary>
    public int GlobalSpeed { get; init; } = 1;

    public bool Drops => Switching is Switching.DroppingCutThrough or Switching.DroppingCells;
}
