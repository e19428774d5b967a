using Cohsim.Engine;
using Cohsim.Protocols.Directories;
using Cohsim.Protocols.Predictors;

namespace Cohsim.Protocols.Patch;

/// <summary>
/// A blocking directory that counts tokens, so that a miss may also ask other caches directly. See Raghavan, Blundell and
/// Martin, "Token Tenure and PATCH: A Predictive/Adaptive Token-Counting Hybrid".
/// </summary>
internal sealed class PatchProtocol : Protocol
{
    private const int Request = 0, Forward = 1, Response = 2, Direct = 3, Nonqueued = 4;

    // The paper's adaptive timeout, in mean misses.
    private const int AdaptiveTimeout = 2;

    // A cache has one request for a line at most, so this is room for the largest machine.
    private const int NoLimit = 1024;

    private static readonly Setting<bool> Tenure = Setting.Flag(
        "patch.tenure", true, "Whether a request that is not active must give up its untenured tokens. If not, races deadlock.");

    private static readonly Setting<bool> Migratory = Setting.Flag(
        "patch.migratory", true, "Whether a cache that has written a line gives a reader all its tokens.");

    private static readonly Setting<int> UseTimeout = Setting.Count(
        "patch.use_timeout", 24, 0, 1_000_000, "Cycles after a request ends in which its cache ignores direct requests.");

    private static readonly Setting<int> TenureTimeout = Setting.Count(
        "patch.timeout", 0, 0, 10_000_000,
        "Cycles from a request until it gives up its untenured tokens; 0 for twice the cache's mean miss time.");

    private static readonly Setting<int> TimerStep = Setting.Count(
        "patch.timer_step", 1, 1, 1_000_000, "That timeout ends only at multiples of so many cycles, as with a coarse counter.");

    private static readonly Setting<bool> NotifyForwarding = Setting.Flag(
        "patch.notify_forwarding", true, "Whether a notified cache sends its tokens to the active requester, and not home.");

    private static readonly Setting<int> SplitDelay = Setting.Count(
        "patch.split_delay", 4, 1, 1_000_000,
        "Cycles from a request until its nonqueued copy. Like any timer, it lasts at least as long as the quickest message.");

    private static readonly Setting<int> ChainLength = Setting.Count(
        "patch.chain_length", 0, 0, short.MaxValue,
        "The most requests that activate one another before the home begins a new chain; 0 for the number of cores.");

    private static readonly Setting<bool> SplitChains = Setting.Flag(
        "patch.split_chains", false, "Whether the racing requests of patch-split activate one another, as in patch-chain.");

    private static readonly Setting<int> HomeBuffer = Setting.Count(
        "patch.home_buffer", NoLimit, 0, NoLimit,
        "Racing requests for a line that its home takes in. Others wait unseen, which can deadlock all but patch-split.");

    private readonly Variant _variant;

    private PatchProtocol(string name, string summary, Variant variant)
    {
        (Name, Summary, _variant) = (name, summary, variant);
        Traits = TraitsOf(variant);
    }

    public static PatchProtocol Timeout { get; } = new(
        "patch-timeout", "Directory with tokens and direct requests; a timer settles races.", new(Denial.Timeout, Chains: false));

    public static PatchProtocol Notify { get; } = new(
        "patch-notify", "PATCH whose home notifies each racing request.", new(Denial.Notify, Chains: false));

    public static PatchProtocol Split { get; } = new(
        "patch-split", "PATCH whose home notifies a copy of each request, and needs no buffer.",
        new(Denial.Split, Chains: false));

    public static PatchProtocol Chain { get; } = new(
        "patch-chain", "PATCH in which each racing request activates the next.", new(Denial.Notify, Chains: true));

    public override string Name { get; }

    public override string Summary { get; }

    public override ProtocolTraits Traits { get; }

    public override IReadOnlyList<Setting> Settings =>
    [
        .. SharerEncoding.Settings, .. DestinationSets.Settings, Tenure, Migratory, UseTimeout,
        .. _variant.Denial switch
        {
            Denial.Timeout => (Setting[])[TenureTimeout, TimerStep],
            Denial.Split => [NotifyForwarding, SplitDelay, SplitChains, ChainLength, HomeBuffer],
            _ => _variant.Chains ? [NotifyForwarding, ChainLength, HomeBuffer] : [NotifyForwarding, HomeBuffer],
        },
    ];

    public override void Bind(Settings settings, IProtocolHost host)
    {
        Denial denial = settings.Get(Tenure) ? _variant.Denial : Denial.None;
        bool chains = _variant.Chains || (_variant.Denial == Denial.Split && settings.Get(SplitChains));
        Variant variant = new(denial, chains)
        {
            Migratory = settings.Get(Migratory),
            NamesActive = denial is Denial.Notify or Denial.Split && settings.Get(NotifyForwarding),
            ChainLength = chains ? settings.Get(ChainLength) : 0,
            UseCycles = DestinationSets.NamesAny(settings) ? settings.Get(UseTimeout) : 0,
            Wait = denial == Denial.Timeout ? ProbationOf(settings) : new(denial == Denial.Split ? settings.Get(SplitDelay) : 0),
        };
        if (variant.Buffers && settings.Get(HomeBuffer) is var room and not NoLimit) variant = variant with { HomeBuffer = room };
        var encoding = SharerEncoding.From(settings);
        host.Caches<CacheRules, CacheLine>(new(variant));
        host.Homes<HomeRules, HomeEntry>(new(variant, encoding));
        host.Predictors(site => DestinationSets.At(site, settings));
        Invariants.Declare(host);
        if (encoding.HasGroups) host.NotSymmetric();
    }

    private static Delay ProbationOf(Settings settings)
    {
        int cycles = settings.Get(TenureTimeout);
        return new(cycles, Misses: cycles == 0 ? AdaptiveTimeout : 0) { Step = settings.Get(TimerStep) };
    }

    private static MessageKind Hint(Kind kind) =>
        new($"{kind}", Direct, MessageRole.Intervention) { Hint = HintRoute.RequesterToCaches, IsBestEffort = true };

    // What a node keeps takes the queue of a virtual network that never reaches such a node, and so holds up nothing else.
    // Redirected tokens are an intervention so that they take time even for an ideal access: a requester that does not yet
    // know that it is active sends them back.
    private static ProtocolTraits TraitsOf(Variant variant) => new(
        ["request", "forward", "response", "direct", .. variant.Denial == Denial.Split ? (string[])["nonqueued"] : []],
        [
            new(nameof(Kind.GetS), Request, MessageRole.Request),
            new(nameof(Kind.GetM), Request, MessageRole.Request),
            Hint(Kind.DirectS),
            Hint(Kind.DirectM),
            new(nameof(Kind.FwdGetS), Forward, MessageRole.Intervention),
            new(nameof(Kind.FwdGetM), Forward, MessageRole.Intervention),
            new(nameof(Kind.Recall), Forward, MessageRole.Intervention),
            new(nameof(Kind.Data), Response),
            new(nameof(Kind.Ack), Response),
            new(nameof(Kind.Activate), Response),
            new(nameof(Kind.Put), Response),
            new(nameof(Kind.Redirect), Response, MessageRole.Intervention),
            new(nameof(Kind.Returned), Response),
            new(nameof(Kind.Unblock), Response),
            new(nameof(Kind.Notify), Forward, MessageRole.Intervention),
            new(nameof(Kind.Nonqueued), variant.Denial == Denial.Split ? Nonqueued : Request),
            new(nameof(Kind.Next), Forward, MessageRole.Intervention),
            new(nameof(Kind.Queued), Forward, MessageRole.Request),
            new(nameof(Kind.Chained), Direct),
            new(nameof(Kind.Successor), Request, MessageRole.Intervention),
            new(nameof(Kind.ProbationOver), Forward, MessageRole.Intervention),
            new(nameof(Kind.CopyDue), Forward),
            new(nameof(Kind.UseOver), Forward),
        ])
    {
        StarvationFree = true,
        CachesIntervene = true,
        RemembersAbsentLines = variant.NumbersRequests,
        DataNeedsPermission = true,
        Backlog = 0,
        Counters =
        [
            new("earlyMisses", "accesses", "Misses and upgrades that untenured tokens served, before their activation."),
            new("denials", "events", "Timeouts and notifications that took untenured tokens from a request."),
            new("strays", "messages", "Tokens that went home at once, as their receiver had no request or had been notified."),
        ],
    };
}
