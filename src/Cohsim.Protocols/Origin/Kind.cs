namespace Cohsim.Protocols.Origin;

/// <summary>The messages of <see cref="OriginProtocol"/>.</summary>
internal enum Kind : byte
{
    Read,
    ReadEx,
    Upgrade,
    Writeback,

    /// <summary>A read that has been refused too often, and waits at a busy home.</summary>
    UrgentRead,
    UrgentReadEx,

    /// <summary>Tells the owner to share the line with the requester.</summary>
    IntervShared,

    /// <summary>Tells the owner to give the line to the requester, which is the home in a recall.</summary>
    IntervEx,
    Inv,

    SharedReply,

    /// <summary>The line, and the count of acks to expect.</summary>
    ExReply,

    /// <summary>That count alone.</summary>
    UpgradeAck,

    /// <summary>Memory's copy, which is right unless the owner sends a newer one.</summary>
    SpecReply,

    /// <summary>Refuses a request. The flag says that the home lists its sender as an owner, old or new.</summary>
    Nack,
    WritebackAck,

    /// <summary>The write-back has crossed an intervention, which its sender is to ignore.</summary>
    WritebackBusyAck,

    /// <summary>The owner's dirty line, for the requester.</summary>
    OwnerData,

    /// <summary>The owner had not written the line, so the speculative reply is right.</summary>
    OwnerAck,
    InvAck,

    /// <summary>Tells the home that the owner has answered. The flag says that dirty data comes with it.</summary>
    Revision,
}
