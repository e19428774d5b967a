using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>Looks at a whole ring between two cycles, slowly.</summary>
internal static class SciAudit
{
    /// <exception cref="SimulationException">A symbol, slot, packet, go bit or count has been made or lost.</exception>
    public static void Check(SciRing ring)
    {
        CheckSymbols(ring);
        CheckQueues(ring);

        // Damage to idles can take the last go bit, which is for the scrubber to find.
        if (ring.Faults.StrikesIdles) return;
        Require(GoBits(ring) > 0, "no go bit is left");
        foreach (int bit in (int[])[Pair.Circulation, Pair.Allocation])
            Require(Edges(ring, bit) == 1, "a count of the idles changes at more places than one");
    }

    /// <summary>The go bits on the links, and those that blocked nodes and elastic buffers hold.</summary>
    public static int GoBits(SciRing ring) => ring.Links.GoBits() + ring.Nodes.Sum(node => (node.Transmitter.HoldsGo ? 1 : 0)
        + (node.Elastic is { } buffer ? buffer.Pairs.Count(Pair.IsGo) + (buffer.HoldsGo ? 1 : 0) : 0));

    /// <summary>A line for the ring, and one for each thing that waits.</summary>
    public static string Describe(SciRing ring) => string.Join('\n', ring.Nodes
        .SelectMany(node => Waits(node).Select(what => $"  node {node.Number}: {what}"))
        .Prepend($"  the SCI ring holds {ring.Frames.Live} packets and echoes, and {GoBits(ring)} go bits"));

    private static IEnumerable<string> Waits(SciNode node)
    {
        if (node.Host.Waiting.Count() is > 0 and int waiting) yield return $"{waiting} packets wait for a send slot";
        for (int queue = 0; queue < node.Sends.Length; queue++)
        {
            string kind = queue == 0 ? "request" : "response";
            foreach (Slot slot in node.Sends[queue].InUse)
                yield return $"a {kind} for node {slot.Piece.Target} waits for {AwaitedBy(slot, node)}";

            ReceiveQueue received = node.Receives[queue];
            if (received.Count > 0)
                yield return $"{received.Count} {kind}s wait for the {(node.Host.IsHeldUp ? "sink" : "host bus")}";
            if (!received.Reservation.IsOpen)
                yield return $"the {kind} queue waits for retries of phase {received.Reservation.State}";
        }
    }

    private static string AwaitedBy(Slot slot, SciNode node) => slot.State switch
    {
        SlotState.Ready => node.Transmitter.IsBlocked ? "the node's output" : "a go bit",
        SlotState.Sending => "its last symbol to leave",
        SlotState.Sent => $"its echo, after {slot.Flips} flips of the circulation bit",
        _ => "the host to free its frozen slot",
    };

    /// <summary>The pairs on their way to the next node's stripper, the newest first.</summary>
    private static int[] LinkAfter(SciRing ring, SciNode node) =>
    [
        .. Enumerable.Range(0, ring.Design.LinkCycles)
            .Select(age => ring.Links.After(node.Number, age)).Where(pair => pair != Pair.Missed),
        .. ring.Nodes[(node.Number + 1) % ring.Nodes.Count].Elastic?.Pairs.Reverse() ?? [],
    ];

    private static void CheckSymbols(SciRing ring)
    {
        int[] found = new int[ring.Frames.All.Count];
        foreach (SciNode node in ring.Nodes)
        {
            int[] link = LinkAfter(ring, node);
            foreach (int pair in link.Concat(node.Transmitter.Bypass).Where(pair => !Pair.IsIdle(pair)))
                found[Pair.FrameOf(pair)]++;
            foreach ((int later, int earlier) in link.Zip(link.Skip(1)))
            {
                bool fits = Pair.IsTail(earlier) ? Pair.IsIdle(later)
                    : Pair.IsIdle(earlier) ? Pair.IsIdle(later) || Pair.IsHead(later)
                    : !Pair.IsIdle(later) && !Pair.IsHead(later) && Pair.FrameOf(later) == Pair.FrameOf(earlier);
                Require(fits, $"a packet after node {node.Number} is torn, or has no idle behind it");
            }
        }

        foreach (Frame frame in ring.Frames.All)
        {
            int expected = frame.IsLive ? frame.Made - frame.Stripped : 0;
            Require(found[frame.Number] == expected, $"a packet has {found[frame.Number]} pairs on the ring, not {expected}");
        }
    }

    private static void CheckQueues(SciRing ring)
    {
        Dictionary<int, ulong> kept = [];
        foreach (SciNode node in ring.Nodes)
        {
            Require(node.Sends.All(queue => queue.AddsUp()), $"the send slots of node {node.Number} do not add up");
            Require(node.Receives.All(queue => queue.Count <= ring.Design.ReceiveSlots), $"node {node.Number} holds too much");
            Require((node.Elastic?.Pairs.Count ?? 0) <= ElasticBuffer.Capacity, $"node {node.Number}'s elastic buffer overflows");
            IEnumerable<Piece> pieces = node.Host.Waiting
                .Concat(node.Sends.SelectMany(queue => queue.InUse).Select(slot => slot.Piece))
                .Concat(node.Receives.SelectMany(queue => queue.Pieces));
            foreach (Piece piece in pieces.Where(piece => ring.Messages.IsOpen(piece)))
                kept[piece.Id] = kept.GetValueOrDefault(piece.Id) | piece.Bit;
        }

        foreach ((int id, ulong lacking) in ring.Messages.Lacking)
            Require((lacking & ~kept.GetValueOrDefault(id)) == 0, "a packet that has not arrived is in no queue");
    }

    // Follows the idles from the scrubber's output round to its input, where the circle closes with an inversion.
    private static int Edges(SciRing ring, int bit)
    {
        List<int> idles = [];
        for (int hops = 0; hops < ring.Nodes.Count; hops++)
        {
            SciNode node = ring.Nodes[(ring.Design.Scrubber + hops) % ring.Nodes.Count];
            idles.Add(node.Transmitter.LastCounts);
            idles.AddRange(LinkAfter(ring, node).Where(Pair.IsIdle));
            idles.Add(ring.Nodes[(node.Number + 1) % ring.Nodes.Count].Stripper.LastIdle);
        }

        idles.Add(idles[0] ^ Pair.Counts);
        return idles.Zip(idles.Skip(1)).Count(two => ((two.First ^ two.Second) & bit) != 0);
    }

    private static void Require(bool holds, string problem)
    {
        if (!holds) throw new SimulationException($"the SCI ring fails its audit: {problem}");
    }
}
