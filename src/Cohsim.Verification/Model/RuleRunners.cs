using System.Runtime.CompilerServices;
using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

/// <summary>One part of a protocol, compiled for the abstract memory's contexts.</summary>
internal abstract class RuleRunner(Type state)
{
    public Type StateType { get; } = state;

    public StateFields Fields { get; } = new(state);

    /// <summary>A state's <see cref="LineStatus"/> or <see cref="HomeStatus"/>, as far as the protocol decides it.</summary>
    public abstract byte StatusOf(ReadOnlySpan<byte> state);

    /// <returns>The status of the new state.</returns>
    public abstract byte Run(AbstractMemory memory, Span<byte> state, Trigger trigger, Message message);
}

// Rules work on a copy, as the state's bytes are not aligned.
internal sealed class CacheRunner<TRules, TLine>(TRules rules) : RuleRunner(typeof(TLine))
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

internal sealed class HomeRunner<TRules, TEntry>(TRules rules) : RuleRunner(typeof(TEntry))
    where TRules : struct, IHomeRules<TEntry>
    where TEntry : unmanaged
{
    public override byte Run(AbstractMemory memory, Span<byte> state, Trigger trigger, Message message)
    {
        AbstractMemory.Context context = new(memory, outer: true);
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

internal abstract class BridgeRunner(Type state) : RuleRunner(state)
{
    /// <inheritdoc cref="IBridgeRules{TState}.Admits"/>
    public abstract bool Admits(ReadOnlySpan<byte> state, Message grant);
}

internal sealed class BridgeRunner<TRules, TState>(TRules rules) : BridgeRunner(typeof(TState))
    where TRules : struct, IBridgeRules<TState>
    where TState : unmanaged
{
    public override bool Admits(ReadOnlySpan<byte> state, Message grant) =>
        rules.Admits(Unsafe.ReadUnaligned<TState>(in state[0]), grant);

    public override byte Run(AbstractMemory memory, Span<byte> state, Trigger trigger, Message message)
    {
        (AbstractMemory.Context inner, AbstractMemory.Context outer) = (new(memory), new(memory, outer: true));
        TState line = Unsafe.ReadUnaligned<TState>(ref state[0]);
        if (trigger == Trigger.Recall) rules.OnRecall(ref inner, ref outer, ref line);
        else if (memory.Protocol.IsOuter((int)trigger)) rules.OnOuter(ref inner, ref outer, ref line, message);
        else rules.OnInner(ref inner, ref outer, ref line, message);
        Unsafe.WriteUnaligned(ref state[0], line);
        return StatusOf(state);
    }

    public override byte StatusOf(ReadOnlySpan<byte> state)
    {
        TState line = Unsafe.ReadUnaligned<TState>(in state[0]);
        return (byte)((rules.IsIdle(in line) ? 0 : HomeStatus.Tracked) | (rules.IsBusy(in line) ? HomeStatus.Busy : 0));
    }
}
