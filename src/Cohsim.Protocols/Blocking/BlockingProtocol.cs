using Cohsim.Engine;
using Cohsim.Protocols.Directories;

namespace Cohsim.Protocols.Blocking;

/// <summary>
/// A directory that serves one request for a line at a time, from its arrival until the requester reports the end. It is
/// the baseline of Raghavan, Blundell and Martin, "Token Tenure and PATCH", and of Subramaniam and others, "Using In-flight
/// Chains to Build a Scalable Cache Coherence Protocol".
/// </summary>
internal sealed class BlockingProtocol : Protocol
{
    private const int Request = 0, Forward = 1, Response = 2;

    private static readonly Setting<bool> ForwardState = Setting.Flag(
        "blocking.forward_state", true, "Whether the last reader of a clean line supplies the next, in place of the home.");

    private static readonly Setting<bool> Migratory = Setting.Flag(
        "blocking.migratory", true, "Whether a cache that has written a line gives it whole to a reader, who may then write it.");

    private static readonly Setting<bool> MovingOwner = Setting.Flag(
        "blocking.moving_owner", true,
        "Whether the reader of a dirty line becomes its owner. If not, the owner goes on supplying it, as in plain MOESI.");

    private static readonly Setting<int> WriterEntries = Setting.Count(
        "blocking.writer_predictor", 0, 0, 1 << 20,
        "Entries in each cache's table of who supplies each load instruction, for reads in two hops; 0 for none.");

    public override string Name => "dir-blocking";

    public override string Summary => "Directory that blocks a line for each request; MOESI with the F state and migration.";

    public override IReadOnlyList<Setting> Settings =>
        [.. SharerEncoding.Settings, ForwardState, Migratory, MovingOwner, WriterEntries];

    // Borrow is an intervention between caches whether or not it is ever sent, as traits cannot depend on settings.
    public override ProtocolTraits Traits { get; } = new(
        ["request", "forward", "response"],
        [
            new(nameof(Kind.GetS), Request, MessageRole.Request),
            new(nameof(Kind.GetM), Request, MessageRole.Request),
            new(nameof(Kind.Put), Request),
            new(nameof(Kind.FwdGetS), Forward, MessageRole.Intervention),
            new(nameof(Kind.FwdGetM), Forward, MessageRole.Intervention),
            new(nameof(Kind.Inv), Forward, MessageRole.Intervention),
            new(nameof(Kind.Recall), Forward, MessageRole.Intervention),
            new(nameof(Kind.Data), Response),
            new(nameof(Kind.AckCount), Response),
            new(nameof(Kind.InvAck), Response),
            new(nameof(Kind.PutAck), Response),
            new(nameof(Kind.Returned), Response),
            new(nameof(Kind.Unblock), Response),
            new(nameof(Kind.Borrow), Request, MessageRole.Intervention),
            new(nameof(Kind.Lent), Response),
            new(nameof(Kind.Refused), Response),
            new(nameof(Kind.Loan), Response),
            new(nameof(Kind.Revoke), Forward, MessageRole.Intervention),
            new(nameof(Kind.LoanAck), Response),
        ])
    { StarvationFree = true, CachesIntervene = true };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        (bool forwardState, int entries) = (settings.Get(ForwardState), settings.Get(WriterEntries));
        var encoding = SharerEncoding.From(settings);
        host.Caches<CacheRules, CacheLine>(
            new(forwardState, settings.Get(Migratory), settings.Get(MovingOwner), predicts: entries > 0));
        host.Homes<HomeRules, HomeEntry>(new(forwardState, encoding));
        if (entries > 0) host.Predictors(site => site.Self.IsHome ? null : new WriterPredictor(entries));
        if (encoding.HasGroups) host.NotSymmetric();
    }
}
