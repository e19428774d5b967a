namespace Cohsim.Protocols;

/// <summary>All that the machine holds about one line between two steps, for a protocol's own invariant.</summary>
public readonly ref struct LineView<TLine, TEntry>
    where TLine : unmanaged
    where TEntry : unmanaged
{
    internal LineView(
        ReadOnlySpan<TLine> caches, TEntry entry, NodeSet sharers, ReadOnlySpan<Message> messages, ReadOnlySpan<NodeId> receivers)
    {
        Caches = caches;
        Entry = entry;
        Sharers = sharers;
        Messages = messages;
        Receivers = receivers;
    }

    /// <summary>The line's state at each cache.</summary>
    public ReadOnlySpan<TLine> Caches { get; }

    public TEntry Entry { get; }

    public NodeSet Sharers { get; }

    /// <summary>Messages about the line that are under way or stalled, and bus grants and alarms still to come.</summary>
    public ReadOnlySpan<Message> Messages { get; }

    /// <summary>Where each of the <see cref="Messages"/> goes.</summary>
    public ReadOnlySpan<NodeId> Receivers { get; }

    /// <summary>The id of one of <see cref="Caches"/>.</summary>
    public NodeId IdOf(int index) =>
        (uint)index < (uint)Caches.Length ? new(index) : throw new ArgumentOutOfRangeException(nameof(index));
}
