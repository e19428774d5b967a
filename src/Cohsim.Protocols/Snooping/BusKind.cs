namespace Cohsim.Protocols.Snooping;

/// <summary>The messages of the snooping protocols.</summary>
internal enum BusKind : byte
{
    /// <summary>The bus is this cache's, for one request.</summary>
    Grant,

    /// <summary>Asks for a copy to read.</summary>
    BusRd,

    /// <summary>Asks for the only copy, to write.</summary>
    BusRdX,

    /// <summary>Invalidates the other copies; the requester keeps its own.</summary>
    BusUpgr,

    /// <summary>Writes one word into the other copies.</summary>
    BusUpd,

    /// <summary>Gives a dirty line back to memory.</summary>
    BusWB,

    /// <summary>Says that a clean copy has been dropped.</summary>
    BusDrop,

    /// <summary>All have seen this cache's request. The count is the <see cref="Wires"/> that they raised.</summary>
    Snooped,

    /// <summary>The line, from memory.</summary>
    Data,

    /// <summary>The line, from its owner to the requester and to memory.</summary>
    Flush,

    /// <summary>The line, from its owner to the requester alone.</summary>
    Supply,

    /// <summary>The owner's answer to <see cref="BusDrop"/>.</summary>
    DropAck,

    /// <summary>Tells the owner that the last other copy has gone.</summary>
    Promote,
}

/// <summary>The wired-or lines that caches raise while they snoop.</summary>
[Flags]
internal enum Wires : short
{
    None = 0,

    /// <summary>Another cache keeps a copy.</summary>
    Shared = 1,

    /// <summary>Another cache answers, so memory must not.</summary>
    Owned = 2,
}
