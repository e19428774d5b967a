using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>What a node counts at its input and output. The chip shows two counts at a time; here all run at once.</summary>
internal sealed class NodeCounters
{
    private static readonly Statistic
        Received = new("received", "packets", "Packets and echoes that were addressed to the SCI node"),
        Bypassed = new("bypassed", "packets", "Packets and echoes that passed it"),
        Sent = new("sent", "packets", "Packets that it sent, with retries and without echoes"),
        EchoCount = new("echoes", "packets", "Echoes that it made"),
        ScrubCount = new("scrubbed", "packets", "Packets and echoes that it removed as too old"),
        SentSymbols = new("sentSymbols", "symbols", "Symbols of the packets that it sent"),
        EchoSymbols = new("echoSymbols", "symbols", "Symbols of the echoes that it made"),
        AddedIdles = new("addedIdles", "symbols", "Idle symbols that its elastic buffer added, as its clock was the faster"),
        DroppedIdles = new("droppedIdles", "symbols", "Idle symbols that its elastic buffer dropped"),
        Depth = new("bypassDepth", "symbols", "The mean number of symbols in its bypass FIFO"),
        CirculationFlips = new("circulationFlips", "flips", "Changes of the circulation bit at its output"),
        AllocationFlips = new("allocationFlips", "flips", "Changes of the allocation bit at its output"),
        StrobeTrip = new("strobeTrip", "cycles", "The mean network cycles that its clock strobes took round the ring"),
        StrobeThrough = new("strobeThrough", "cycles", "The mean network cycles that a clock strobe took through it"),
        ByFlags = new("receivedByFlags", "packets", "Packets and echoes received whose flags match, whatever their command"),
        Queued = new("queued", "packets", "Packets that entered a receive queue");

    private long _received, _bypassed, _sent, _trips, _tripCycles, _passes, _passCycles;
    private long _matchReceived, _matchFlags, _matchQueued, _matchBypassed, _matchSent;

    public long[] Errors { get; } = new long[LinkErrors.Statistics.Count];

    public long Echoes { get; set; }

    public long Scrubbed { get; set; }

    public long SentPairs { get; set; }

    public long EchoPairs { get; set; }

    public long AddedPairs { get; set; }

    public long DroppedPairs { get; set; }

    /// <summary>The pairs in the bypass FIFO, summed over cycles.</summary>
    public long BypassDepth { get; set; }

    public void Receive(Frame frame, Comparator comparator)
    {
        _received++;
        if (comparator.TakesFlags(frame)) _matchFlags++;
        if (comparator.Takes(frame)) _matchReceived++;
    }

    public void Queue(Frame frame, Comparator comparator) => _matchQueued += comparator.Takes(frame) ? 1 : 0;

    public void Bypass(Frame frame, Comparator comparator)
    {
        _bypassed++;
        if (comparator.Takes(frame)) _matchBypassed++;
    }

    public void Send(Frame frame, Comparator comparator)
    {
        _sent++;
        if (comparator.Takes(frame)) _matchSent++;
    }

    public void StrobeReturns(long cycles) => (_trips, _tripCycles) = (_trips + 1, _tripCycles + cycles);

    public void StrobePasses(long cycles) => (_passes, _passCycles) = (_passes + 1, _passCycles + cycles);

    public void Report(StatGroup stats, Flips flips, long cycles)
    {
        stats.Add(Received, _received);
        stats.Add(Bypassed, _bypassed);
        stats.Add(Sent, _sent);
        stats.Add(EchoCount, Echoes);
        stats.Add(ScrubCount, Scrubbed);
        stats.Add(SentSymbols, SentPairs * Pair.Symbols);
        stats.Add(EchoSymbols, EchoPairs * Pair.Symbols);
        stats.Add(AddedIdles, AddedPairs * Pair.Symbols);
        stats.Add(DroppedIdles, DroppedPairs * Pair.Symbols);
        stats.AddRatio(Depth, BypassDepth * Pair.Symbols, cycles);
        stats.Add(CirculationFlips, flips.Circulation);
        stats.Add(AllocationFlips, flips.Allocation);
        stats.AddRatio(StrobeTrip, _tripCycles, _trips);
        stats.AddRatio(StrobeThrough, _passCycles, _passes);

        StatGroup matching = stats.Group("matching"), errors = stats.Group("errors");
        matching.Add(Received, _matchReceived);
        matching.Add(ByFlags, _matchFlags);
        matching.Add(Queued, _matchQueued);
        matching.Add(Bypassed, _matchBypassed);
        matching.Add(Sent, _matchSent);
        for (int error = 0; error < Errors.Length; error++) errors.Add(LinkErrors.Statistics[error], Errors[error]);
    }
}

/// <summary>Sums a level over time, with work only when it changes.</summary>
internal struct Gauge
{
    private long _sum, _since;

    public int Level { get; private set; }

    public void Set(int level, long cycle) => (_sum, _since, Level) = (Total(cycle), cycle, level);

    public readonly long Total(long cycle) => _sum + (Level * (cycle - _since));
}
