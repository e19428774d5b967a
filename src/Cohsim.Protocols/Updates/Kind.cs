namespace Cohsim.Protocols.Updates;

/// <summary>The messages of <see cref="UpdateProtocol"/>.</summary>
internal enum Kind : byte
{
    GetS,

    /// <summary>Asks for a turn to write. The flag says that the cache has a copy.</summary>
    GetW,

    /// <summary>Asks for the only copy, for a load-reserved. The flag is the same.</summary>
    GetM,

    /// <summary>Writes a dirty line back.</summary>
    PutM,

    // The home's orders. The flag of the first three says that they go to an owner, who may not have had its grant yet.

    /// <summary>Tells the owner to share the line.</summary>
    Fetch,
    Inv,

    /// <summary>The first of two phases: the copy may not be read until <see cref="Unlock"/>.</summary>
    LockCopy,

    /// <summary>The only phase: the new word, for a copy in use.</summary>
    Update,

    /// <summary>Answers any order. The flag says that the cache keeps its copy.</summary>
    Ack,

    /// <summary>The same from an owner, with the line.</summary>
    AckData,
    Data,

    /// <summary>The turn to write, with the line if the writer lacks it. The flag says that it is to be the owner.</summary>
    Grant,

    /// <summary>The word that a writer who is no owner has written.</summary>
    Word,

    /// <summary>The second phase: that word, for a locked copy.</summary>
    Unlock,
    PutAck,
}
