using static Cohsim.Protocols.Snooping.DragonState;

namespace Cohsim.Protocols.Snooping;

/// <summary>A transient state is named from, to, and what it waits for: the Bus, the snoop's Result, or Data.</summary>
internal enum DragonState : byte
{
    /// <summary>Not in the cache. Nothing is ever invalidated.</summary>
    I,

    /// <summary>The only copy, clean.</summary>
    E,

    /// <summary>Shared-clean: perhaps shared, and memory or another cache answers for it.</summary>
    Sc,

    /// <summary>Shared-modified: perhaps shared, and this cache wrote last and answers for it.</summary>
    Sm,

    /// <summary>The only copy, dirty.</summary>
    M,

    /// <summary>Wants to read; waiting for the bus.</summary>
    IS_B,

    /// <summary>Has asked for the line to read it; waiting to hear whether it is shared.</summary>
    IS_R,

    /// <summary>Will share the line; waiting for the data.</summary>
    IS_D,

    /// <summary>Will be alone with the line; waiting for the data.</summary>
    IE_D,

    /// <summary>Wants to write; waiting for the bus, to read the line first.</summary>
    IM_B,

    /// <summary>Has asked for the line to write it; waiting to hear whether it is shared.</summary>
    IM_R,

    /// <summary>Will be alone with the line and write it; waiting for the data.</summary>
    IM_D,

    /// <summary>Will share the line and then update it; waiting for the data.</summary>
    IU_D,

    /// <summary>In Sc and wants to write; waiting for the bus. SmU_B is the same in Sm.</summary>
    ScU_B,
    SmU_B,

    /// <summary>Has written and sent its update; waiting to hear whether anyone took it.</summary>
    U_R,

    /// <summary>Evicted from M or Sm, but answers for the line until it gets the bus.</summary>
    MI_B,

    /// <summary>Evicted, and then another cache wrote; it will let its grant pass.</summary>
    II_B,

    /// <summary>Has written the line back; waiting for all to have seen it.</summary>
    MI_R,
}

internal struct DragonLine
{
    public DragonState State;

    public readonly bool IsOwner => State is M or Sm or SmU_B or MI_B;

    public override readonly string ToString() => $"{State}";
}
