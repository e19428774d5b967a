namespace Cohsim.Protocols.Chains;

/// <summary>The messages of <see cref="ChainedProtocol"/>.</summary>
internal enum Kind : byte
{
    Rd,

    /// <summary>A read for ownership.</summary>
    Rfo,

    /// <summary>
    /// The home has ordered the receiver's request, and what follows concerns the new copy. The count is that of the acks to
    /// expect. The flag says that no data will come, as the receiver's own copy is the one to write.
    /// </summary>
    Marker,

    /// <summary>Tells the supplier to send the line to a reader. The flag says that it stays the supplier.</summary>
    PrbRd,

    /// <summary>Tells the supplier to hand the line to a writer.</summary>
    PrbRfo,

    /// <summary>Tells the supplier to give the line back, as the home needs its entry.</summary>
    BackInv,
    Inv,

    /// <summary>The home has recorded an eviction, and no probe for that copy follows.</summary>
    VictimAck,

    /// <summary>The line. For a reader, the tag is the <see cref="CacheState"/> to take it in.</summary>
    Data,
    InvAck,

    /// <summary>Reports an eviction. The flag says that dirty data comes with it.</summary>
    Victim,

    /// <summary>Answers a back-invalidation. The flag says that dirty data comes with it.</summary>
    Returned,
}
