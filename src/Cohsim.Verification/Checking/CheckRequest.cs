using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Verification.Model;
using Cohsim.Verification.Search;

namespace Cohsim.Verification.Checking;

/// <summary>The machine to check a protocol on, and how.</summary>
internal sealed record CheckRequest
{
    // A state's obligations are the bits of one word, and the values that a read may return are those of one byte.
    public const int MostCaches = 6, MostAddresses = 4, MostValues = 8;

    public int Caches { get; init; } = 3;

    public int Addresses { get; init; } = 1;

    public int Values { get; init; } = 2;

    /// <inheritdoc cref="MemoryShape.Homes"/>
    public int Homes { get; init; } = 1;

    /// <inheritdoc cref="MemoryShape.Clusters"/>
    public int Clusters { get; init; } = 2;

    /// <inheritdoc cref="MemoryShape.Order"/>
    public MessageOrder? Order { get; init; }

    /// <summary>Lines that a cache holds at once; null for all.</summary>
    public int? Lines { get; init; }

    /// <inheritdoc cref="MemoryShape.MostMessages"/>
    public int? MostMessages { get; init; }

    /// <summary>Whether states that differ only in the names of caches, addresses and values count as one.</summary>
    public bool Symmetry { get; init; } = true;

    /// <summary>Whether independent lines are searched together, however many states that takes.</summary>
    public bool Interleave { get; init; }

    /// <summary>
    /// Steers the search: it stops at the nearest state that satisfies this, and reports the way there as a violation of kind
    /// <see cref="ViolationKind.Goal"/>. Unless symmetry is off, it must treat all caches, addresses and values alike.
    /// </summary>
    public Func<AbstractMemory, bool>? Goal { get; init; }

    /// <summary>A steered search may leave recalls out, if they lead to a nearer fault than the one wanted.</summary>
    public bool Recalls { get; init; } = true;

    public SearchOptions Search { get; init; } = new();

    public MemoryShape Shape => new(Caches, Addresses)
    {
        Homes = Homes,
        Clusters = Clusters,
        Order = Order,
        Lines = Lines ?? Addresses,
        MostMessages = MostMessages,
        Evictions = true,
        Recalls = Recalls,
        StaleHints = true,
        StallsBlock = true,
    };

    /// <summary>
    /// Whether each line behaves as it would alone. A rule sees one line and not its address, and a full cache only keeps
    /// new accesses from beginning; so lines meet only in an ordered channel or a single queue. Homes on a ring differ in place.
    /// </summary>
    public bool HasIndependentLines(ProtocolTraits traits) =>
        (Order ?? traits.Order) < MessageOrder.Pair && traits.SingleQueue is null
        && (Homes == 1 || traits.Probes == ProbeSenders.None);
}
