using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>What every run of a network alone reports.</summary>
internal static class TrafficStatistics
{
    /// <summary>The unit of a count that is 0 or 1, which results give as false or true.</summary>
    public const string Flag = "flag";

    public static readonly Statistic
        Cycles = new("cycles", "cycles", "Simulated time, warm-up included"),
        MeasuredCycles = new("measuredCycles", "cycles", "The time after the warm-up, which all other statistics cover"),
        PacketsDelivered = new("packetsDelivered", "packets", "Packets that arrived"),
        PacketsDropped = new("packetsDropped", "packets", "Packets that the network gave up for good"),
        PacketLatency = new("packetLatency", "cycles", "Mean time from a packet's making to its tail's arrival"),
        OfferedFlitRate = new("offeredFlitRate", "flits per node and network cycle", "What the sources made"),
        AcceptedFlitRate = new("acceptedFlitRate", "flits per node and network cycle", "What arrived"),
        Saturated = new("saturated", Flag, "Whether the network could not keep up with its sources");

    /// <summary>Adds a number that is no quotient of counts, to twelve digits. It can be added only once.</summary>
    public static void AddReal(this StatGroup stats, Statistic statistic, double value)
    {
        long scale = 1;
        while (scale < 1_000_000_000_000_000 && Math.Abs(value) * scale < 1e11) scale *= 10;
        stats.AddRatio(statistic, (long)Math.Round(value * scale), scale);
    }
}
