namespace Cohsim.Protocols.Linked.Trees;

/// <summary>The messages of <see cref="TreeProtocol"/>. Those of reads and writes have the paper's names.</summary>
internal enum Kind : byte
{
    ReadReq,
    WriteReq,

    /// <summary>The line, to read. The peer is the last cache before this reader.</summary>
    Data,

    /// <summary>Tells the last cache that the sender follows it.</summary>
    NewSuc,

    /// <summary>The peer is to be the reader's father.</summary>
    NewSucAck,
    NewSon,

    /// <summary>The peer is to be the next reader's father.</summary>
    NewSonAck,

    /// <summary>Tells the owner to send the line home, and keep a copy to read.</summary>
    Fetch,

    /// <summary>Answers that with the data. The flag says that the sender stays, as the root.</summary>
    Fetched,

    /// <summary>Asks the last cache to say when it is linked, and so the tree is whole.</summary>
    CheckLast,
    LastOk,

    /// <summary>Invalidates a subtree, for a writer or for the home.</summary>
    Inv,

    /// <summary>The sender's subtree is gone. The flag says that dirty data comes with it.</summary>
    IAck,

    /// <summary>The line, to write.</summary>
    WriteAck,

    // The rest is for replacement. The requester, where there is one, is the cache that leaves.

    /// <summary>Asks to leave. The flag says that dirty data comes with it.</summary>
    ReplaceReq,

    /// <summary>The receiver may go at once: it was alone, or has lost the line.</summary>
    Released,

    /// <summary>The home holds other requests back while the receiver leaves. The peer is the last cache.</summary>
    Locked,

    /// <summary>Tells the last cache to give up its place.</summary>
    Vacate,

    /// <summary>From the last cache to its father. The peer is its predecessor.</summary>
    DropSon,

    /// <summary>From there to that predecessor, which is the last cache now. The peer is the next reader's father.</summary>
    DropSuc,

    /// <summary>From there to the cache that leaves. The peer has no place now.</summary>
    Vacated,

    /// <summary>Gives that cache two of the sender's pointers; the tag numbers the first. The flag marks the last pair.</summary>
    Inherit,

    /// <summary>Tells a neighbour that the peer has taken the sender's place.</summary>
    Moved,

    /// <summary>Tells the home that a cache's pointers are right again.</summary>
    MoveAck,

    /// <summary>Tells the home how many of those to wait for. The peer is the last cache.</summary>
    Replaced,
}
