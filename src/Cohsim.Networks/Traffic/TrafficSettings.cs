using System.Globalization;
using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

internal enum Loop
{
    Open,
    Closed,
}

/// <summary>Which packets of a closed loop are marked <see cref="Packet.IsUrgent"/>.</summary>
internal enum Urgency
{
    None,
    Reads,
    Writes,
    Long,
    Short,
    Timed,
}

/// <summary>The settings of synthetic traffic.</summary>
internal static class TrafficSettings
{
    public const double LeastRate = 1e-6;

    public static readonly Setting<Loop> Kind = Setting.Choice(
        "traffic.loop", Loop.Open, "For 'cohsim net': open sends packets whatever happens; closed waits for responses");

    public static readonly Setting<PatternKind> Pattern = Setting.Choice(
        "traffic.pattern", PatternKind.Uniform, "Where each node sends its packets or its requests");

    public static readonly Setting<double> Rate = Fraction(
        "traffic.rate", 0.1, LeastRate,
        "Open loop: flits per node and network cycle. Closed loop: requests per core cycle of a node that is not blocked");

    public static readonly Setting<long> PacketSize = Setting.Size(
        "traffic.packet_size", "72B", "1B", "8KB", "The size of each packet of an open loop, header included");

    public static readonly Setting<int> HotNode = Setting.Count(
        "traffic.hot_node", 0, 0, 1023, "The hot spot of the pattern hot-spot");

    public static readonly Setting<double> HotShare = Fraction(
        "traffic.hot_share", 1, 0, "The share of packets that go to the hot spot; the others are uniform");

    public static readonly Setting<double> Locality = Fraction(
        "traffic.locality", 1, 0, "The share of packets that follow the pattern local; the others are uniform");

    public static readonly Setting<int> Batches = Setting.Count(
        "traffic.batches", 10, 2, 1000, "Batches that are measured; their means give the confidence intervals");

    public static readonly Setting<Duration> WarmUp = Setting.Duration(
        "traffic.warmup", "10000", 0, 1_000_000_000, "How long an open loop runs before it is measured, in core cycles");

    public static readonly Setting<Duration> BatchTime = Setting.Duration(
        "traffic.batch_time", "5000", 1, 1_000_000_000, "The length of a batch of an open loop, in core cycles");

    public static readonly Setting<int> BatchRequests = Setting.Count(
        "traffic.batch_requests", 200, 1, 1_000_000, "A batch of a closed loop ends when each node has completed this many");

    public static readonly Setting<int> BatchLimit = Setting.Count(
        "traffic.batch_limit", 20, 1, 1_000_000, "It waits for a starving node at most this many times as long as for the first");

    public static readonly Setting<int> Outstanding = Setting.Count(
        "traffic.outstanding", 4, 1, 1024, "Requests that a node may have open, not counting timed ones");

    public static readonly Setting<double> ReadShare = Fraction(
        "traffic.read_share", 0.7, 0, "The share of requests that read a line; the others write one");

    public static readonly Setting<Duration> MemoryLatency = Setting.Duration(
        "traffic.memory_latency", "10", 1, 1_000_000, "A memory's time for the first 8 bytes of a line; each 8 more add a cycle");

    public static readonly Setting<Duration> Timeout = Setting.Duration(
        "traffic.timeout", "5000", 1, 1_000_000,
        "On a network that loses packets, how long a closed loop waits for a response before it repeats the request");

    public static readonly Setting<Urgency> Urgent = Setting.Choice(
        "traffic.urgent", Urgency.None, "Which packets of a closed loop go first in a network that has priorities");

    public static readonly Setting<Duration> TimedPeriod = Setting.Duration(
        "traffic.timed_period", "0", 0, 1_000_000, "The gap in each node's second stream of requests, to any node; 0 for none");

    public static readonly Setting<int> TimedOutstanding = Setting.Count(
        "traffic.timed_outstanding", 2, 1, 1024, "Timed requests that a node may have open");

    public static readonly Setting<int> TimedBatchRequests = Setting.Count(
        "traffic.timed_batch_requests", 20, 1, 1_000_000, "Timed requests that each node must also complete in a batch");

    public static IReadOnlyList<Setting> All { get; } =
    [
        Kind, Pattern, Rate, PacketSize, HotNode, HotShare, Locality, Batches, WarmUp, BatchTime, BatchRequests, BatchLimit,
        Outstanding, ReadShare, MemoryLatency, Timeout, Urgent, TimedPeriod, TimedOutstanding, TimedBatchRequests,
    ];

    /// <summary>A fraction as it is written in settings and labels: in full, and without an exponent.</summary>
    public static string Text(double fraction) => fraction.ToString("0.###############");

    private static Setting<double> Fraction(string key, double @default, double least, string meaning)
    {
        return new(key, "", meaning, @default, () => $"{Text(least)} to 1", Parse, Text);

        double Parse(string text)
        {
            bool percent = (text = text.Trim()).EndsWith('%');
            if (!double.TryParse(percent ? text[..^1] : text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
                throw new FormatException("it is not a number; write a fraction with a point, such as 0.25, or 25%");
            value = Math.Round(percent ? value / 100 : value, 12) + 0;
            return value >= least && value <= 1 ? value : throw new FormatException($"give a value from {Text(least)} to 1");
        }
    }
}
