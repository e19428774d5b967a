namespace Cohsim.Networks.Routers;

internal enum PortKind : byte
{
    Link,

    /// <summary>A link with output buffers before it.</summary>
    BufferedLink,
    Injection,

    /// <summary>A node's own input, which belongs to no router and takes each flit at once.</summary>
    Ejection,
}

/// <summary>A router. Its masks have a bit for each of its ports.</summary>
internal struct Router
{
    /// <summary>Inputs that hold flits; those among them with a head that has no channel yet; outputs that hold flits.</summary>
    public ulong Occupied, Waiting, Buffered;

    public int Number, FirstInput, FirstOutput;
}

/// <summary>The cycles in which the stages of a router that is not pipelined began their latest batches.</summary>
internal struct Batches
{
    public long Route, Channel, Switch, Crossbar;
}

/// <summary>An input port, with what its sender knows of it. Its masks have a bit for each virtual channel.</summary>
internal struct Port
{
    /// <summary>Channels that hold flits, and those whose first packet has been given a channel to go on by.</summary>
    public ulong Occupied, Routed;

    /// <summary>Channels that the sender has given to no packet.</summary>
    public ulong Free;

    /// <summary>Its bit in its router's masks.</summary>
    public ulong Bit;

    /// <summary>All that have been sent to it.</summary>
    public long Flits;

    public int Router;

    /// <summary>The link or the node.</summary>
    public int Origin;

    /// <summary>Where the credits of its channel 0 are counted.</summary>
    public int FirstCredit;

    /// <summary>Cycles from the sender's switch to a flit's arrival, and from its leaving to its credit's use.</summary>
    public short Flight, CreditFlight;

    /// <summary>The channel whose turn it is for the switch, and for the link.</summary>
    public byte NextToSwitch, NextToLink;

    public PortKind Kind;
}

/// <summary>A virtual channel of an input port. Flits are only counted: they belong to its queue of packets in order.</summary>
internal struct Channel
{
    /// <summary>The first of the router's steps in which its first flit may go on.</summary>
    public long ReadyAt;

    /// <summary>The packets that were given this channel, and whose tails have not left; or <see cref="Worm.None"/>.</summary>
    public int First, Last;

    /// <summary>The flits in the buffer, and those of the first packet that have still to leave.</summary>
    public int Flits, Left;

    /// <summary>The channel by which the first packet goes on.</summary>
    public int Target;

    /// <summary>The router's output port that it takes, and its lane there.</summary>
    public byte Exit, Lane;

    /// <summary>Whether the head has been through the routing stage.</summary>
    public bool KnowsExit;
}

/// <summary>A packet, as routers see it.</summary>
internal struct Worm
{
    public const int None = -1;

    /// <summary>The packet behind its tail. A tail is in one queue at a time, however many the packet stretches over.</summary>
    public int Next;

    public int Flits;

    /// <summary>The link of a fixed route that its head took last, or -1; <see cref="Lane"/> is its lane there.</summary>
    public int Link;

    /// <summary>Its destination's router; <see cref="Exit"/> is the node's port there.</summary>
    public short Goal;

    /// <summary>A coin for each dimension, to break ties on a torus.</summary>
    public ushort Coins;

    public byte Exit, Group, Lane;
}

/// <summary>A node's queue for one group of packets.</summary>
internal struct SourceQueue
{
    public int First, Last;

    /// <summary>The flits of the first packet that are still to go, or 0 while it has no channel.</summary>
    public int Left;

    /// <summary>The virtual channel that it has, or that its predecessor had.</summary>
    public int Channel;
}

/// <summary>A node's sending side. It sends one flit in a cycle, and its queues take turns.</summary>
internal struct Source
{
    /// <summary>A bit for each queue that holds packets.</summary>
    public ulong Queues;

    public int Port, NextQueue;
}
