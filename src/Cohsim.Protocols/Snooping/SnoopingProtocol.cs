using Cohsim.Engine;

namespace Cohsim.Protocols.Snooping;

/// <summary>
/// Protocols whose caches watch one bus. The stable states and transactions of MSI, MESI and Dragon are those of Culler
/// and Singh, "Parallel Computer Architecture"; Berkeley's are those of Pean, Wu, Chua and Chen, "Design of a scalable
/// multiprocessor architecture and its simulation".
/// </summary>
/// <remarks>
/// A cache picks its request only when it has the bus, and a line has one transaction at a time. So the only races are
/// between a cache that waits for the bus and the transactions that go before it.
/// </remarks>
internal sealed class SnoopingProtocol : Protocol
{
    private const int Request = 0, Response = 1;
    private const string OneOwner = "at most one cache answers for a dirty line";

    private static readonly Setting<bool> Upgrades = Setting.Flag(
        "snoop.upgrades", true, "Whether a write to a shared copy only invalidates the others, or reads the line again.");

    private static readonly Setting<bool> SilentEvictions = Setting.Flag(
        "snoop.silent_evictions", true,
        "Whether snoop-berkeley drops a clean copy without a word; if not, the last to go makes the owner exclusive.");

    private readonly Action<Settings, IProtocolHost> _bindCaches;

    private SnoopingProtocol(string name, string summary, Setting[] settings, Action<Settings, IProtocolHost> caches) =>
        (Name, Summary, Settings, _bindCaches) = (name, summary, settings, caches);

    public static SnoopingProtocol Msi { get; } = Invalidating(
        "snoop-msi", "Bus with modified, shared and invalid lines.", exclusive: false, owned: false);

    public static SnoopingProtocol Mesi { get; } = Invalidating(
        "snoop-mesi", "Bus; a lone reader gets the line exclusively and may write it at once.", exclusive: true, owned: false);

    public static SnoopingProtocol Moesi { get; } = Invalidating(
        "snoop-moesi", "Bus; as snoop-mesi, and a dirty line is shared without writing it back.", exclusive: true, owned: true);

    public static SnoopingProtocol Berkeley { get; } = Invalidating(
        "snoop-berkeley", "Bus; as snoop-msi, and a dirty line is shared without writing it back.",
        exclusive: false, owned: true);

    public static SnoopingProtocol Dragon { get; } = new(
        "snoop-dragon", "Bus; a write to a shared line updates the other copies, and nothing is invalidated.", [],
        (_, host) =>
        {
            host.Caches<DragonRules, DragonLine>(default);
            host.Invariant<DragonLine, MemoryEntry>(OneOwner, line => AtMostOne(line.Caches, cache => cache.IsOwner));
        });

    public override string Name { get; }

    public override string Summary { get; }

    public override IReadOnlyList<Setting> Settings { get; }

    public override ProtocolTraits Traits { get; } = new(
        ["request", "response"],
        [
            new(nameof(BusKind.Grant), Request),
            new(nameof(BusKind.BusRd), Request, MessageRole.Intervention),
            new(nameof(BusKind.BusRdX), Request, MessageRole.Intervention),
            new(nameof(BusKind.BusUpgr), Request, MessageRole.Intervention),
            new(nameof(BusKind.BusUpd), Request, MessageRole.Intervention) { UpdatesWord = true },
            new(nameof(BusKind.BusWB), Request),
            new(nameof(BusKind.BusDrop), Request),
            new(nameof(BusKind.Snooped), Response),
            new(nameof(BusKind.Data), Response),
            new(nameof(BusKind.Flush), Response),
            new(nameof(BusKind.Supply), Response),
            new(nameof(BusKind.DropAck), Response),
            new(nameof(BusKind.Promote), Response),
        ])
    {
        Snoops = true,
    };

    public override void Bind(Settings settings, IProtocolHost host)
    {
        _bindCaches(settings, host);
        host.Homes<MemoryRules, MemoryEntry>(default);
    }

    private static SnoopingProtocol Invalidating(string name, string summary, bool exclusive, bool owned)
    {
        bool berkeley = owned && !exclusive;
        return new(name, summary, berkeley ? [Upgrades, SilentEvictions] : [Upgrades], (settings, host) =>
        {
            host.Caches<InvalidatingRules, InvalidatingLine>(
                new(exclusive, owned, settings.Get(Upgrades), silent: !berkeley || settings.Get(SilentEvictions)));
            host.Invariant<InvalidatingLine, MemoryEntry>(OneOwner, line => AtMostOne(line.Caches, cache => cache.IsOwner));
        });
    }

    private static bool AtMostOne<TLine>(ReadOnlySpan<TLine> caches, Func<TLine, bool> chosen)
    {
        int count = 0;
        foreach (TLine cache in caches) count += chosen(cache) ? 1 : 0;
        return count <= 1;
    }
}
