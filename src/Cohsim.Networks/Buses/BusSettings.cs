using Cohsim.Engine;

namespace Cohsim.Networks.Buses;

internal enum BusMode
{
    Split,
    Atomic,
}

internal enum Arbitration
{
    RoundRobin,
    Fifo,
    Priority,
}

/// <summary>How a bus grants requests. Its width and clock are the network's. Times are cycles of that clock.</summary>
/// <param name="Policy">Who goes first.</param>
/// <param name="MostOpen">The transactions that may be open at once.</param>
/// <param name="Latency">From a grant until all nodes have seen the request.</param>
/// <param name="Occupancy">From one grant to the next.</param>
/// <param name="IsMultiplexed">Whether a request takes the data wires for that long.</param>
internal sealed record BusSettings(Arbitration Policy, int MostOpen, int Latency, int Occupancy, bool IsMultiplexed = false)
{
    private static readonly Setting<BusMode> Mode = Setting.Choice(
        "bus.mode", BusMode.Split, "Whether a snooping bus serves other lines while a transaction waits for its data");

    private static readonly Setting<int> Transactions = Setting.Count(
        "bus.transactions", 8, 1, 256, "Transactions that may be open at once on a split bus");

    private static readonly Setting<Arbitration> PolicySetting = Setting.Choice(
        "bus.arbitration", Arbitration.RoundRobin,
        "Who gets the bus: each cache in turn, the oldest request, or the lowest cache");

    private static readonly Setting<Duration> RequestLatency = Setting.Duration(
        "bus.request_latency", "4", 1, 1000,
        "The time from winning the bus until all have snooped the request, in network cycles");

    private static readonly Setting<Duration> RequestOccupancy = Setting.Duration(
        "bus.request_occupancy", "1", 1, 1000, "The time for which a request takes the address wires, in network cycles");

    private static readonly Setting<bool> Multiplexed = Setting.Flag(
        "bus.multiplexed", false, "Whether addresses and data share their wires, so that a request waits for a gap in the data");

    public static IReadOnlyList<Setting> All =>
        [Mode, Transactions, PolicySetting, RequestLatency, RequestOccupancy, Multiplexed];

    public static BusSettings From(Settings settings, Clock clock) => new(
        settings.Get(PolicySetting),
        settings.Get(Mode) == BusMode.Atomic ? 1 : settings.Get(Transactions),
        (int)settings.Cycles(RequestLatency, clock),
        (int)settings.Cycles(RequestOccupancy, clock),
        settings.Get(Multiplexed));
}
