using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

/// <summary>One half of a protocol, compiled for the abstract memory's contexts.</summary>
internal abstract class RuleRunner(Type state)
{
    public Type StateType { get; } = state;

    public StateFields Fields { get; } = new(state);

    /// <summary>A state's <see cref="LineStatus"/> or <see cref="HomeStatus"/>, as far as the protocol decides it.</summary>
    public abstract byte StatusOf(ReadOnlySpan<byte> state);

    /// <returns>The status of the new state.</returns>
    public abstract byte Run(AbstractMemory memory, Span<byte> state, Trigger trigger, Message message);
}

/// <summary>One of the protocol's own invariants, over the bytes of the caches' states, back to back, and of the entry.</summary>
internal delegate bool RawInvariant(
    ReadOnlySpan<byte> lines, ReadOnlySpan<byte> entry, NodeSet sharers, ReadOnlySpan<Message> messages,
    ReadOnlySpan<NodeId> receivers);

/// <summary>A protocol's rules for one variant. It never changes, so any number of memories and threads may share it.</summary>
internal sealed class BoundProtocol : IProtocolHost
{
    private readonly List<(string Name, RawInvariant Holds)> _invariants = [];
    private readonly List<(Type Line, Type Entry)> _invariantTypes = [];
    private RuleRunner? _cache, _home;

    /// <exception cref="InputException">The protocol does not bind as the contract asks.</exception>
    public BoundProtocol(Protocol protocol, Settings settings)
    {
        Name = protocol.Name;
        Traits = protocol.Traits;
        Kinds = [.. Traits.Messages];
        Hints = [.. Enumerable.Range(0, Kinds.Length).Where(kind => Kinds[kind].Hint != HintRoute.None)];
        protocol.Bind(settings, this);
        if (_cache is null || _home is null) throw new InputException($"{Name} must give rules for both caches and homes");
        if (_cache.Fields.HasUnions || _home.Fields.HasUnions || Traits.Probes != ProbeSenders.None) IsSymmetric = false;
        if (_invariantTypes.Exists(types => types != (_cache.StateType, _home.StateType)))
            throw new InputException($"{Name} has an invariant over other types than those of its rules");
        if (!Traits.SingleWriter && _invariants.Count == 0)
            throw new InputException($"{Name} does without the single-writer invariant, so it must give one of its own");
    }

    public string Name { get; }

    public ProtocolTraits Traits { get; }

    public MessageKind[] Kinds { get; }

    /// <summary>The kinds that are hints.</summary>
    public int[] Hints { get; }

    public RuleRunner Cache => _cache!;

    public RuleRunner Home => _home!;

    public bool IsSymmetric { get; private set; } = true;

    public bool HasAtomicStores { get; private set; } = true;

    public ReadOnlySpan<(string Name, RawInvariant Holds)> Invariants => CollectionsMarshal.AsSpan(_invariants);

    public RuleRunner RulesOf(int node) => node == AbstractMemory.Home ? Home : Cache;

    public string NameOf(Trigger trigger) =>
        trigger >= Trigger.Read ? $"{trigger}".ToLowerInvariant()
        : (int)trigger < Kinds.Length ? Kinds[(int)trigger].Name : $"kind {(int)trigger}";

    void IProtocolHost.Caches<TRules, TLine>(TRules rules) => _cache = new CacheRunner<TRules, TLine>(rules);

    void IProtocolHost.Homes<TRules, TEntry>(TRules rules) => _home = new HomeRunner<TRules, TEntry>(rules);

    void IProtocolHost.NotSymmetric() => IsSymmetric = false;

    void IProtocolHost.NonAtomicStores() => HasAtomicStores = false;

    void IProtocolHost.Invariant<TLine, TEntry>(string name, Func<LineView<TLine, TEntry>, bool> holds)
    {
        _invariantTypes.Add((typeof(TLine), typeof(TEntry)));
        _invariants.Add((name, (lines, entry, sharers, messages, receivers) => holds(
            new(MemoryMarshal.Cast<byte, TLine>(lines), MemoryMarshal.Read<TEntry>(entry), sharers, messages, receivers))));
    }

    // Rules work on a copy, as the state's bytes are not aligned.
    private sealed class CacheRunner<TRules, TLine>(TRules rules) : RuleRunner(typeof(TLine))
        where TRules : struct, ICacheRules<TLine>
        where TLine : unmanaged
    {
        public override byte Run(AbstractMemory memory, Span<byte> state, Trigger trigger, Message message)
        {
            AbstractMemory.Context context = new(memory);
            TLine line = Unsafe.ReadUnaligned<TLine>(ref state[0]);
            if (trigger < Trigger.Read) rules.OnMessage(ref context, ref line, message);
            else if (trigger == Trigger.Evict) rules.OnEvict(ref context, ref line);
            else rules.OnAccess(ref context, ref line, trigger == Trigger.Write);
            Unsafe.WriteUnaligned(ref state[0], line);
            return StatusOf(state);
        }

        public override byte StatusOf(ReadOnlySpan<byte> state)
        {
            TLine line = Unsafe.ReadUnaligned<TLine>(in state[0]);
            return (byte)((LineStatus)rules.PermissionOf(in line) | (rules.IsAbsent(in line) ? 0 : LineStatus.Present));
        }
    }

    private sealed class HomeRunner<TRules, TEntry>(TRules rules) : RuleRunner(typeof(TEntry))
        where TRules : struct, IHomeRules<TEntry>
        where TEntry : unmanaged
    {
        public override byte Run(AbstractMemory memory, Span<byte> state, Trigger trigger, Message message)
        {
            AbstractMemory.Context context = new(memory);
            TEntry entry = Unsafe.ReadUnaligned<TEntry>(ref state[0]);
            if (trigger == Trigger.Recall) rules.OnRecall(ref context, ref entry);
            else rules.OnMessage(ref context, ref entry, message);
            Unsafe.WriteUnaligned(ref state[0], entry);
            return StatusOf(state);
        }

        public override byte StatusOf(ReadOnlySpan<byte> state)
        {
            TEntry entry = Unsafe.ReadUnaligned<TEntry>(in state[0]);
            return (byte)((rules.IsIdle(in entry) ? 0 : HomeStatus.Tracked) | (rules.IsBusy(in entry) ? HomeStatus.Busy : 0));
        }
    }
}
