using System.Runtime.CompilerServices;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Clusters;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>A cache controller with one protocol's rules compiled in.</summary>
internal sealed class CacheController<TRules, TLine>(MemorySystem system, int tile, TRules rules)
    : CacheController(system, system.Domains.OfCore(tile), tile, Unsafe.SizeOf<TLine>())
    where TRules : struct, ICacheRules<TLine>
    where TLine : unmanaged
{
    public override string StateOf(int row) => $"{LineOf(row)}";

    protected override void RunAccessRule(int row, bool write)
    {
        Context context = new(this);
        rules.OnAccess(ref context, ref LineOf(row), write);
        Summarize(row);
    }

    protected override void RunEvictionRule(int row)
    {
        Context context = new(this);
        rules.OnEvict(ref context, ref LineOf(row));
        Summarize(row);
    }

    protected override void RunMessageRule(int row, Message message)
    {
        Context context = new(this);
        rules.OnMessage(ref context, ref LineOf(row), message);
        Summarize(row);
    }

    private ref TLine LineOf(int row) => ref Lines.Field<TLine>(row, StateOffset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Summarize(int row)
    {
        FrameOf(row).Permission = rules.PermissionOf(in LineOf(row));
        FrameOf(row).Absent = rules.IsAbsent(in LineOf(row));
    }
}

/// <summary>A home controller with one protocol's rules compiled in.</summary>
internal sealed class HomeController<TRules, TEntry>(MemorySystem system, int tile, TRules rules)
    : HomeController(system, tile, Unsafe.SizeOf<TEntry>())
    where TRules : struct, IHomeRules<TEntry>
    where TEntry : unmanaged
{
    public override string StateOf(int row) => $"{EntryOf(row)}";

    public override TAsked Peek<TAsked>(long line) =>
        (Lines.Find(line) is var row and not LineTable.None ? EntryOf(row) : default) is TAsked entry
            ? entry
            : throw new InvalidOperationException($"The home keeps a {typeof(TEntry).Name}, and no {typeof(TAsked).Name}.");

    protected override void RunRecallRule(int row)
    {
        Context context = new(this);
        rules.OnRecall(ref context, ref EntryOf(row));
        Summarize(row);
    }

    protected override void RunMessageRule(int row, Message message)
    {
        Context context = new(this);
        rules.OnMessage(ref context, ref EntryOf(row), message);
        Summarize(row);
    }

    private ref TEntry EntryOf(int row) => ref Lines.Field<TEntry>(row, StateOffset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Summarize(int row)
    {
        RecordOf(row).Tracked = !rules.IsIdle(in EntryOf(row));
        RecordOf(row).InTransaction = rules.IsBusy(in EntryOf(row));
    }
}

/// <summary>A bridge with one protocol's rules compiled in.</summary>
internal sealed class Bridge<TRules, TState>(MemorySystem system, Domain cluster, TRules rules)
    : Bridge(system, cluster, Unsafe.SizeOf<TState>())
    where TRules : struct, IBridgeRules<TState>
    where TState : unmanaged
{
    public override string StateOf(int row) => $"{LineOf(row)}";

    protected override bool Admits(int row, Message grant) => rules.Admits(in LineOf(row), grant);

    protected override void RunMessageRule(int row, Message message, bool fromInside)
    {
        (BridgeSide.Context inner, BridgeSide.Context outer) = (new(Inner), new(Outer));
        if (fromInside) rules.OnInner(ref inner, ref outer, ref LineOf(row), message);
        else rules.OnOuter(ref inner, ref outer, ref LineOf(row), message);
        Summarize(row);
    }

    protected override void RunRecallRule(int row)
    {
        (BridgeSide.Context inner, BridgeSide.Context outer) = (new(Inner), new(Outer));
        rules.OnRecall(ref inner, ref outer, ref LineOf(row));
        Summarize(row);
    }

    private ref TState LineOf(int row) => ref Lines.Field<TState>(row, StateOffset);

    private void Summarize(int row)
    {
        RecordOf(row).Tracked = !rules.IsIdle(in LineOf(row));
        RecordOf(row).Busy = rules.IsBusy(in LineOf(row));
    }
}
