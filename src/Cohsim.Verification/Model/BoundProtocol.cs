using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

/// <summary>One of the protocol's own invariants, over the bytes of the caches' states, back to back, and of the entry.</summary>
internal delegate bool RawInvariant(
    ReadOnlySpan<byte> lines, ReadOnlySpan<byte> entry, NodeSet sharers, ReadOnlySpan<Message> messages,
    ReadOnlySpan<NodeId> receivers);

/// <summary>A protocol's rules for one variant. It never changes, so any number of memories and threads may share it.</summary>
internal sealed class BoundProtocol : ITwoLevelHost
{
    private readonly List<(string Name, RawInvariant Holds)> _invariants = [];
    private readonly List<(Type Line, Type Entry)> _invariantTypes = [];
    private readonly ProtocolTraits _inner;
    private readonly ProtocolTraits? _outer;
    private RuleRunner? _cache, _home;

    /// <exception cref="InputException">The protocol does not bind as the contract asks.</exception>
    public BoundProtocol(Protocol protocol, Settings settings)
    {
        Name = protocol.Name;
        (_inner, _outer) = (protocol.Traits, (protocol as TwoLevelProtocol)?.OuterTraits(settings));
        Traits = _outer is null ? _inner : Joined(_inner, _outer);
        FirstOuterKind = _outer is null ? int.MaxValue : _inner.Messages.Count;
        Kinds = [.. Traits.Messages];
        Hints = [.. Enumerable.Range(0, Kinds.Length).Where(kind => Kinds[kind].Hint != HintRoute.None)];
        protocol.Bind(settings, this);
        if (_cache is null || _home is null) throw new InputException($"{Name} must give rules for both caches and homes");
        if (_cache.Fields.HasUnions || _home.Fields.HasUnions || Traits.Probes != ProbeSenders.None || Bridge is not null)
            IsSymmetric = false;
        if (_invariantTypes.Exists(types => types != (_cache.StateType, _home.StateType)))
            throw new InputException($"{Name} has an invariant over other types than those of its rules");
        if (!Traits.SingleWriter && _invariants.Count == 0)
            throw new InputException($"{Name} does without the single-writer invariant, so it must give one of its own");
    }

    public string Name { get; }

    /// <summary>Of both levels, if there are two.</summary>
    public ProtocolTraits Traits { get; }

    /// <summary>The kinds between clusters follow those within.</summary>
    public int FirstOuterKind { get; }

    public MessageKind[] Kinds { get; }

    /// <summary>The kinds that are hints.</summary>
    public int[] Hints { get; }

    public RuleRunner Cache => _cache!;

    public RuleRunner Home => _home!;

    /// <summary>Null unless the protocol has two levels.</summary>
    public BridgeRunner? Bridge { get; private set; }

    public bool IsSymmetric { get; private set; } = true;

    public bool HasAtomicStores { get; private set; } = true;

    public ReadOnlySpan<(string Name, RawInvariant Holds)> Invariants => CollectionsMarshal.AsSpan(_invariants);

    public RuleRunner RulesOf(int node) => node == AbstractMemory.Home ? Home : AbstractMemory.IsBridge(node) ? Bridge! : Cache;

    public bool IsOuter(int kind) => kind >= FirstOuterKind;

    public ProtocolTraits TraitsOn(bool outer) => outer ? _outer ?? _inner : _inner;

    public string NameOf(Trigger trigger) =>
        trigger >= Trigger.Read ? $"{trigger}".ToLowerInvariant()
        : (int)trigger < Kinds.Length ? Kinds[(int)trigger].Name : $"kind {(int)trigger}";

    void IProtocolHost.Caches<TRules, TLine>(TRules rules) => _cache = new CacheRunner<TRules, TLine>(rules);

    void IProtocolHost.Homes<TRules, TEntry>(TRules rules) => _home = new HomeRunner<TRules, TEntry>(rules);

    void ITwoLevelHost.Bridges<TRules, TState>(TRules rules) => Bridge = new BridgeRunner<TRules, TState>(rules);

    void IProtocolHost.NotSymmetric() => IsSymmetric = false;

    void IProtocolHost.NonAtomicStores() => HasAtomicStores = false;

    void IProtocolHost.Invariant<TLine, TEntry>(string name, Func<LineView<TLine, TEntry>, bool> holds)
    {
        _invariantTypes.Add((typeof(TLine), typeof(TEntry)));
        _invariants.Add((name, (lines, entry, sharers, messages, receivers) => holds(
            new(MemoryMarshal.Cast<byte, TLine>(lines), MemoryMarshal.Read<TEntry>(entry), sharers, messages, receivers))));
    }

    // An order that is asked for in place of the declared one is for the levels that declare any, or else between clusters.
    private static ProtocolTraits Joined(ProtocolTraits inner, ProtocolTraits outer)
    {
        int first = inner.VirtualNetworks.Count;
        return inner with
        {
            VirtualNetworks = [.. inner.VirtualNetworks, .. outer.VirtualNetworks],
            Messages =
                [.. inner.Messages, .. outer.Messages.Select(kind => kind with { VirtualNetwork = first + kind.VirtualNetwork })],
            Order = inner.Order > outer.Order ? inner.Order : outer.Order,
            OrderedNetworks =
            [
                .. inner.Order > MessageOrder.None ? OrderedIn(inner) : [],
                .. outer.Order > MessageOrder.None || inner.Order == MessageOrder.None
                    ? OrderedIn(outer).Select(network => first + network)
                    : [],
            ],
            CachesIntervene = inner.CachesIntervene || outer.CachesIntervene,
            StarvationFree = inner.StarvationFree && outer.StarvationFree,
        };

        static IEnumerable<int> OrderedIn(ProtocolTraits level) =>
            level.OrderedNetworks ?? Enumerable.Range(0, level.VirtualNetworks.Count);
    }
}
