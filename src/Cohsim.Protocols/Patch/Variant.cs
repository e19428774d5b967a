namespace Cohsim.Protocols.Patch;

/// <summary>How a requester that is not active learns to give up its untenured tokens.</summary>
internal enum Denial
{
    /// <summary>It never does, so racing requests can starve.</summary>
    None,
    Timeout,
    Notify,
    Split,
}

/// <summary>What sets one form of PATCH apart.</summary>
/// <param name="Denial">How tenure is denied.</param>
/// <param name="Chains">Whether a racing request is activated by the one before it.</param>
internal readonly record struct Variant(Denial Denial, bool Chains)
{
    /// <summary>Whether a cache that has written a line gives a reader all its tokens.</summary>
    public bool Migratory { get; init; }

    /// <summary>Whether a notification names the active requester.</summary>
    public bool NamesActive { get; init; }

    /// <summary>From a request until its probation ends, or until its nonqueued copy leaves.</summary>
    public Delay Wait { get; init; }

    /// <summary>How long direct requests are ignored after a deactivation.</summary>
    public int UseCycles { get; init; }

    /// <summary>The most requests in a chain; 0 for as many as there are caches.</summary>
    public int ChainLength { get; init; }

    /// <summary>The most racing requests for a line that its home takes in; null for all.</summary>
    public int? HomeBuffer { get; init; }

    /// <summary>Whether the home takes racing requests in, to notify or to chain them.</summary>
    public bool Buffers => Chains || Denial == Denial.Notify;

    /// <summary>Whether a message about a cache's last request could be taken for one about its next, and do harm.</summary>
    public bool NumbersRequests => Chains || Denial == Denial.Split;
}

/// <summary>Indices into the protocol's counters.</summary>
internal static class Counters
{
    public const int EarlyMisses = 0, Denials = 1, Strays = 2;
}
