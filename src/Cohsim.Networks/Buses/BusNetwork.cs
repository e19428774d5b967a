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
internal sealed class BusNetwork(Clock clock, int width, bool multicasts, Delivery delivery) : Network
{
    private static readonly Statistic DataUse = new(
        "dataUse", "fraction", "The share of bus cycles in which the data wires are taken");

    private readonly Calendars _wires = new(channels: 1, step: 0);
    private readonly Divisor _width = new(width);
    private long _queued;

    public Clock Clock => clock;

    public override void Send(in Packet packet, int destination, long now, long departure) =>
        Transfer(packet, [destination], now, departure);

    public override void Multicast(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        if (multicasts) Transfer(packet, destinations, now, departure);
        else foreach (int destination in destinations) Send(packet, destination, now, departure);
    }

    /// <summary>Takes the wires for bytes that need no delivering, and says when the last of them has passed.</summary>
    public long Occupy(int bytes, long now)
    {
        int flits = FlitsOf(bytes);
        return Take(flits, now) + clock.TimeOf(flits);
    }

    /// <summary>Takes the wires for the first gap of some cycles, and says when that begins.</summary>
    public long Take(int cycles, long now) => clock.TimeOf(_wires.Book([0], clock.CycleFrom(now), cycles, clock.CycleAt(now)));

    public override long Lookahead(long sendDelay) => sendDelay + clock.Period;

    public override void Report(StatGroup stats, long now)
    {
        delivery.Report(stats, clock.TimeOf(_queued));
        stats.Add(NetworkStatistics.Flits, _wires.Busy(0));
        stats.Group("bus").AddRatio(DataUse, _wires.Busy(0), clock.CycleAt(now));
    }

    private int FlitsOf(int bytes) => Math.Max(1, (int)_width.Quotient(bytes + width - 1));

    private void Transfer(in Packet packet, ReadOnlySpan<int> destinations, long now, long departure)
    {
        int flits = FlitsOf(packet.Bytes);
        long ready = clock.CycleFrom(departure), start = _wires.Book([0], ready, flits, clock.CycleAt(now));
        _queued += (start - ready) * destinations.Length;
        foreach (int destination in destinations) delivery.Deliver(packet, destination, departure, clock.TimeOf(start + flits));
    }
}
