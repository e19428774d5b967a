namespace Cohsim.Protocols.Snooping;

/// <summary>The actions in the tables of the snooping caches. Each returns the next state.</summary>
internal static class BusActions
{
    public static bool Raised(Message message, Wires wire) => (message.Count & (short)wire) != 0;

    /// <summary>What a grant's cache needs of the line. In a cluster, the bridge must hold as much.</summary>
    public static Permission NeedOf(Message grant) => (Permission)grant.Tag;

    public static TState AskForBus<TCache, TState>(ref TCache cache, TState then, Permission need = Permission.None)
        where TCache : struct, ICacheContext
    {
        cache.RequestBus(Message.Of(BusKind.Grant) with { Tag = (int)need });
        return then;
    }

    public static TState Broadcast<TCache, TState>(ref TCache cache, BusKind request, TState then)
        where TCache : struct, ICacheContext
    {
        cache.Broadcast(Message.Of(request), Message.Of(BusKind.Snooped));
        return then;
    }

    public static TState BroadcastData<TCache, TState>(ref TCache cache, BusKind request, TState then)
        where TCache : struct, ICacheContext
    {
        cache.BroadcastData(Message.Of(request), Message.Of(BusKind.Snooped));
        return then;
    }

    public static TState Raise<TCache, TState>(ref TCache cache, Wires wires, TState then)
        where TCache : struct, ICacheContext
    {
        cache.Signal((short)wires);
        return then;
    }

    /// <summary>Answers in memory's place, and leaves memory stale.</summary>
    public static TState SupplyLine<TCache, TState>(ref TCache cache, Message request, Wires wires, TState then)
        where TCache : struct, ICacheContext
    {
        cache.SendData(request.Sender, Message.Of(BusKind.Supply));
        return Raise(ref cache, wires | Wires.Owned, then);
    }

    /// <summary>Answers in memory's place, and brings memory up to date with the same transfer.</summary>
    public static TState FlushLine<TCache, TState>(ref TCache cache, Message request, Wires wires, TState then)
        where TCache : struct, ICacheContext
    {
        cache.Flush(request.Sender, Message.Of(BusKind.Flush));
        return Raise(ref cache, wires | Wires.Owned, then);
    }
}
