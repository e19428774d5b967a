using Cohsim.Engine;
using Cohsim.Protocols.Predictors;

namespace Cohsim.Protocols.Tokens;

/// <summary>
/// Token coherence: counting gives safety, persistent requests give progress, and transient requests are mere hints. TokenB
/// and TokenM are as Raghavan, Blundell and Martin describe them in "Token Tenure and PATCH"; Token-SRC is from Wang and
/// others, "Exploit Temporal Locality of Shared Data in SRC Enabled CMP".
/// </summary>
internal sealed class TokenProtocol : Protocol
{
    private const int Transient = 0, Persistent = 1, Response = 2;

    private static readonly Setting<int> Tries = Setting.Count(
        "tokens.tries", 2, 0, 100, "Transient requests that a miss sends before it turns to a persistent one.");

    private static readonly Setting<bool> Migratory = Setting.Flag(
        "tokens.migratory", true, "Whether a cache that has written a line gives a reader all its tokens.");

    private static readonly Setting<bool> Notices = Setting.Flag(
        "src.notices", false, "Whether a cache that evicts a line tells the sharers in its sharing relation cache.");

    private readonly Design _design;

    private TokenProtocol(Design design, string name, string summary) =>
        (_design, Name, Summary, Traits) = (design, name, summary, TraitsOf(design));

    private enum Design
    {
        Broadcast,
        Multicast,
        SharingRelations,
    }

    public static TokenProtocol B { get; } = new(
        Design.Broadcast, "token-b", "Token counting with broadcast requests, and distributed persistent ones.");

    public static TokenProtocol M { get; } = new(
        Design.Multicast, "token-m", "Token counting with predicted multicasts, which a hint directory completes.");

    public static TokenProtocol Src { get; } = new(
        Design.SharingRelations, "token-src", "Token counting with a cache of sharers at each core, and an arbiter at the home.");

    public override string Name { get; }

    public override string Summary { get; }

    public override ProtocolTraits Traits { get; }

    public override IReadOnlyList<Setting> Settings => _design switch
    {
        Design.Broadcast => [Tries, Migratory],
        Design.Multicast => [Tries, Migratory, .. DestinationSets.Settings],
        _ => [Tries, Migratory, .. SharingRelationCache.Settings, Notices],
    };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        Policy policy = new(settings.Get(Tries), settings.Get(Migratory));
        if (_design == Design.Multicast)
        {
            policy = policy with { Predicts = true, HintDirectory = true };
            host.Predictors(site => policy.Tries == 0 ? null
                : DestinationSets.At(site, settings) is { } sets ? new AuditedSets(sets, site.Caches)
                : new HintDirectory(site.Caches));
        }
        else if (_design == Design.SharingRelations)
        {
            (int entries, int ways) = policy.Tries == 0 ? default : SharingRelationCache.ShapeOf(settings);
            policy = policy with { Arbiter = true, Predicts = entries > 0, Notices = entries > 0 && settings.Get(Notices) };
            host.Predictors(site =>
                site.Self.IsHome || entries == 0 ? null : new SharingRelationCache(entries, ways, site.Caches));
        }

        host.Caches<CacheRules, CacheLine>(new(policy));
        host.Homes<HomeRules, HomeEntry>(new(policy));
        host.Invariant<CacheLine, HomeEntry>("a line has a token for each cache, and one is the owner token", IsConserved);
        if (!policy.Arbiter) host.NotSymmetric();
    }

    private static bool IsConserved(LineView<CacheLine, HomeEntry> line)
    {
        (int away, int owners) = (0, line.Entry.Tokens.OwnerAway ? 0 : 1);
        foreach (CacheLine cache in line.Caches) Add(cache.Tokens);
        foreach (Message message in line.Messages) Add(TokenHolding.In(message));
        return away == line.Entry.Tokens.Away && away <= line.Caches.Length && owners == 1;

        void Add(TokenHolding tokens) => (away, owners) = (away + tokens.Count, owners + (tokens.Owner ? 1 : 0));
    }

    private static ProtocolTraits TraitsOf(Design design)
    {
        bool arbiter = design == Design.SharingRelations, audited = design == Design.Multicast;
        List<MessageKind> kinds =
        [
            Hint(Kind.GetS, HintRoute.RequesterToCaches, MessageRole.Intervention),
            Hint(Kind.GetM, HintRoute.RequesterToCaches, MessageRole.Intervention),
            Hint(Kind.HomeGetS, HintRoute.RequesterToHome, MessageRole.Request) with { TakesNote = audited },
            Hint(Kind.HomeGetM, HintRoute.RequesterToHome, MessageRole.Request) with { TakesNote = audited },
            new(nameof(Kind.Tokens), Response) { TakesNote = arbiter },
            new(nameof(Kind.Timeout), Response),
            new(nameof(Kind.Claim), Persistent, MessageRole.Intervention),
            new(nameof(Kind.HomeClaim), Persistent, MessageRole.Request),
            new(nameof(Kind.Handover), Persistent, MessageRole.Intervention),
            new(nameof(Kind.Recall), Persistent, MessageRole.Intervention),
            new(nameof(Kind.RecallAck), Response),
            new(nameof(Kind.Release), Response),
            Hint(Kind.Replaced, HintRoute.RequesterToCaches),
            Hint(Kind.FwdGetS, HintRoute.HomeToCaches, MessageRole.Intervention),
            Hint(Kind.FwdGetM, HintRoute.HomeToCaches, MessageRole.Intervention),
            Hint(Kind.DoneShared, HintRoute.RequesterToHome),
            Hint(Kind.DoneOwner, HintRoute.RequesterToHome),
            Hint(Kind.DoneAll, HintRoute.RequesterToHome),
        ];
        Kind last = audited ? Kind.DoneAll : arbiter ? Kind.Replaced : Kind.RecallAck;
        return new(["transient", "persistent", "response"], kinds[..((int)last + 1)])
        {
            CachesIntervene = true,
            StarvationFree = true,
            CacheSets = arbiter ? CacheRules.ArbitratedSets : CacheRules.DistributedSets,
            RemembersAbsentLines = true,
            DataNeedsPermission = true,
            Backlog = 0,
            Counters =
            [
                new("reissues", "requests", "Transient requests that a token protocol sent again after a timeout."),
                new("persistentRequests", "requests", "Persistent requests that it issued."),
                new("multicasts", "requests", "Its first transient requests that went to fewer than all caches."),
                new("failedMulticasts", "requests", "Those of them that timed out."),
            ],
        };
    }

    private static MessageKind Hint(Kind kind, HintRoute route, MessageRole role = MessageRole.Other) =>
        new($"{kind}", Transient, role) { Hint = route };
}
