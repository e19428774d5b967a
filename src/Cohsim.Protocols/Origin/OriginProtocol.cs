using Cohsim.Engine;

namespace Cohsim.Protocols.Origin;

/// <summary>
/// A bit-vector directory that refuses requests while it is busy, after Laudon and Lenoski, "The SGI Origin: A ccNUMA Highly
/// Scalable Server".
/// </summary>
internal sealed class OriginProtocol : Protocol
{
    // No request that must be answered may wait behind an urgent one.
    private const int Request = 0, Urgent = 1, Forward = 2, Response = 3;

    private static readonly Setting<bool> Eager = Setting.Flag(
        "origin.eager_replies", false,
        "Whether a write is performed before its invalidations are acknowledged. Then stores are not atomic and fences do "
        + "not wait for them, so a correct program may go wrong.");

    private static readonly Setting<int> Patience = Setting.Count(
        "origin.patience", 8, 0, byte.MaxValue, "Refusals of one miss after which a busy home queues it; 0 for never.");

    public override string Name => "dir-origin";

    public override string Summary => "Directory after the SGI Origin: speculative replies, and refusals while it is busy.";

    public override IReadOnlyList<Setting> Settings => [Eager, Patience];

    public override ProtocolTraits Traits { get; } = new(
        ["request", "urgent", "forward", "response"],
        [
            new(nameof(Kind.Read), Request, MessageRole.Request),
            new(nameof(Kind.ReadEx), Request, MessageRole.Request),
            new(nameof(Kind.Upgrade), Request, MessageRole.Request),
            new(nameof(Kind.Writeback), Request),
            new(nameof(Kind.UrgentRead), Urgent, MessageRole.Request),
            new(nameof(Kind.UrgentReadEx), Urgent, MessageRole.Request),
            new(nameof(Kind.IntervShared), Forward, MessageRole.Intervention),
            new(nameof(Kind.IntervEx), Forward, MessageRole.Intervention),
            new(nameof(Kind.Inv), Forward, MessageRole.Intervention),
            new(nameof(Kind.SharedReply), Response),
            new(nameof(Kind.ExReply), Response),
            new(nameof(Kind.UpgradeAck), Response),
            new(nameof(Kind.SpecReply), Response),

            // A refused upgrade loses its copy. The role also makes a refusal take time when its access is ideal.
            new(nameof(Kind.Nack), Response, MessageRole.Intervention),
            new(nameof(Kind.WritebackAck), Response),
            new(nameof(Kind.WritebackBusyAck), Response),
            new(nameof(Kind.OwnerData), Response),
            new(nameof(Kind.OwnerAck), Response),
            new(nameof(Kind.InvAck), Response),
            new(nameof(Kind.Revision), Response),
        ]);

    public override void Bind(Settings settings, IProtocolHost host)
    {
        bool eager = settings.Get(Eager);
        host.Caches<CacheRules, CacheLine>(new(eager, settings.Get(Patience)));
        host.Homes<HomeRules, HomeEntry>(default);
        if (eager) host.NonAtomicStores();
    }
}
