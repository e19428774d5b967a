namespace Cohsim.Protocols;

/// <summary>Actions that protocols share. Most end in a state, so that one fits a row of a table.</summary>
internal static class RuleSteps
{
    public static TState TellHome<TCache, TKind, TState>(ref TCache cache, TKind kind, TState then)
        where TCache : struct, IContext
        where TKind : unmanaged, Enum
    {
        cache.Send(NodeId.Home, Message.Of(kind));
        return then;
    }

    public static TState WriteHome<TCache, TKind, TState>(ref TCache cache, TKind kind, TState then, bool flag = false)
        where TCache : struct, IContext
        where TKind : unmanaged, Enum
    {
        cache.SendData(NodeId.Home, Message.Of(kind) with { Flag = flag });
        return then;
    }

    public static TState Complete<TCache, TState>(ref TCache cache, TState then)
        where TCache : struct, ICacheContext
    {
        cache.Complete();
        return then;
    }

    public static TState FillAndComplete<TCache, TState>(ref TCache cache, TState then)
        where TCache : struct, ICacheContext
    {
        cache.TakeData();
        return Complete(ref cache, then);
    }

    /// <summary>
    /// Empties the sharer set, and says how many acks the requester will get. Neither it nor the supplier is invalidated, and
    /// either may be the home.
    /// </summary>
    public static short InvalidateSharers<THome, TKind>(ref THome home, TKind kind, NodeId supplier, NodeId requester)
        where THome : struct, IHomeContext
        where TKind : unmanaged, Enum
    {
        NodeSet sharers = home.Sharers;
        if (!requester.IsHome) sharers.Remove(requester);
        if (!supplier.IsHome) sharers.Remove(supplier);
        short count = (short)sharers.Count;
        if (count > 0) home.Multicast(sharers, Message.Of(kind) with { Requester = requester });
        sharers.Clear();
        return count;
    }

    public static TState Stall<TContext, TState>(ref TContext context, TState unchanged)
        where TContext : struct, IContext
    {
        context.Stall();
        return unchanged;
    }

    public static TState NoRule<TContext, TState>(ref TContext context, TState unchanged)
        where TContext : struct, IContext
    {
        context.NoRule();
        return unchanged;
    }
}
