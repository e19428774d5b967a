using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>A packet of a trace.</summary>
/// <param name="Number">Greater than that of the packet before it.</param>
/// <param name="Cycle">The first core cycle in which it may be handed to the network; no earlier than the last one's.</param>
/// <param name="Delay">The core cycles from then until it may leave.</param>
/// <param name="Packet">Its tag means nothing.</param>
/// <param name="Destination">The node that it is for.</param>
internal readonly record struct TracedPacket(long Number, long Cycle, int Delay, Packet Packet, int Destination);

/// <summary>Packets that are read once, in order of time.</summary>
internal interface IPacketTrace : IDisposable
{
    string Format { get; }

    /// <summary>Null if the trace does not say.</summary>
    int? Nodes { get; }

    /// <summary>The numbers of the later packets that must wait until the one just read has arrived.</summary>
    ReadOnlySpan<uint> Dependents { get; }

    /// <summary>Adds the classes, the size and the order that its packets need.</summary>
    NetworkPlan Require(NetworkPlan network);

    /// <returns>False at the end of a whole trace.</returns>
    /// <exception cref="InputException">It is cut short or damaged.</exception>
    bool TryRead(out TracedPacket packet);

    /// <summary>The error for something wrong with the packet just read.</summary>
    InputException Refuse(string problem);
}
