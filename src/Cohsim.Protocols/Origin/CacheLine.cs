namespace Cohsim.Protocols.Origin;

internal enum CacheState : byte
{
    I,
    S,
    E,
    M,

    /// <summary>Asked to read, and has no answer yet.</summary>
    IS_D,

    /// <summary>Has the speculative reply; waiting for the owner.</summary>
    IS_O,

    /// <summary>Has the owner's data; waiting for the speculative reply, to throw it away.</summary>
    IS_H,

    /// <summary>Has the owner's ack; waiting for the speculative reply, to use it.</summary>
    IS_HD,

    /// <summary>Refused; asks again once it has answered the intervention that it holds.</summary>
    IS_N,

    // The same five for a write.
    IM_D,
    IM_O,
    IM_H,
    IM_HD,
    IM_N,

    /// <summary>Asked for an upgrade.</summary>
    SM_D,

    /// <summary>Has the line and the count; waiting for the last acks.</summary>
    IM_A,

    /// <summary>Has written after an eager reply, and keeps the line until the last acks have come.</summary>
    M_A,

    /// <summary>Written back; waiting for the home to acknowledge.</summary>
    MI_A,

    /// <summary>The write-back has crossed an intervention, which is still to come.</summary>
    MI_V,

    /// <summary>That intervention came first; waiting for the home to acknowledge.</summary>
    II_A,
}

internal struct CacheLine
{
    public CacheState State;

    /// <summary>Whether an invalidation came during a read, so that a shared copy serves only that load.</summary>
    public bool Invalidated;

    /// <summary>Whether an intervention waits at this cache.</summary>
    public bool Holding;

    /// <summary>Acks still to come. It is negative when acks overtake their count.</summary>
    public short Acks;

    public override readonly string ToString() =>
        $"{State}{(Invalidated ? " (invalidated)" : "")}{(Holding ? " (holding)" : "")}{(Acks == 0 ? "" : $" ({Acks} acks)")}";
}
