using Cohsim.Engine;

namespace Cohsim.Verification.Model;

/// <summary>The size of an <see cref="AbstractMemory"/>, and what it may do of its own accord.</summary>
internal sealed record MemoryShape(int Caches, int Addresses)
{
    public const int MostCaches = 12, MostClusters = 3, MostAddresses = 16;

    /// <summary>An address has its home at its number modulo this. It matters only to pair and total order.</summary>
    public int Homes { get; init; } = 1;

    /// <summary>Under a two-level protocol, so many share the caches; fewer, if there are fewer caches.</summary>
    public int Clusters { get; init; } = 2;

    /// <summary>That of the virtual networks which the protocol names, or else of all; null for what it declares.</summary>
    public MessageOrder? Order { get; init; }

    /// <summary>Lines that a cache holds at once, not counting those on their way out.</summary>
    public int Lines { get; init; } = MostAddresses;

    /// <summary>Whether caches evict lines at will.</summary>
    public bool Evictions { get; init; }

    /// <summary>Whether homes and bridges recall lines at will.</summary>
    public bool Recalls { get; init; }

    /// <summary>Whether hints come from any cache, and not only from those that are waiting for the line.</summary>
    public bool StaleHints { get; init; }

    /// <summary>
    /// Whether a stalled message holds up others for its line and virtual network, as in the timed machine. That adds
    /// deadlocks but no outcomes, so a search for outcomes may leave it out. Under pair and total order it is always so.
    /// </summary>
    public bool StallsBlock { get; init; }

    /// <summary>How many messages may be under way; null for a generous number.</summary>
    public int? MostMessages { get; init; }

    public int MessageRoom => Math.Min(byte.MaxValue, MostMessages ?? (Addresses * 4 * (Caches + 1)));

    /// <summary>How many clusters there really are; none under a protocol of one level.</summary>
    public int ClustersUnder(BoundProtocol protocol) => protocol.Bridge is null ? 0 : Math.Min(Clusters, Caches);
}
