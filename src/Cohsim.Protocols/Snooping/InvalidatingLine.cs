using static Cohsim.Protocols.Snooping.InvalidatingState;

namespace Cohsim.Protocols.Snooping;

/// <summary>A transient state is named from, to, and what it waits for: the Bus, the snoop's Result, Data or an Ack.</summary>
internal enum InvalidatingState : byte
{
    I,

    /// <summary>Perhaps shared, and another answers for it. Berkeley's clean-shared.</summary>
    S,

    /// <summary>The only copy, clean.</summary>
    E,

    /// <summary>Dirty, and perhaps shared; this cache answers for the line. Berkeley's dirty-shared.</summary>
    O,

    /// <summary>The only copy, dirty. Berkeley's dirty-exclusive.</summary>
    M,

    /// <summary>Wants to read; waiting for the bus.</summary>
    IS_B,

    /// <summary>Has asked to read; waiting to hear whether the line is shared.</summary>
    IS_R,

    /// <summary>Will share the line; waiting for the data.</summary>
    IS_D,

    /// <summary>Will be alone with the line; waiting for the data.</summary>
    IE_D,

    /// <summary>Wants to write; waiting for the bus. SM_B and OM_B have a copy meanwhile.</summary>
    IM_B,
    SM_B,
    OM_B,

    /// <summary>Has asked for the only copy; waiting for the data. SM_D has the same data already.</summary>
    IM_D,
    SM_D,

    /// <summary>Has asked to upgrade; waiting for all to have seen it.</summary>
    XM_R,

    /// <summary>Evicted, but answers as in M until it gets the bus. OI_B answers as in O.</summary>
    MI_B,
    OI_B,

    /// <summary>Evicted and then taken away; it will let its grant pass.</summary>
    II_B,

    /// <summary>Has written the line back; waiting for all to have seen it.</summary>
    XI_R,

    /// <summary>Evicted clean; waiting for the bus, to say so.</summary>
    SI_B,

    /// <summary>Has said so; waiting to hear who else has the line.</summary>
    SI_R,

    /// <summary>Waiting for the owner's ack, while others still share the line.</summary>
    SI_A,

    /// <summary>Was the last sharer; waiting for the owner's ack, to tell it so.</summary>
    LI_A,
}

internal struct InvalidatingLine
{
    public InvalidatingState State;

    public readonly bool IsOwner => State is M or O or OM_B or MI_B or OI_B;

    public override readonly string ToString() => $"{State}";
}
