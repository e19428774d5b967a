namespace Cohsim.Protocols;

/// <summary>What a core may do with its copy of a line.</summary>
public enum Permission : byte
{
    None,
    Read,

    /// <summary>The only copy, but clean: a write goes through the rules, which complete it without a message.</summary>
    Exclusive,
    Write,
}

/// <summary>The half of a protocol that runs at a node's outermost private cache.</summary>
/// <typeparam name="TLine">The state of one line. Its default value is that of a line which the cache does not hold.</typeparam>
public interface ICacheRules<TLine>
    where TLine : unmanaged
{
    Permission PermissionOf(in TLine line);

    /// <summary>Whether the cache may forget the line.</summary>
    bool IsAbsent(in TLine line);

    /// <summary>The core needs more permission than it has. Atomic operations are writes.</summary>
    void OnAccess<TCache>(ref TCache cache, ref TLine line, bool write)
        where TCache : struct, ICacheContext;

    /// <summary>The line must make room. It waits in a write-back buffer until it is absent.</summary>
    void OnEvict<TCache>(ref TCache cache, ref TLine line)
        where TCache : struct, ICacheContext;

    void OnMessage<TCache>(ref TCache cache, ref TLine line, Message message)
        where TCache : struct, ICacheContext;
}

/// <summary>What the rules of both caches and homes can do about the line at hand.</summary>
public interface IContext
{
    void Send(NodeId receiver, Message message);

    /// <summary>Sends a message with this node's copy of the line.</summary>
    void SendData(NodeId receiver, Message message);

    /// <summary>Takes the data of the message being handled as this node's copy.</summary>
    void TakeData();

    /// <summary>Puts off the message being handled until the line's state has changed. The rule must do nothing else.</summary>
    void Stall();

    /// <summary>Reports that the state has no rule for the event.</summary>
    void NoRule();

    /// <summary>
    /// Asks a heuristic, on which safety must not rest, for a number from 0 to <paramref name="answers"/> - 1. The checker
    /// tries them all; every other host answers <paramref name="usual"/>.
    /// </summary>
    int Choose(int answers, int usual);
}

public interface ICacheContext : IContext
{
    /// <summary>Performs the core's waiting access on this node's copy, now.</summary>
    void Complete();

    // The rest is for protocols that snoop. A bus runs one transaction at a time for each line: from a grant until the
    // last message that it caused has arrived.

    /// <summary>Asks for the bus. When it is granted, this cache gets <paramref name="grant"/>, and may then broadcast once.</summary>
    void RequestBus(Message grant);

    /// <summary>
    /// In this same instant, every other cache that has the line gets <paramref name="request"/>, then the home gets
    /// it, and then this cache gets <paramref name="response"/>. For the last two, the count is the combined signals.
    /// None of them may stall.
    /// </summary>
    void Broadcast(Message request, Message response);

    /// <summary>As <see cref="Broadcast"/>, and the request carries this node's copy of the line.</summary>
    void BroadcastData(Message request, Message response);

    /// <summary>While snooping a request: raises wired-or lines, whose meaning is the protocol's.</summary>
    void Signal(short lines);

    /// <summary>Sends this node's copy to another cache in one transfer, which the home receives too.</summary>
    void Flush(NodeId receiver, Message message);
}
