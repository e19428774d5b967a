using Cohsim.Engine;

namespace Cohsim.Networks;

/// <summary>What a network knows of a message.</summary>
/// <param name="Source">The node that sends it.</param>
/// <param name="Bytes">Its size, header included.</param>
/// <param name="Class">Its virtual network.</param>
/// <param name="Tag">The sender's name for the contents, handed back on arrival.</param>
internal readonly record struct Packet(int Source, int Bytes, int Class, int Tag)
{
    /// <summary>The line that it is about, for networks that route or count by address.</summary>
    public long Block { get; init; }

    /// <summary>Whether it answers another packet, for networks that keep requests and responses apart.</summary>
    public bool IsResponse { get; init; }

    /// <summary>Whether it goes first in networks that have priorities.</summary>
    public bool IsUrgent { get; init; }

    /// <summary>Whether a network may let it go last, and drop it. See <see cref="NetworkPlan.HasBestEffort"/>.</summary>
    public bool IsBestEffort { get; init; }
}

/// <summary>Whatever the network delivers to.</summary>
internal interface IPacketSink
{
    /// <summary>Announces that a packet's tail reaches a node at a time still to come. Called once per destination.</summary>
    void Arrives(int tag, int node, long time);

    /// <summary>The network has given a packet up for good, and will not send it again.</summary>
    void Dropped(int tag, int node) => throw new SimulationException($"the network lost a packet for node {node}");

    /// <summary>A copy of a request leaves its source now, in a network that relies on its requester's timer.</summary>
    void Leaves(int tag)
    {
    }

    /// <summary>In such a network a NACK has come back just now. Whether the request is still wanted, and goes again.</summary>
    bool Repeats(int tag) => true;

    /// <summary>Whether a node has room for a packet now. It is asked only if <see cref="NetworkPlan.SinkRefuses"/>.</summary>
    bool Accepts(in Packet packet, int node) => true;
}

/// <summary>Carries packets between nodes. All times are picoseconds.</summary>
internal abstract class Network
{
    /// <summary>Whether <see cref="Packet.IsUrgent"/> makes a difference.</summary>
    public virtual bool HasPriorities => false;

    /// <summary>Whether it may ever call <see cref="IPacketSink.Dropped"/>.</summary>
    public virtual bool MayGiveUp => false;

    /// <summary>
    /// Takes a packet that is ready to leave at <paramref name="departure"/>. Calls come in order of
    /// <paramref name="now"/>; departures are no earlier than that, but in no order. A node may send to itself.
    /// </summary>
    public abstract void Send(in Packet packet, int destination, long now, long departure);

    /// <summary>As <see cref="Send"/>, to distinct nodes in rising order.</summary>
    public abstract void Multicast(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure);

    /// <summary>
    /// The least time from now to any arrival that has not been announced yet, if senders hand packets over at
    /// least <paramref name="sendDelay"/> before their departure. Always positive.
    /// </summary>
    public abstract long Lookahead(long sendDelay);

    /// <summary>The time of a packet that meets no other; null if the network cannot tell.</summary>
    public virtual long? TimeAlone(int source, int destination, int bytes) => null;

    /// <summary>Adds all that has been counted since time 0, so that two reports can be subtracted.</summary>
    public abstract void Report(StatGroup stats, long now);
}
