namespace Cohsim.Protocols.Directories;

/// <summary>The messages of the directory protocols.</summary>
internal enum Kind : byte
{
    /// <summary>Asks for a copy to read.</summary>
    GetS,

    /// <summary>Asks for the only copy, to write.</summary>
    GetM,

    /// <summary>As <see cref="GetM"/>, from a cache that had a copy when it asked.</summary>
    Upgrade,

    /// <summary>Gives up a shared copy.</summary>
    PutS,

    /// <summary>Gives up a clean exclusive copy.</summary>
    PutE,

    /// <summary>Gives up a dirty copy, with its data.</summary>
    PutM,

    /// <summary>Tells the owner to share the line with the requester.</summary>
    FwdGetS,

    /// <summary>Tells the owner to hand the line, and the count of acks to expect, to the requester.</summary>
    FwdGetM,

    /// <summary>Tells a possible sharer to drop its copy and acknowledge to the requester.</summary>
    Inv,

    /// <summary>Tells the owner to give the line back to the home.</summary>
    Recall,

    /// <summary>The line and the count of acks to expect. The flag asks for an <see cref="Unblock"/>.</summary>
    Data,

    /// <summary>The line, for a reader that is alone.</summary>
    DataE,

    /// <summary>As <see cref="Data"/>, for a cache whose copy is known to be good.</summary>
    AckCount,

    InvAck,

    PutAck,

    /// <summary>The owner is one no longer, and here is its dirty data.</summary>
    OwnerData,

    /// <summary>The owner is one no longer, and never wrote.</summary>
    OwnerClean,

    /// <summary>The owner has shared the line and keeps it dirty.</summary>
    OwnerKeeps,

    /// <summary>The writer has the line and all its acks.</summary>
    Unblock,
}
