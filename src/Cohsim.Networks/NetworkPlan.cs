using Cohsim.Engine;

namespace Cohsim.Networks;

/// <summary>What a network is built for.</summary>
/// <param name="Settings">Where it finds its own.</param>
/// <param name="Nodes">How many nodes send and receive.</param>
/// <param name="CoreClock">The clock of those nodes, in which latencies are reported.</param>
/// <param name="Sink">Where packets go.</param>
internal sealed record NetworkPlan(Settings Settings, int Nodes, Clock CoreClock, IPacketSink Sink)
{
    /// <summary>How many classes of packets there are.</summary>
    public int Classes { get; init; } = 1;

    /// <summary>The order that must be kept within each of the <see cref="OrderedClasses"/>.</summary>
    public MessageOrder Order { get; init; }

    /// <summary>A bit for each class that needs the order; all, unless it is set.</summary>
    public int OrderedClasses { get; init; } = -1;

    /// <summary>The size of the largest packet, header included.</summary>
    public int MostBytes { get; init; } = 72;

    /// <summary>The part of each packet that is address and control, for networks that have wires for those.</summary>
    public int HeaderBytes { get; init; }

    /// <summary>Whether a packet to its own node goes through the network. Otherwise it arrives a cycle later.</summary>
    public bool CarriesLocal { get; init; }

    /// <summary>Whether the sink may refuse a packet. A machine's never does, as open transactions bound it.</summary>
    public bool SinkRefuses { get; init; }

    /// <summary>Whether any packet may be <see cref="Packet.IsUrgent"/>.</summary>
    public bool MarksUrgent { get; init; }

    /// <summary>
    /// Whether a requester repeats a request that gets no response, so that a network need not make its own losses good. A
    /// protocol's controllers do not: each of their messages must arrive once.
    /// </summary>
    public bool RequestersRepeat { get; init; }

    /// <summary>Whether any packet may be <see cref="Packet.IsBestEffort"/>.</summary>
    public bool HasBestEffort { get; init; }

    public long Seed { get; init; } = 1;

    /// <summary>The network's own clock; <see cref="NetworkSettings.Build"/> sets it.</summary>
    public Clock Clock { get; init; }

    /// <summary>Null for none; <see cref="NetworkSettings.Build"/> sets it.</summary>
    public Jitter? Jitter { get; init; }

    public bool KeepsOrderIn(int packetClass) => Order > MessageOrder.None && (OrderedClasses >> packetClass & 1) != 0;

    public int Cycles(Setting<Duration> setting) => (int)Settings.Cycles(setting, Clock);
}
