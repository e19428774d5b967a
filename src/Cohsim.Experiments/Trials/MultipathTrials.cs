using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Networks;
using Cohsim.Networks.Stepping;
using Cohsim.Protocols;
using Cohsim.Protocols.Fifo;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Experiments.Trials;

/// <summary>For Dai and Panda, "Exploiting the Benefits of Multiple-Path Network in DSM Systems".</summary>
internal static class MultipathTrials
{
    private static readonly Statistic
        Verified = new("verified", "", "1 if the whole search found no fault"),
        Violated = new("violated", "", "1 if it found one"),
        Reached = new("raceReached", "", "1 if a writer can be answered from stale memory while a write-back is under way"),
        Nanoseconds = new("nanoseconds", "ns", "The time of a lone packet of one flit");

    public static IReadOnlyList<Trial> All { get; } =
    [
        new("check-order", CheckOrder),
        new("write-back-race", (settings, _, cancellation) => WriteBackRace(settings, cancellation)),
        new("lone-packet", (settings, words, _) => LonePacket(settings, int.Parse(words[0]), int.Parse(words[1]))),
    ];

    /// <summary><c>dir-fifo</c>, with only its flush reply outside the ordered channel.</summary>
    public static Protocol Loose { get; } = new LooseFlushReply();

    /// <summary>Steers to the end of the paper's example race: a reply from stale memory, with the Wbk still to come.</summary>
    public static CheckRequest ToStaleReply { get; } = new() { Caches = 2, Recalls = false, Goal = IsStaleReply };

    private static StatGroup CheckOrder(Settings settings, IReadOnlyList<string> words, CancellationToken cancellation) =>
        Check(settings.Get(MachineSettings.ProtocolSetting), settings,
            new() { Order = Enum.Parse<MessageOrder>(words[0], ignoreCase: true) }, cancellation);

    // With no order at all a nearer race ends the search, so here only the flush reply may overtake.
    private static StatGroup WriteBackRace(Settings settings, CancellationToken cancellation)
    {
        StatGroup stats = Check(Loose, settings, ToStaleReply with { Goal = null }, cancellation);
        CheckResult steered = Checker.Run(Loose, settings, ToStaleReply with { Search = new() { Cancellation = cancellation } });
        stats.Add(Reached, steered.Counterexample?.Violation.Kind == ViolationKind.Goal ? 1 : 0);
        return stats;
    }

    private static bool IsStaleReply(AbstractMemory memory)
    {
        bool reply = false, writeBack = false;
        foreach (Parcel parcel in memory.Messages)
            (reply, writeBack) = (reply || parcel.Kind == (byte)Kind.Rxp, writeBack || parcel.Kind == (byte)Kind.Wbk);
        return reply && writeBack && memory.HomeOf(0).Memory != memory.HomeOf(0).LastWritten;
    }

    private static StatGroup Check(Protocol protocol, Settings settings, CheckRequest request, CancellationToken cancellation)
    {
        CheckResult result = Checker.Run(protocol, settings, request with { Search = new() { Cancellation = cancellation } });
        StatGroup stats = new();
        stats.Add(Verified, result.Verdict == Verdict.Verified ? 1 : 0);
        stats.Add(Violated, result.Verdict == Verdict.Violated ? 1 : 0);
        return stats;
    }

    private static StatGroup LonePacket(Settings settings, int source, int destination)
    {
        MachineSettings machine = new(settings);
        Stopwatch sink = new();
        Network network = NetworkSettings.Build(new(settings, machine.Cores, machine.Clock, sink));
        network.Send(new(source, Bytes: 1, Class: 0, Tag: 0), destination, now: 0, departure: 0);
        while (network is SteppedNetwork { UnderWay: > 0 } stepped) stepped.Step();
        StatGroup stats = new();
        stats.AddRatio(Nanoseconds, sink.Arrival, 1000);
        return stats;
    }

    private sealed class Stopwatch : IPacketSink
    {
        public long Arrival { get; private set; }

        public void Arrives(int tag, int node, long time) => Arrival = time;
    }

    private sealed class LooseFlushReply : Protocol
    {
        private static Protocol Fifo => FifoProtocol.Fifo;

        public override string Name => Fifo.Name;

        public override string Summary => Fifo.Summary;

        public override ProtocolTraits Traits { get; } = Fifo.Traits with
        {
            VirtualNetworks = [.. Fifo.Traits.VirtualNetworks, "loose"],
            Messages =
            [
                .. Fifo.Traits.Messages.Select(kind =>
                    kind.Name == nameof(Kind.Frp) ? kind with { VirtualNetwork = Fifo.Traits.VirtualNetworks.Count } : kind),
            ],
        };

        public override void Bind(Settings settings, IProtocolHost host) => Fifo.Bind(settings, host);
    }
}
