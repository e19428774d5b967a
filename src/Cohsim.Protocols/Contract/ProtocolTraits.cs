using Cohsim.Engine;

namespace Cohsim.Protocols;

/// <summary>What a protocol sends, and what it needs from the network.</summary>
/// <param name="VirtualNetworks">
/// Their names; at most seven. A stalled message holds up later ones on its own virtual network, and only for its own line
/// unless that network is the <see cref="SingleQueue"/>.
/// </param>
/// <param name="Messages">One for each value of the protocol's enum of message kinds, in order.</param>
public sealed record ProtocolTraits(IReadOnlyList<string> VirtualNetworks, IReadOnlyList<MessageKind> Messages)
{
    public const int MostCacheSets = 3;

    /// <summary>The order that the protocol needs within each of the <see cref="OrderedNetworks"/>.</summary>
    public MessageOrder Order { get; init; }

    /// <summary>The virtual networks that need the <see cref="Order"/>; null for all.</summary>
    public IReadOnlyList<int>? OrderedNetworks { get; init; }

    /// <summary>
    /// The virtual network, if any, that each cache reads from one queue, so that a stalled message holds up the later ones
    /// about all lines. A cache may not keep a message of it.
    /// </summary>
    public int? SingleQueue { get; init; }

    /// <summary>
    /// Whether a home that reads memory for a line goes on with that line's messages, but for those that bring data. Only
    /// what needs the data waits, and what must keep its order behind that. It changes only time.
    /// </summary>
    public bool HomeWorksWhileReading { get; init; }

    /// <summary>Whether caches broadcast their requests, which needs a bus.</summary>
    public bool Snoops { get; init; }

    /// <summary>Who calls <see cref="IContext.Circulate"/>, which needs a slotted ring.</summary>
    public ProbeSenders Probes { get; init; }

    /// <summary>Whether caches, and not only homes, send messages with the role <see cref="MessageRole.Intervention"/>.</summary>
    /// <remarks>A broadcast does not count.</remarks>
    public bool CachesIntervene { get; init; }

    /// <summary>Whether a cache that may write has the only usable copy. If not, the protocol gives its own invariant.</summary>
    public bool SingleWriter { get; init; } = true;

    /// <summary>Whether every request finishes, whatever the other caches do, if every message is delivered in the end.</summary>
    public bool StarvationFree { get; init; }

    /// <summary>How many sets of caches a cache keeps beside each line's state; at most <see cref="MostCacheSets"/>.</summary>
    public int CacheSets { get; init; }

    /// <summary>
    /// Whether a cache keeps an absent line's state, sets and timer, without a slot or the data, until the state is its
    /// default and the sets are empty. Otherwise it forgets them as soon as the line is absent.
    /// </summary>
    public bool RemembersAbsentLines { get; init; }

    /// <summary>
    /// Whether a cache has no use for its data while it may not read. The checker then wipes it, which saves states.
    /// </summary>
    public bool DataNeedsPermission { get; init; }

    /// <summary>
    /// Bounds messages that nobody waits for, which could pile up for ever. The checker lets a cache begin no miss while more
    /// than so many are under way about the line with that cache as their requester. Null for no bound.
    /// </summary>
    public int? Backlog { get; init; }

    /// <summary>What <see cref="IContext.Count"/> counts, for <c>stats.protocol</c>.</summary>
    public IReadOnlyList<Statistic> Counters { get; init; } = [];

    /// <summary>A bit for each of the <see cref="OrderedNetworks"/>.</summary>
    internal int OrderedBits => OrderedNetworks?.Aggregate(0, (bits, network) => bits | (1 << network)) ?? -1;

    /// <summary>Whether requests reach a home in a way that cannot wait for room there.</summary>
    internal bool BroadcastsRequests => Snoops || Probes == ProbeSenders.All;

    internal bool MayCirculate(NodeId sender, byte kind) =>
        Probes >= (sender.IsHome ? ProbeSenders.Homes : ProbeSenders.All) && Messages[kind].ReturnsAs is not null;
}

/// <param name="Name">As shown in logs and errors.</param>
/// <param name="VirtualNetwork">An index into <see cref="ProtocolTraits.VirtualNetworks"/>.</param>
/// <param name="Role">What the receiver must be prepared for.</param>
public sealed record MessageKind(string Name, int VirtualNetwork, MessageRole Role = MessageRole.Other)
{
    /// <summary>Whether its data differs from the receivers' copies in one word, so that only that word is carried.</summary>
    /// <remarks>It is what the sending cache wrote last, or what the sending home is passing on; 8 bytes at least.</remarks>
    public bool UpdatesWord { get; init; }

    /// <summary>Whether a copy that it leaves present without a permission awaits an update, and so is not invalidated.</summary>
    public bool LocksCopy { get; init; }

    /// <summary>
    /// Makes it a hint, on which neither safety nor progress may rest. A hint says nothing but its kind and a cache as its
    /// requester, and may not be stalled. The checker keeps none under way: it loses them all, and delivers any at any time.
    /// </summary>
    public HintRoute Hint { get; init; }

    /// <summary>Whether the network may let it go last, and drop it when it is stale. Only a hint may be.</summary>
    public bool IsBestEffort { get; init; }

    /// <summary>Whether the sender's <see cref="Predictor"/> may enclose a set of caches for the receiver's.</summary>
    public bool TakesNote { get; init; }

    /// <summary>Makes it a probe, which comes back from its lap as this other kind, with the signals as its count.</summary>
    public byte? ReturnsAs { get; init; }
}

/// <summary>Who sends probes round a ring.</summary>
public enum ProbeSenders
{
    None,
    Homes,

    /// <summary>Caches too. Their probes may take a home's entry out of its idle state, so homes must never need room.</summary>
    All,
}

/// <summary>Who sends a kind of hint, and who gets it. No hint goes to its requester.</summary>
public enum HintRoute
{
    None,
    RequesterToCaches,
    RequesterToHome,
    HomeToCaches,
}

public enum MessageRole
{
    /// <summary>Needs no room at a home, and disturbs no copy but the one that a cache is waiting for.</summary>
    Other,

    /// <summary>May take a line's entry out of its idle state, so a finite home makes room first.</summary>
    Request,

    /// <summary>May take away, downgrade or change a copy that a core is using.</summary>
    Intervention,
}
