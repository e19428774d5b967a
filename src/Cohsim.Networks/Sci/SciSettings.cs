using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Sci;

/// <summary>The settings of the SCI ring. One network cycle carries a pair of symbols, which takes the chip 4 ns.</summary>
internal static class SciSettings
{
    private const long SlowestHost = 1_000_000;

    public static readonly Setting<Duration> NodeLatency = Setting.Duration(
        "sci.node_latency", "6", 1, 1000, "The time through an idle node of the SCI ring, in network cycles of two symbols");

    public static readonly Setting<Duration> CableLatency = Setting.Duration(
        "sci.cable_latency", "1", 0, 1000, "The time from one node of the SCI ring to the next, in network cycles");

    public static readonly Setting<int> Drift = Setting.Count(
        "sci.drift", 0, 0, ElasticBuffer.MostDrift,
        "Each node's clock is slower than the network's by up to this many parts in a million, drawn from the seed");

    public static readonly Setting<int> SendSlots = Setting.Count(
        "sci.send_slots", 2, 1, 32, "Requests, and as many responses, that a node holds until their echoes come");

    public static readonly Setting<int> ReceiveSlots = Setting.Count(
        "sci.receive_slots", 4, 1, 1024, "Requests, and as many responses, that a node holds for its host");

    public static readonly Setting<long> BypassFifo = Setting.Size(
        "sci.bypass_fifo", "96B", "4B", "4KB", "Room for the traffic that passes while a node sends; an overflow ends the run");

    public static readonly Setting<bool> GoBits = Setting.Flag(
        "sci.go_bits", true, "A node sends only after an idle with its go bit set; otherwise after any idle");

    public static readonly Setting<bool> Reservation = Setting.Flag(
        "sci.reservation", true, "A receive queue keeps its room for the packets that it has refused");

    public static readonly Setting<int> BusyLimit = Setting.Count(
        "sci.busy_limit", 15, 1, 65_535, "The count of refused packets at which a reservation counter overflows");

    public static readonly Setting<int> ReservationTimeout = Setting.Count(
        "sci.reservation_timeout", 4, 1, 1000, "Flips of the allocation bit without a retry that end a reservation state");

    public static readonly Setting<int> EchoTimeout = Setting.Count(
        "sci.echo_timeout", 4, 2, 1000, "Flips of the circulation bit without an echo that freeze a send slot");

    public static readonly Setting<int> Scrubber = Setting.Count(
        "sci.scrubber", 0, 0, 1023, "The node that removes old packets, flips the ring's counts and sends clock strobes");

    public static readonly Setting<long> HostClock = Setting.Frequency(
        "sci.host_clock", "66.7MHz", "0Hz", "100GHz", "The clock of each node's 64-bit host bus; with 0Hz it takes no time");

    public static readonly Setting<int> HostWaits = Setting.Count(
        "sci.host_waits", 0, 0, 1000, "Cycles of the host bus that the host adds to each transfer");

    public static readonly Setting<int> Resends = Setting.Count(
        "sci.resends", 100, 0, 1_000_000, "How often the host loads the packet of a frozen slot again before it gives it up");

    public static readonly Setting<bool> StayRunning = Setting.Flag(
        "sci.stay_running", false, "A fatal link error is only counted; otherwise it ends the run");

    public static readonly Setting<Duration> StrobeInterval = Setting.Duration(
        "sci.strobe_interval", "0", 0, 1_000_000_000,
        "The least time between clock strobes, which are sent only with other traffic, in network cycles; 0 for none");

    public static readonly Setting<int> PacketErrors = Setting.Count(
        "sci.errors.packets", 0, 0, 1_000_000, "Packets and echoes that are damaged, in a million that cross a link");

    public static readonly Setting<int> IdleErrors = Setting.Count(
        "sci.errors.idles", 0, 0, 500_000, "Idle pairs that are damaged, in a million that cross a link of a ring in use");

    public static readonly Setting<int> ParityErrors = Setting.Count(
        "sci.errors.parity", 0, 0, 1_000_000, "Packets that have bad parity, in a million that leave a send slot");

    public static readonly Setting<int> Command = Setting.Count(
        "sci.match.command", 0, 0, 127, "The command that the qualified counters look for; responses have 124 and up");

    public static readonly Setting<int> CommandMask = Setting.Count(
        "sci.match.command_mask", 127, 0, 127, "The bits of the command that those counters ignore");

    public static readonly Setting<bool> OtherCommands = Setting.Flag(
        "sci.match.other_commands", false, "Those counters take the commands that do not match");

    public static readonly Setting<int> Flags = Setting.Count(
        "sci.match.flags", 0, 0, 31, "The flags that those counters look for: 8 times the phase, 4 echo, 2 busy, 1 response");

    public static readonly Setting<int> FlagsMask = Setting.Count(
        "sci.match.flags_mask", 31, 0, 31, "The flags that those counters ignore");

    public static IReadOnlyList<Setting> All { get; } =
    [
        NodeLatency, CableLatency, Drift, SendSlots, ReceiveSlots, BypassFifo, GoBits, Reservation, BusyLimit, ReservationTimeout,
        EchoTimeout, Scrubber, HostClock, HostWaits, Resends, StayRunning, StrobeInterval, PacketErrors, IdleErrors,
        ParityErrors, Command, CommandMask, OtherCommands, Flags, FlagsMask,
    ];

    public static SteppedNetwork Build(NetworkPlan plan)
    {
        Settings settings = plan.Settings;
        if (settings.Get(Scrubber) >= plan.Nodes)
            throw settings.Refuse($"the ring has no such node; give 0 to {plan.Nodes - 1}", Scrubber);
        if (settings.Get(HostClock) is > 0 and < SlowestHost)
            throw settings.Refuse("that is too slow; give 1MHz or more, or 0Hz for a bus that takes no time", HostClock);
        if (settings.Get(BypassFifo) % Pair.Bytes != 0)
            throw settings.Refuse($"the FIFO holds pairs of symbols; give a multiple of {Pair.Bytes} bytes", BypassFifo);
        if (settings.Get(Drift) > 0 && plan.Cycles(NodeLatency) <= ElasticBuffer.Nominal)
            throw settings.Refuse("the elastic buffer takes one of the node's cycles; give it 2 or more", NodeLatency, Drift);
        Messages.CheckSize(plan.MostBytes);
        return new SciRing(plan);
    }
}
