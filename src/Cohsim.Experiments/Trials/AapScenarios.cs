using Cohsim.Engine;
using Cohsim.Networks.Aap;

namespace Cohsim.Experiments.Trials;

/// <summary>Directed runs of the AAP's rings.</summary>
internal static class AapScenarios
{
    private const long PicosecondsPerNanosecond = 1000;

    private static readonly Statistic
        PastNode = new("pastNode", "GB/s", "Data in the slots that leave node 1"),
        OnLinks = new("onLinks", "GB/s", "Data in the slots that leave any node"),
        PortToPort = new("portToPort", "GB/s", "Data from one port of node 1 to another"),
        NodesPerCycle = new("nodesPerCycle", "nodes", "Nodes that a message passes in a node's cycle"),
        NodesPerInstruction = new("nodesPerInstruction", "nodes", "Nodes that it passes in a processor's cycle"),
        Lap = new("lap", "ns", "The time until a refused command comes by again"),
        Stamped = new("stamped", "commands", "Commands that got a generation count"),
        PassedOver = new("secondPassedOver", "times", "How often C2 was left on the ring although there was room"),
        FirstTaken = new("firstTaken", "cycle", "When C1 left the ring"),
        SecondTaken = new("secondTaken", "cycle", "When C2 left the ring"),
        Accepting = new("accepting", "count", "The node's A at the end"),
        Setting = new("setting", "count", "The node's S at the end");

    /// <summary>
    /// Nodes 0, 4, 8 and so on stream responses four nodes clockwise, and nodes 2, 6, 10 the other way. Meanwhile one port of
    /// node 1 streams to another. It needs two ports to a node.
    /// </summary>
    public static StatGroup Streams(Settings settings)
    {
        const int Cycles = 1000;
        AapBench bench = new(settings);
        (int nodes, int ports) = (bench.Shape.Nodes, bench.Shape.Ports);
        if (ports < 2 || nodes % 4 != 0 || nodes < 12 || bench.Network.Plan.Nodes != nodes * ports)
            throw new InputException("this trial needs 12, 16, 20 or more nodes, each with two or three ports in use");
        long past = 0, links = 0, local = 0;
        bench.Arrived = (_, tile) => local += bench.Cycle >= nodes && tile / ports == 1 ? 1 : 0;
        for (; bench.Cycle < nodes + Cycles; bench.Run())
        {
            Stream(1, 1);
            for (int node = 0; node < nodes; node += 2) Stream(node, (node + (node % 4 == 0 ? 4 : nodes - 4)) % nodes);
            if (bench.Cycle < nodes) continue;

            // Between cycles the slots have left the odd nodes. Each full one crosses two links in a cycle.
            int phase = (int)((bench.Cycle - 1) % bench.Shape.Slots);
            for (int ring = 0; ring < AapShape.Rings; ring++)
                past += bench.Network.Rings.SlotAt(ring, 1, phase).Message.IsEmpty ? 0 : 1;
            if (bench.Cycle == nodes) links = -Hops();
        }

        StatGroup stats = new();
        long time = bench.Network.Plan.Clock.TimeOf(Cycles);
        foreach ((Statistic rate, long messages) in new[] { (PastNode, past), (OnLinks, links + Hops()), (PortToPort, local) })
            stats.AddRatio(rate, messages * bench.MessageBytes * PicosecondsPerNanosecond, time);
        return stats;

        void Stream(int from, int to)
        {
            if (bench.Network.WaitingAt(from * ports) == 0) bench.Send(from * ports, (to * ports) + 1, Kinds.Response, 0);
        }

        long Hops()
        {
            StatGroup sofar = new();
            bench.Network.Report(sofar, 0);
            return sofar.Count("hops");
        }
    }

    /// <summary>A command to a near tile and one to the furthest, each alone; then one that is refused, lap after lap.</summary>
    public static StatGroup Transit(Settings settings)
    {
        AapBench bench = new(settings);
        (int near, int far, int ports) = (2, bench.Shape.Slots & ~1, bench.Shape.Ports);
        if (far <= near || far * ports >= bench.Network.Plan.Nodes) throw new InputException("this trial needs 8 nodes in use");
        long extra = Latency(far) - Latency(near);
        List<long> passes = [];
        bench.Network.Observer = step => passes.AddRange(step.Event is AapEvent.Stamped or AapEvent.NoRoom ? [step.Cycle] : []);
        Block(bench, from: 0, tile: near * ports);
        bench.Send(0, near * ports, Kinds.Command, 0);
        bench.Run(2 * bench.Shape.Nodes);

        (Clock clock, Clock processor) = (bench.Network.Plan.Clock, bench.Network.Plan.CoreClock);
        StatGroup stats = new();
        stats.AddRatio(NodesPerCycle, far - near, extra);
        stats.AddRatio(NodesPerInstruction, (far - near) * processor.Period, clock.TimeOf(extra));
        stats.AddRatio(Lap, clock.TimeOf(passes[^1] - passes[^2]), PicosecondsPerNanosecond);
        return stats;

        long Latency(int node)
        {
            long start = bench.Cycle;
            bench.Send(0, node * ports, Kinds.Command, 0);
            bench.Drain();
            return bench.Cycle - start;
        }
    }

    /// <summary>
    /// C1 and C2 come half a lap apart to a node that is full. Its port begins to take commands just after C1 has passed for
    /// the second time, so C2 is the first to find room.
    /// </summary>
    public static StatGroup FigureSeven(Settings settings)
    {
        const int C1 = 1, C2 = 2;
        AapBench bench = new(settings);
        int tile = bench.Shape.Ports, lap = bench.Shape.Slots;
        if (lap < 8 || tile >= bench.Network.Plan.Nodes) throw new InputException("this trial needs 16 nodes");
        List<AapStep> steps = [];
        Block(bench, from: 0, tile);
        bench.Network.Observer = step =>
        {
            steps.Add(step);
            if (step is { Event: AapEvent.NoRoom, Message.Tag: C1 }) bench.HasRoom = _ => true;
        };
        bench.Send(0, tile, Kinds.Command, C1);
        bench.Run(lap / 2);
        bench.Send(0, tile, Kinds.Command, C2);
        bench.Drain();

        StatGroup stats = new();
        stats.Add(Stamped, steps.Count(step => step.Event == AapEvent.Stamped));
        stats.Add(PassedOver, steps.Count(step => step is { Event: AapEvent.PassedOver, Message.Tag: C2 }));
        stats.Add(FirstTaken, steps.Single(step => step is { Event: AapEvent.OffRing, Message.Tag: C1 }).Cycle);
        stats.Add(SecondTaken, steps.Single(step => step is { Event: AapEvent.OffRing, Message.Tag: C2 }).Cycle);
        (ushort accepting, ushort setting) = bench.Network.Rings.Nodes[steps.Last().Node].Counts;
        stats.Add(Accepting, accepting);
        stats.Add(Setting, setting);
        return stats;
    }

    /// <summary>Makes the ports refuse, and puts a command each in a tile's port-out and the ring-in before it.</summary>
    private static void Block(AapBench bench, int from, int tile)
    {
        bench.HasRoom = _ => false;
        for (int command = 0; command < 2; command++)
        {
            bench.Send(from, tile, Kinds.Command, 0);
            bench.Run(bench.Shape.Nodes);
        }
    }
}
