namespace Cohsim.Protocols.Tokens;

/// <summary>What sets the token protocols apart.</summary>
/// <param name="Tries">Transient requests before a persistent one.</param>
/// <param name="Migratory">Whether a cache that has written a line gives a reader all tokens.</param>
internal readonly record struct Policy(int Tries, bool Migratory)
{
    /// <summary>Whether the home activates persistent requests in turn. If not, every node ranks them by itself.</summary>
    public bool Arbiter { get; init; }

    /// <summary>Whether a miss's first request goes to the caches that a predictor names, and not to all.</summary>
    public bool Predicts { get; init; }

    /// <summary>Whether the home hears how misses end, and passes requests on to the holders that they missed.</summary>
    public bool HintDirectory { get; init; }

    /// <summary>Whether an eviction tells the sharers that the predictor knows of.</summary>
    public bool Notices { get; init; }
}

/// <summary>What the rules ask the predictors.</summary>
internal static class Question
{
    /// <summary>Whom a read, or a write, should ask.</summary>
    public const int Read = 0, Write = 1;

    /// <summary>Who else is known to have a copy.</summary>
    public const int Sharers = 2;
}

/// <summary>What the rules tell the predictors, each about some node.</summary>
internal static class Lesson
{
    /// <summary>It has asked to read, or to write.</summary>
    public const int Read = 0, Write = 1;

    /// <summary>It gets a copy from this cache: when others have one, or when this one has all tokens.</summary>
    public const int Shared = 2, FirstShared = 3;

    /// <summary>It gets this cache's last token; it has sent the data.</summary>
    public const int Lost = 4, Supplied = 5;

    /// <summary>It has given its tokens up: with the owner token, or not.</summary>
    public const int OwnerLeft = 6, Left = 7;

    /// <summary>Its miss has ended, as in <see cref="Kind.DoneShared"/> and the next two.</summary>
    public const int DoneShared = 8, DoneOwner = 9, DoneAll = 10;

    /// <summary>This node has all tokens, or has let the line go, so that there is nothing to know.</summary>
    public const int Forget = 11;
}

/// <summary>The indices of <see cref="ProtocolTraits.Counters"/>.</summary>
internal static class Counter
{
    public const int Reissues = 0, PersistentRequests = 1, Multicasts = 2, FailedMulticasts = 3;
}
