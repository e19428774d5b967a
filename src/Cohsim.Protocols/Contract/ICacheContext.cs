namespace Cohsim.Protocols;

public interface ICacheContext : IContext
{
    /// <summary>
    /// Whether the waiting access is a load-reserved. Loops of those are sure to progress only if it leaves the permission
    /// <see cref="Permission.Write"/>. The checker tries both answers.
    /// </summary>
    bool Reserves { get; }

    /// <summary>Performs the core's waiting access on this node's copy, now.</summary>
    void Complete();

    /// <summary>
    /// Says that this node's copy is dead until it takes another. The checker makes it garbage, which finds any later use and
    /// spares the states that differ only in it. The timed machine does nothing.
    /// </summary>
    void DiscardData();

    /// <summary>
    /// Whether this was asked at least so many <paramref name="times"/> before, up to 255, since the core last used the line.
    /// The checker tries both answers. It counts as changing the copy, so it is for interventions and waiting accesses.
    /// </summary>
    bool StaysUnused(byte times);

    /// <summary>One of the <see cref="ProtocolTraits.CacheSets"/> that the cache keeps beside the line's state.</summary>
    NodeSet SetOf(int index);

    /// <summary>
    /// Sets the line's one timer, in place of any other. The cache will get <paramref name="alarm"/> from itself, and may not
    /// stall it. The checker lets it ring at any moment. A timer ends when its line is forgotten.
    /// </summary>
    void SetTimer(Message alarm, Delay delay);

    void CancelTimer();

    /// <summary>
    /// Whether a load-reserved keeps this writable line for a little longer. Other interventions wait for that, but a probe
    /// cannot, so its rule should turn it away. The checker tries both answers.
    /// </summary>
    bool HoldsOff();

    // The rest is for protocols that snoop. A bus runs one transaction at a time for each line: from a grant until the
    // last message that it caused has arrived.

    /// <summary>Asks for the bus. In its turn this cache gets <paramref name="grant"/>, and may then broadcast once.</summary>
    void RequestBus(Message grant);

    /// <summary>
    /// In this same instant, every other cache that has the line gets <paramref name="request"/>, then the home gets
    /// it, and then this cache gets <paramref name="response"/>. For the last two, the count is the combined signals.
    /// None of them may stall.
    /// </summary>
    void Broadcast(Message request, Message response);

    /// <summary>As <see cref="Broadcast"/>, and the request carries this node's copy of the line.</summary>
    void BroadcastData(Message request, Message response);

    /// <summary>Sends this node's copy to another cache in one transfer, which the home receives too.</summary>
    void Flush(NodeId receiver, Message message);
}

/// <summary>How long a timer runs: the sum of both parts.</summary>
/// <param name="Cycles">Of the core's clock.</param>
/// <param name="Misses">A multiple of the running mean of the time that this cache's misses take.</param>
public readonly record struct Delay(int Cycles = 0, double Misses = 0)
{
    /// <summary>If over 1, the timer runs on until the cycle is a multiple of this, like one that a slow counter steps.</summary>
    public int Step { get; init; }
}
