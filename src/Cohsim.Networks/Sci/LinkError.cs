using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>What a node logs. Those from <see cref="UnknownEcho"/> on are fatal.</summary>
internal enum LinkError
{
    BadIdle,
    BadPassingCrc,
    BadStrippedCrc,
    EarlyTimeout,
    EchoTimeout,
    NoTarget,
    SendParity,
    UnknownEcho,
    WrongPhase,
    AllocationRuns,
    NoGoBits,
    LostSync,
}

internal static class LinkErrors
{
    public const LinkError FirstFatal = LinkError.UnknownEcho;

    /// <summary>One for each error, in their order.</summary>
    public static IReadOnlyList<Statistic> Statistics { get; } =
    [
        .. Enum.GetValues<LinkError>().Select(error => new Statistic(
            char.ToLowerInvariant($"{error}"[0]) + $"{error}"[1..], "errors", $"How often {Explain(error)}")),
    ];

    public static string Explain(LinkError error) => error switch
    {
        LinkError.BadIdle => "an idle had bad parity",
        LinkError.BadPassingCrc => "a passing packet had a bad CRC",
        LinkError.BadStrippedCrc => "a stripped packet had a bad CRC",
        LinkError.EarlyTimeout => "a reservation timed out though its counter had not overflowed",
        LinkError.EchoTimeout => "no echo came in time",
        LinkError.NoTarget => "an echo said that no node took the packet",
        LinkError.SendParity => "a packet had bad parity as it left its slot",
        LinkError.UnknownEcho => "an echo matched no packet that was sent, as when it comes after sci.echo_timeout",
        LinkError.WrongPhase => "a retry had a phase without reservations, as when it comes after sci.reservation_timeout",
        LinkError.AllocationRuns => "the allocation bit flipped twice while the node was blocked",
        LinkError.NoGoBits => "the scrubber found no go bit on the ring",
        _ => "the input lost its synchronization",
    };
}
