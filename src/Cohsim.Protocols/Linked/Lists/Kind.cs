namespace Cohsim.Protocols.Linked.Lists;

/// <summary>The messages of <see cref="ListProtocol"/>.</summary>
internal enum Kind : byte
{
    GetS,
    GetM,

    /// <summary>The head asks to leave, and its successor is the peer. The flag says that dirty data comes with it.</summary>
    Leave,

    /// <summary>Tells the owner to send the line home, and keep a copy to read.</summary>
    Fetch,

    /// <summary>With forwarding: tells the head to send the line to the requester, which is the new head.</summary>
    FwdGetS,

    /// <summary>Tells the head to have the whole list invalidated, for a writer or for the home.</summary>
    Purge,

    /// <summary>The sender is now the receiver's predecessor.</summary>
    Attach,

    /// <summary>With forwarding it is passed down the list, and the flag says that the requester needs the data.</summary>
    Inv,

    /// <summary>The line, to read. The peer is the reader's successor; the flag makes the reader answer for dirty data.</summary>
    Data,

    /// <summary>No other cache has the line. The flag says that it comes with this.</summary>
    WriteAck,

    /// <summary>Answers a <see cref="Fetch"/> with the data. The flag says that the sender stays in the list.</summary>
    Fetched,

    /// <summary>The list is gone. The flag says that dirty data comes with it.</summary>
    Purged,

    /// <summary>Tells the head whom to invalidate next, as the peer.</summary>
    InvAck,
    AttachAck,

    /// <summary>Answers an <see cref="Attach"/>: the sender has left, and its successor is the peer.</summary>
    Gone,

    /// <summary>As <see cref="Leave"/>, from any other member to its predecessor.</summary>
    Unlink,

    /// <summary>Answers either: nothing points at the receiver any more.</summary>
    Unlinked,

    /// <summary>Or answers that the sender cannot do it, and another message is bound to take the receiver out.</summary>
    Refused,
}
