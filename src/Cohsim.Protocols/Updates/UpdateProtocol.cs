using Cohsim.Engine;

namespace Cohsim.Protocols.Updates;

/// <summary>
/// Full-map directories that keep memory up to date while a line is shared: each write to it takes a turn at the home, and
/// sends its word there. They are the write-update, competitive-update and clean protocols that SEECMA names.
/// </summary>
internal sealed class UpdateProtocol : Protocol
{
    /// <summary>The counters.</summary>
    public const int UpdatedCopies = 0, DroppedCopies = 1, LockedAccesses = 2;

    private const int Request = 0, Forward = 1, Response = 2;

    private static readonly Setting<int> Phases = Setting.Count(
        "update.phases", 2, 1, 2,
        "With 2, a write locks the other copies before it updates them. With 1 stores are not atomic and fences do not "
        + "wait for them, so a correct program may go wrong.");

    private static readonly Setting<int> Threshold = Setting.Count(
        "update.threshold", 4, 1, byte.MaxValue,
        "Updates that a copy takes under dir-competitive without being used; the next one drops it.");

    private static readonly ProtocolTraits Common = new(
        ["request", "forward", "response"],
        [
            new(nameof(Kind.GetS), Request, MessageRole.Request),
            new(nameof(Kind.GetW), Request, MessageRole.Request),
            new(nameof(Kind.GetM), Request, MessageRole.Request),
            new(nameof(Kind.PutM), Request),
            new(nameof(Kind.Fetch), Forward, MessageRole.Intervention),
            new(nameof(Kind.Inv), Forward, MessageRole.Intervention),
            new(nameof(Kind.LockCopy), Forward, MessageRole.Intervention) { LocksCopy = true },
            new(nameof(Kind.Update), Forward, MessageRole.Intervention) { UpdatesWord = true },
            new(nameof(Kind.Ack), Response),
            new(nameof(Kind.AckData), Response),
            new(nameof(Kind.Data), Response),
            new(nameof(Kind.Grant), Response),
            new(nameof(Kind.Word), Response) { UpdatesWord = true },
            new(nameof(Kind.Unlock), Response) { UpdatesWord = true },
            new(nameof(Kind.PutAck), Response),
        ])
    { StarvationFree = true };

    private static readonly ProtocolTraits Counting = Common with
    {
        Counters =
        [
            new("updatedCopies", "lines", "Copies that took another core's write."),
            new("droppedCopies", "lines", "Copies given up because they were updated and not used."),
            new("lockedAccesses", "accesses", "Accesses that found their copy locked for an update; they count as misses too."),
        ],
    };

    private UpdateProtocol(string name, string summary, params Setting[] settings) =>
        (Name, Summary, Settings) = (name, summary, settings);

    public static UpdateProtocol Update { get; } = new(
        "dir-update", "Directory that sends each write to the other copies.", Phases);

    public static UpdateProtocol Competitive { get; } = new(
        "dir-competitive", "As dir-update, but a copy that is updated and not used is dropped.", Phases, Threshold);

    public static UpdateProtocol Clean { get; } = new(
        "dir-clean", "Directory that writes through to memory, and invalidates the other copies.");

    public override string Name { get; }

    public override string Summary { get; }

    public override IReadOnlyList<Setting> Settings { get; }

    public override ProtocolTraits Traits => this == Clean ? Common : Counting;

    public override void Bind(Settings settings, IProtocolHost host)
    {
        WritePolicy policy = this == Clean ? WritePolicy.WriteThrough
            : settings.Get(Phases) == 2 ? WritePolicy.TwoPhaseUpdate
            : WritePolicy.OnePhaseUpdate;
        host.Caches<CacheRules, CacheLine>(new(threshold: (byte)(this == Competitive ? settings.Get(Threshold) : 0)));
        host.Homes<HomeRules, HomeEntry>(new(policy));
        if (policy == WritePolicy.OnePhaseUpdate) host.NonAtomicStores();
    }
}
