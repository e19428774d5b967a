using Cohsim.Engine;
using Cohsim.Protocols.Chains;
using Cohsim.Protocols.Directories;
using Cohsim.Protocols.Fifo;
using Cohsim.Protocols.Linked.Lists;
using Cohsim.Protocols.Linked.Trees;
using Cohsim.Protocols.Origin;
using Cohsim.Protocols.Snooping;

namespace Cohsim.Protocols.Clusters;

/// <summary>A snooping protocol within each cluster and a directory protocol between them, both with their own rules.</summary>
internal sealed class ClusteredProtocol : TwoLevelProtocol
{
    /// <summary>Indices into the counters.</summary>
    public const int Downgrades = 0, Invalidations = 1;

    private const string Usual = "usual";

    private static readonly Protocol[] Buses =
        [SnoopingProtocol.Msi, SnoopingProtocol.Mesi, SnoopingProtocol.Moesi, SnoopingProtocol.Berkeley];

    private static readonly Protocol[] Directories =
    [
        DirectoryProtocol.Msi, DirectoryProtocol.Mesi, DirectoryProtocol.Moesi, FifoProtocol.Fifo, FifoProtocol.NonFifo,
        new OriginProtocol(), new ListProtocol(), new TreeProtocol(), ChainedProtocol.Ccc,
    ];

    private static readonly Setting<string> Inner = Setting.Name(
        "cluster.inner", Usual, [Usual, .. Buses.Select(bus => bus.Name)],
        "The protocol on each cluster's bus; usual is snoop-berkeley for berkeley-sci, and snoop-mesi for smp-directory.");

    private static readonly Setting<string> Outer = Setting.Name(
        "cluster.outer", Usual, [Usual, .. Directories.Select(directory => directory.Name)],
        "The protocol between clusters; usual is sci-list for berkeley-sci, and dir-mesi for smp-directory.");

    private readonly string _inner, _outer;

    private ClusteredProtocol(string name, string summary, string inner, string outer) =>
        (Name, Summary, _inner, _outer) = (name, summary, inner, outer);

    public static ClusteredProtocol BerkeleySci { get; } = new(
        "berkeley-sci", "Clusters on Berkeley buses, joined by SCI's lists.", "snoop-berkeley", "sci-list");

    public static ClusteredProtocol SmpDirectory { get; } = new(
        "smp-directory", "Clusters on MESI buses, joined by a directory.", "snoop-mesi", "dir-mesi");

    public override string Name { get; }

    public override string Summary { get; }

    /// <remarks>Those of the two protocols that it is made of count too.</remarks>
    public override IReadOnlyList<Setting> Settings => [Inner, Outer];

    public override ProtocolTraits Traits { get; } = SnoopingProtocol.Msi.Traits with
    {
        Counters =
        [
            new("downgrades", "transactions", "Times that a bridge took the right to write from its cluster's caches."),
            new("invalidations", "transactions", "Times that it took their copies, for another cluster or to make room."),
        ],
    };

    public override ProtocolTraits OuterTraits(Settings settings) => Choose(settings, Outer, _outer, Directories).Traits;

    protected override void BindLevels(Settings settings, ITwoLevelHost host)
    {
        Protocol bus = Choose(settings, Inner, _inner, Buses);
        bus.Bind(settings, new InnerHost(host));
        bool exclusive = bus == SnoopingProtocol.Mesi || bus == SnoopingProtocol.Moesi;
        Choose(settings, Outer, _outer, Directories).Bind(settings, new OuterHost(host, settings, exclusive));
    }

    private static Protocol Choose(Settings settings, Setting<string> setting, string usual, Protocol[] known)
    {
        string name = settings.Get(setting) is var chosen and not Usual ? chosen : usual;
        return known.Single(protocol => protocol.Name == name);
    }

    // The bridge takes memory's place on the bus. Neither protocol's own invariants are passed on, as they describe one level.
    private sealed class InnerHost(ITwoLevelHost host) : IProtocolHost
    {
        void IProtocolHost.Caches<TRules, TLine>(TRules rules) => host.Caches<TRules, TLine>(rules);

        void IProtocolHost.Homes<TRules, TEntry>(TRules rules)
        {
        }
    }

    private sealed class OuterHost(ITwoLevelHost host, Settings settings, bool exclusive) : IProtocolHost
    {
        void IProtocolHost.Caches<TRules, TLine>(TRules rules) =>
            host.Bridges<BusBridge<TRules, TLine>, BridgeLine<TLine>>(new(rules, exclusive));

        void IProtocolHost.Homes<TRules, TEntry>(TRules rules) => host.Homes<TRules, TEntry>(rules);

        void IProtocolHost.NonAtomicStores() => throw settings.Refuse(
            "stores must be atomic between clusters; leave that protocol's own settings at their defaults", Outer);
    }
}
