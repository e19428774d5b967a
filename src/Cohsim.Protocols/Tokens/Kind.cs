namespace Cohsim.Protocols.Tokens;

/// <summary>The messages of <see cref="TokenProtocol"/>.</summary>
internal enum Kind : byte
{
    /// <summary>A transient request, as the other caches get it.</summary>
    GetS,
    GetM,

    /// <summary>The same request, as the home gets it.</summary>
    HomeGetS,
    HomeGetM,

    /// <summary>Tokens, and perhaps data, laid out as <see cref="TokenHolding"/> says.</summary>
    Tokens,

    /// <summary>A transient request has had its time. The flag says that it went to only some caches.</summary>
    Timeout,

    /// <summary>Activates a persistent request at a cache, and the second time deactivates it. The flag marks a read.</summary>
    Claim,

    /// <summary>The same at the home; but an arbiter gets it once, and queues it.</summary>
    HomeClaim,

    /// <summary>An alarm: the core has had its turn, and a persistent requester may have the tokens.</summary>
    Handover,

    /// <summary>The home wants every token back; and the second time, that it has them.</summary>
    Recall,

    /// <summary>A cache has had both of those.</summary>
    RecallAck,

    /// <summary>Tells an arbiter that the active request has ended.</summary>
    Release,

    /// <summary>Tells the sharers in a sharing relation cache that the requester has evicted the line.</summary>
    Replaced,

    // The rest is for the hint directory.

    /// <summary>A transient request, passed on to a cache that the requester left out.</summary>
    FwdGetS,
    FwdGetM,

    /// <summary>A miss has ended: without the owner token, with it, or with every token.</summary>
    DoneShared,
    DoneOwner,
    DoneAll,
}
