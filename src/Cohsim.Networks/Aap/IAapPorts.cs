namespace Cohsim.Networks.Aap;

/// <summary>What a node does with a message. In brackets is what the number beside the event means.</summary>
internal enum AapEvent : byte
{
    /// <summary>From a port into its port-in quelet (the port).</summary>
    FromPort,

    /// <summary>From a port into its emergency register (the port).</summary>
    Swapped,

    /// <summary>Into a slot (the ring).</summary>
    OntoRing,

    /// <summary>Into the slot of a command that is taken in the same cycle (the ring).</summary>
    Exchanged,

    /// <summary>Likewise, but the ring is the longer way (the ring).</summary>
    Detoured,

    /// <summary>From a slot into a ring-in quelet (the ring).</summary>
    OffRing,

    /// <summary>Refused for the first time, and given a generation count (the ring).</summary>
    Stamped,

    /// <summary>Left on the ring, unchanged, for want of room (the ring).</summary>
    NoRoom,

    /// <summary>Left on the ring although there is room, since an earlier command must be taken first (the ring).</summary>
    PassedOver,

    /// <summary>Into a port-out quelet (the port).</summary>
    ToPortOut,

    /// <summary>From there into the port (the port).</summary>
    ToPort,
}

/// <summary>A node's view of its ports, numbered from 0. The timed network and the checker each have their own.</summary>
internal interface IAapPorts
{
    /// <summary>What a port has ready to send.</summary>
    Kinds Offers(int port);

    /// <summary>Takes a port's oldest message of a kind that it offers.</summary>
    AapMessage Send(int port, Kinds kind);

    /// <summary>Whether a port takes this command now. No port is asked about a response.</summary>
    bool Accepts(int port, AapMessage command);

    void Receive(int port, AapMessage message);

    /// <summary>Until it has accepted a command, the port may refill its output only with work that frees its input.</summary>
    void Swap(int port);

    void Note(AapEvent what, AapMessage message, int where);
}
