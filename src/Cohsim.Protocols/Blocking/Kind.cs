namespace Cohsim.Protocols.Blocking;

/// <summary>The messages of <see cref="BlockingProtocol"/>.</summary>
internal enum Kind : byte
{
    GetS,
    GetM,

    /// <summary>An owner gives the line up. The flag says that dirty data comes with it.</summary>
    Put,

    /// <summary>Tells the owner to send the line to a reader.</summary>
    FwdGetS,

    /// <summary>Tells the owner to hand the line, and the count of acks to expect, to a writer.</summary>
    FwdGetM,
    Inv,

    /// <summary>Tells the owner to give the line back to the home.</summary>
    Recall,

    /// <summary>
    /// The line, with the <see cref="CacheState"/> for a reader as its tag, or a writer's count of acks. The flag says that its
    /// sender stays the owner.
    /// </summary>
    Data,

    /// <summary>The count of acks, for an owner that asked to write.</summary>
    AckCount,
    InvAck,
    PutAck,

    /// <summary>Answers a recall. The flag says that dirty data comes with it.</summary>
    Returned,

    /// <summary>
    /// The request is complete. The tag is the requester's new <see cref="CacheState"/>, and the flag is that of its data.
    /// </summary>
    Unblock,

    // The rest is for writer prediction.

    /// <summary>Asks the predicted owner, in place of the home, for a copy to read.</summary>
    Borrow,

    /// <summary>That copy.</summary>
    Lent,

    /// <summary>The prediction was wrong, and the reader must ask the home.</summary>
    Refused,

    /// <summary>Tells the home that the requester has a copy from the owner.</summary>
    Loan,

    /// <summary>Invalidates a lent copy that the home heard of too late. The requester is the lender.</summary>
    Revoke,

    /// <summary>Tells the lender that the home knows of the copy, or that the copy is gone.</summary>
    LoanAck,
}
