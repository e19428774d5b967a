using Cohsim.Engine;
using Cohsim.Networks.Sci;

namespace Cohsim.Experiments.Trials.Sci;

/// <summary>Node 0 sends to node 1, and nothing else is on the ring.</summary>
internal static class LinkScenarios
{
    private const int Packets = 100;

    /// <summary>Packets of one size, as fast as they will go.</summary>
    public static void Stream(SciBench bench, int bytes)
    {
        for (int i = 0; i < Packets; i++) bench.Send(0, 1, bytes);
        bench.Drain();
        long span = bench.ArrivalTimes[^1] - bench.ArrivalTimes[0];
        bench.Note("interval", "ns", "The mean time between arrivals", span, per: 1000 * (Packets - 1));
    }

    /// <summary>Messages of every size up to several packets, with a tap on the output of both nodes.</summary>
    public static void Sizes(SciBench bench)
    {
        List<int> sends = [], echoes = [];
        int[] symbols = new int[2];
        for (int bytes = 1; bytes <= 300; bytes++) bench.Send(0, 1, bytes);
        bench.Drain(() =>
        {
            for (int node = 0; node < symbols.Length; node++)
            {
                if (!Pair.IsIdle(bench.Ring.Nodes[node].Transmitter.Last))
                {
                    symbols[node] += Pair.Symbols;
                }
                else if (symbols[node] > 0)
                {
                    (node == 0 ? sends : echoes).Add(symbols[node]);
                    symbols[node] = 0;
                }
            }
        });
        bench.Note("shortestSend", "symbols", "The shortest run between two idles at the sender's output", sends.Min());
        bench.Note("longestSend", "symbols", "The longest", sends.Max());
        bench.Note("shortestEcho", "symbols", "The shortest at the target's output", echoes.Min());
        bench.Note("longestEcho", "symbols", "The longest", echoes.Max());
    }

    /// <summary>A request, which the target's host answers with a line.</summary>
    public static void Read(SciBench bench)
    {
        bench.Arrived = (packet, node) =>
        {
            if (!packet.IsResponse) bench.Send(node, packet.Source, SciBench.Long, isResponse: true);
        };
        bench.Send(0, 1, SciBench.Short);
        bench.Drain();
    }

    /// <summary>Times each host alone: the target's starts when the sender's has done. The queues must be deep enough.</summary>
    public static void HostBus(SciBench bench, int words)
    {
        const int Moved = 32;
        Settings settings = bench.Ring.Plan.Settings;
        if (bench.Ring.Design is not { SendSlots: >= Moved, ReceiveSlots: >= Moved, HostClock: { } bus })
            throw settings.Refuse($"the trial needs a host clock, and {Moved} slots in each queue", SciSettings.HostClock);
        List<long> loads = [];
        bench.Watch((what, cycle) =>
        {
            if (what.StartsWith("is loaded", StringComparison.Ordinal)) loads.Add(bench.Ring.Plan.Clock.TimeOf(cycle));
        });
        bench.Takes = (_, _) => false;
        for (int i = 0; i < Moved; i++) bench.Send(0, 1, 8 * words);
        bench.RunUntil(() => bench.Ring.Nodes[1].Receives[0].Count == Moved);
        bench.Takes = (_, _) => true;
        bench.Drain();
        long per = (Moved - 1) * bus.Period;
        bench.Note("load", "cycles", "Host cycles from one packet loaded to the next", loads[Moved - 1] - loads[0], per);
        bench.Note("unload", "cycles", "The same for unloading", bench.ArrivalTimes[^1] - bench.ArrivalTimes[0], per);
    }

    /// <summary>One packet, whose echo is damaged as it reaches the sender.</summary>
    public static void LostEcho(SciBench bench)
    {
        SendQueue queue = bench.Ring.Nodes[0].Sends[0];
        bench.Ring.Faults.Direct(Fault.Echo, node: 0);
        bench.Send(0, 1, SciBench.Short);
        bench.RunUntil(() => queue.InUse is [{ State: SlotState.Sent }]);
        (long sent, long flips) = (bench.Cycle, bench.Ring.Flips[0].Circulation);
        bench.RunUntil(() => queue.Frozen is not null);
        flips = bench.Ring.Flips[0].Circulation - flips;
        bench.Note("flips", "flips", "Of the circulation bit at the sender's output, until its slot froze", flips);
        bench.Note("trips", "trips", "That time, in trips round the ring", bench.Cycle - sent, per: bench.Ring.Links.Length);
        bench.Drain();
    }
}
