using Cohsim.Engine;

namespace Cohsim.Networks;

/// <summary>What networks report.</summary>
internal static class NetworkStatistics
{
    public static readonly Statistic
        Deliveries = new("deliveries", "packets", "Packets delivered; a multicast counts once per destination"),
        Latency = new("latency", "cycles", "Mean core cycles from a packet's departure to the arrival of its tail"),
        Queueing = new("queueing", "cycles", "The part of the mean latency spent waiting for links and ports"),
        SourceQueueing = new("sourceQueueing", "cycles", "The part of the mean latency before the head leaves its source"),
        Drops = new("drops", "packets", "Packets that the network gave up for good"),
        Flits = new("flits", "flits", "Flits that entered the network; a packet to the sender's own node has none"),
        Hops = new("hops", "hops", "Links crossed, summed over packets; a multicast crosses each link of its tree once"),
        LinkBytes = new("linkBytes", "bytes", "The same, with each crossing weighted by the size of its packet"),
        LinkUse = new("linkUse", "fraction", "The share of cycles in which a link carries a flit, averaged over the links"),
        Use = new("use", "fraction", "The share of cycles in which this link carries a flit"),
        InjectionUse = new("injectionUse", "fraction", "The share of cycles in which this node puts a flit into its router"),
        EjectionUse = new("ejectionUse", "fraction", "The share of cycles in which this node takes a flit from its router");
}
