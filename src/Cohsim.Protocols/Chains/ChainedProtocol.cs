using Cohsim.Engine;

namespace Cohsim.Protocols.Chains;

/// <summary>
/// Directories that never block, from Subramaniam and others, "Using In-flight Chains to Build a Scalable Cache Coherence
/// Protocol": their own, and the older design after the AlphaServer GS320 that they compare it with.
/// </summary>
internal sealed class ChainedProtocol : Protocol
{
    public const string OneProbe = "a cache gets one probe and one invalidation at most for each of its requests";

    private const int Request = 0, Probe = 1, Response = 2;

    private static readonly Setting<bool> LastAccessor = Setting.Flag(
        "probes.last_accessor", false, "Whether ordered-probes probes the last accessor, as ccc does, in place of the owner.");

    private static readonly MessageKind[] Kinds =
    [
        new(nameof(Kind.Rd), Request, MessageRole.Request),
        new(nameof(Kind.Rfo), Request, MessageRole.Request),
        new(nameof(Kind.Marker), Probe),
        new(nameof(Kind.PrbRd), Probe, MessageRole.Intervention),
        new(nameof(Kind.PrbRfo), Probe, MessageRole.Intervention),
        new(nameof(Kind.BackInv), Probe, MessageRole.Intervention),
        new(nameof(Kind.Inv), Probe, MessageRole.Intervention),
        new(nameof(Kind.VictimAck), Probe),
        new(nameof(Kind.Data), Response),
        new(nameof(Kind.InvAck), Response),
        new(nameof(Kind.Victim), Response),
        new(nameof(Kind.Returned), Response),
    ];

    private ChainedProtocol(string name, string summary, MessageOrder order)
    {
        (Name, Summary) = (name, summary);
        Traits = new(["request", "probe", "response"], Kinds)
        {
            Order = order,
            OrderedNetworks = [Probe],
            SingleQueue = order == MessageOrder.Total ? Probe : null,
            HomeWorksWhileReading = true,
            StarvationFree = true,
        };
    }

    public static ChainedProtocol Ccc { get; } = new(
        "ccc", "MOESI directory that never blocks; the data passes along a chain of concurrent misses.", MessageOrder.Address);

    public static ChainedProtocol OrderedProbes { get; } = new(
        "ordered-probes", "MOESI directory that never blocks; probes keep one total order, and wait in it.", MessageOrder.Total);

    public override string Name { get; }

    public override string Summary { get; }

    public override ProtocolTraits Traits { get; }

    public override IReadOnlyList<Setting> Settings => this == Ccc ? [] : [LastAccessor];

    /// <summary>
    /// Each marker on its way may be followed by a probe and an invalidation, and one of each may be ahead of all markers. As
    /// only those behind a marker wait, and a miss has one marker, its entry needs room for no more than one of each.
    /// </summary>
    public static bool HasOneProbeEach(LineView<CacheLine, HomeEntry> line)
    {
        for (int cache = 0; cache < line.Caches.Length; cache++)
        {
            int markers = 0, probes = 0, invalidations = 0;
            for (int index = 0; index < line.Messages.Length; index++)
            {
                if (line.Receivers[index] != line.IdOf(cache)) continue;
                var kind = (Kind)line.Messages[index].Kind;
                if (kind == Kind.Marker) markers++;
                else if (kind == Kind.Inv) invalidations++;
                else if (kind is Kind.PrbRd or Kind.PrbRfo or Kind.BackInv) probes++;
            }

            if (Math.Max(probes, invalidations) > markers + 1) return false;
        }

        return true;
    }

    public override void Bind(Settings settings, IProtocolHost host)
    {
        bool chains = this == Ccc || settings.Get(LastAccessor);
        host.Caches<CacheRules, CacheLine>(default);
        host.Homes<HomeRules, HomeEntry>(new(chains));
        if (chains) host.Invariant<CacheLine, HomeEntry>(OneProbe, HasOneProbeEach);
    }
}
