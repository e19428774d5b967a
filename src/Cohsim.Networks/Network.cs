using Cohsim.Engine;

namespace Cohsim.Networks;

/// <summary>What a network knows of a message.</summary>
/// <param name="Source">The node that sends it.</param>
/// <param name="Bytes">Its size, header included.</param>
/// <param name="Class">Its virtual network.</param>
/// <param name="Tag">The sender's name for the contents, handed back on arrival.</param>
internal readonly record struct Packet(int Source, int Bytes, int Class, int Tag);

/// <summary>Whatever the network delivers to.</summary>
internal interface IPacketSink
{
    /// <summary>Announces that a packet's tail reaches a node at a time still to come. Called once per destination.</summary>
    void Arrives(int tag, int node, long time);
}

/// <summary>Carries packets between nodes. All times are picoseconds.</summary>
internal abstract class Network
{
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

    /// <summary>Adds all that has been counted since time 0, so that two reports can be subtracted.</summary>
    public abstract void Report(StatGroup stats, long now);
}
