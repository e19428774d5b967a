namespace Cohsim.Protocols;

/// <summary>
/// The part of a two-level protocol that joins a cluster to the rest: a bridge is the home of every line to the caches
/// inside, and one of the caches to the homes outside. It has one copy of the line, which both contexts share.
/// </summary>
/// <remarks>
/// Each side has its own kinds of message and its own node ids. Unlike other rules, a bridge's may both act and stall, since
/// what one side asks must often wait for what it starts on the other.
/// </remarks>
/// <typeparam name="TState">The state of one line. Its default value is idle.</typeparam>
internal interface IBridgeRules<TState>
    where TState : unmanaged
{
    /// <summary>Whether the bridge may forget the line, which no cache inside then has.</summary>
    bool IsIdle(in TState state);

    /// <summary>Whether a transaction is open, so that the line cannot be recalled yet.</summary>
    bool IsBusy(in TState state);

    /// <summary>
    /// Whether a cache may have a snooping bus for this grant. If not, the grant goes to <see cref="OnInner"/> as a message from
    /// that cache, now and after each change of the state, and the cache waits without holding the bus.
    /// </summary>
    bool Admits(in TState state, Message grant);

    void OnInner<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref TState state, Message message)
        where TInner : struct, IInnerContext
        where TOuter : struct, ICacheContext;

    void OnOuter<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref TState state, Message message)
        where TInner : struct, IInnerContext
        where TOuter : struct, ICacheContext;

    /// <summary>The line, neither idle nor busy, must make room. It stays busy from now until it is idle.</summary>
    void OnRecall<TInner, TOuter>(ref TInner inner, ref TOuter outer, ref TState state)
        where TInner : struct, IInnerContext
        where TOuter : struct, ICacheContext;
}

/// <summary>A bridge's side towards its cluster. On a snooping bus it may also signal, and make requests of its own.</summary>
internal interface IInnerContext : IHomeContext
{
    /// <summary>In its turn the bridge gets <paramref name="grant"/> from itself, and may then broadcast once.</summary>
    void RequestBus(Message grant);

    /// <inheritdoc cref="ICacheContext.Broadcast"/>
    void Broadcast(Message request, Message response);
}
