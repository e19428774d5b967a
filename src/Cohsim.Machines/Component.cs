namespace Cohsim.Machines;

/// <summary>The kinds of component, in the order in which their events of one time run.</summary>
internal enum Part
{
    Kernel,

    /// <summary>A step of a network that moves flits, or a probe that passes a tile.</summary>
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
internal readonly record struct Component(ushort Number)
{
    private const int TileBits = 10;

    public Component(Part part, int tile)
        : this((ushort)(((int)part << TileBits) | tile))
    {
    }

    public Part Part => (Part)(Number >> TileBits);

    public int Tile => Number & ((1 << TileBits) - 1);

    public override string ToString() => $"{Part.ToString().ToLowerInvariant()} {Tile}";
}
