using Cohsim.Engine;
using Cohsim.Networks.Packets;

namespace Cohsim.Networks.Buses;

/// <summary>
/// The data wires of a bus, which all nodes share. A packet takes the first gap that is long enough, wherever it goes,
/// and any number of nodes may pick it up.
/// </summary>
/// <param name="clock">The wires carry one flit in each of its cycles.</param>
/// <param name="width">The bytes in a flit.</param>
/// <param name="multicasts">Whether a multicast is one transfer.</param>
/// <param name="delivery">Where packets go.</param>
/// <param name="count">How many such buses lie side by side. Only <see cref="Transfer"/> reaches any but the first.</param>
internal sealed class BusNetwork(Clock clock, int width, bool multicasts, Delivery delivery, int count = 1) : Network
{
    private static readonly Statistic DataUse = new(
        "dataUse", "fraction", "The share of bus cycles in which the data wires are taken");

    private readonly Calendars _wires = new(channels: count, step: 0);
    private readonly Divisor _width = new(width);
    private long _queued;

    public Clock Clock => clock;

    public int Count => count;

    public override void Send(in Packet packet, int destination, long now, long departure) =>
        Transfer(bus: 0, packet, [destination], now, departure);

    public override void Multicast(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        if (multicasts) Transfer(bus: 0, packet, destinations, now, departure);
        else foreach (int destination in destinations) Send(packet, destination, now, departure);
    }

    public void Transfer(int bus, in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        int flits = FlitsOf(packet.Bytes);
        long start = Take(bus, flits, now, departure);
        _queued += (start - clock.TimeOf(clock.CycleFrom(departure))) * destinations.Length;
        foreach (int destination in destinations) delivery.Deliver(packet, destination, departure, start + clock.TimeOf(flits));
    }

    /// <summary>Takes a bus for bytes that need no delivering, and says when the last of them has passed.</summary>
    public long Occupy(int bus, int bytes, long now, long from)
    {
        int flits = FlitsOf(bytes);
        return Take(bus, flits, now, from) + clock.TimeOf(flits);
    }

    /// <summary>Takes a bus for the first gap of some cycles from a time on, and says when that begins.</summary>
    public long Take(int bus, int cycles, long now, long from) =>
        clock.TimeOf(_wires.Book([(ushort)bus], clock.CycleFrom(from), cycles, clock.CycleAt(now)));

    public override long Lookahead(long sendDelay) => sendDelay + clock.Period;

    public override void Report(StatGroup stats, long now)
    {
        long busy = Enumerable.Range(0, count).Sum(_wires.Busy);
        delivery.Report(stats, _queued);
        stats.Add(NetworkStatistics.Flits, busy);
        stats.Group("bus").AddRatio(DataUse, busy, count * clock.CycleAt(now));
    }

    private int FlitsOf(int bytes) => Math.Max(1, (int)_width.Quotient(bytes + width - 1));
}
