namespace Cohsim.Protocols.Directories;

internal enum HomeState : byte
{
    /// <summary>No cache has the line.</summary>
    I,

    /// <summary>The sharers may have clean copies.</summary>
    S,

    /// <summary>The owner has it dirty, and the sharers may have copies.</summary>
    O,

    /// <summary>The owner alone has it, or is about to; it may still be clean.</summary>
    M,

    /// <summary>Forwarded a read; waiting to hear what the owner did.</summary>
    XS_A,

    /// <summary>Granted a write that involves an owner; waiting for the writer to finish.</summary>
    XM_U,

    /// <summary>Recalling the line; waiting for the answers.</summary>
    XI_A,
}

internal struct HomeEntry
{
    public HomeState State;

    /// <summary>Whether the sharer set includes caches that never asked for the line.</summary>
    public bool Inexact;

    public NodeId Owner;

    /// <summary>Answers to a recall that are still to come.</summary>
    public short Acks;

    public override readonly string ToString() => Owner.IsHome ? $"{State}" : $"{State} (owner {Owner})";
}
