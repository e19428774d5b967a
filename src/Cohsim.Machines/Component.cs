namespace Cohsim.Machines;

/// <summary>The kinds of component, in the order in which their events of one time run.</summary>
internal enum Part
{
    Kernel,

    /// <summary>A step of a network that moves flits, a probe that passes a tile, or a step of a tile's engines.</summary>
    Network,
    Memory,
    Home,
    Cache,

    /// <summary>After the arrivals that may free a line for it.</summary>
    Bus,
    StoreBuffer,

    /// <summary>Last, so that a core sees all that the messages of a cycle did.</summary>
    Core,
}

/// <summary>One part of one tile, numbered for the event queue.</summary>
/// <remarks>
/// Depth 0 is the outermost <see cref="Coherence.Domain"/>, where a cluster is one tile. Within a cluster a tile is a core's
/// number, and what its cores share has the first one's.
/// </remarks>
internal readonly record struct Component(ushort Number)
{
    private const int TileBits = 10, DepthBits = 2;

    public Component(Part part, int tile, int depth = 0)
        : this((ushort)(((((int)part << DepthBits) | depth) << TileBits) | tile))
    {
    }

    public Part Part => (Part)(Number >> (DepthBits + TileBits));

    public int Depth => (Number >> TileBits) & ((1 << DepthBits) - 1);

    public int Tile => Number & ((1 << TileBits) - 1);

    public static Component Engines(int tile) => new(Part.Network, tile, depth: 1);

    public override string ToString() => $"{Part.ToString().ToLowerInvariant()} {Tile}";
}
