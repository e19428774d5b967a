using Cohsim.Networks.Sci;

namespace Cohsim.Experiments.Trials.Sci;

/// <summary>The queues through which a server's answers go.</summary>
internal enum Answers
{
    AsResponses,
    AsRequests,
}

/// <summary>When a slow host unloads, once it is ready to.</summary>
internal enum Pace
{
    Steady,

    /// <summary>Just after it has refused node 1, so that others come first.</summary>
    Spiteful,
}

/// <summary>Targets that unload slowly, or not at all.</summary>
internal static class QueueScenarios
{
    /// <summary>Node 0 has ten requests and ten responses for node 1, whose host takes none.</summary>
    public static void ClosedTarget(SciBench bench)
    {
        int[] most = new int[2];
        bench.Takes = (_, _) => false;
        for (int i = 0; i < 20; i++) bench.Send(0, 1, SciBench.Short, isResponse: i % 2 == 1);
        bench.Run(20L * bench.Ring.Links.Length, () =>
        {
            for (int queue = 0; queue < most.Length; queue++)
            {
                IEnumerable<Frame> onRing = bench.Ring.Frames.All.Where(frame => frame.IsLive && frame.Piece.Queue == queue);
                most[queue] = Math.Max(most[queue], onRing.DistinctBy(frame => frame.Piece.Serial).Count());
            }
        });
        bench.Note("requestsOut", "packets", "The most requests that were on the ring at once, or their echoes", most[0]);
        bench.Note("responsesOut", "packets", "The same for responses", most[1]);
    }

    /// <summary>All other nodes never run out of requests for node 0, which takes one in about three trips of the ring.</summary>
    public static void SlowTarget(SciBench bench, Pace pace, int packets)
    {
        long service = 3L * bench.Ring.Links.Length, nextTurn = 0;
        int[] served = new int[bench.Nodes], last = new int[bench.Nodes];
        int total = 0, longest = 0;
        bench.Takes = (_, _) => bench.Cycle >= nextTurn && (pace == Pace.Steady
            || bench.Ring.Frames.All.Any(frame => frame is { IsLive: true, Kind: FrameKind.Busy, Target: 1, Made: 0 }));
        bench.Arrived = (packet, _) =>
        {
            nextTurn = bench.Cycle + service;
            served[packet.Source] += total >= packets / 2 ? 1 : 0;
            longest = Math.Max(longest, total - last[packet.Source]);
            last[packet.Source] = ++total;
            bench.Send(packet.Source, 0, SciBench.Long);
        };
        for (int i = 0; i < 8 * (bench.Nodes - 1); i++) bench.Send(1 + (i % (bench.Nodes - 1)), 0, SciBench.Long);
        for (int taken = 0; taken < packets; taken = total) bench.RunUntil(() => total > taken);
        bench.Note("leastServed", "packets", "Of the second half, from the sender that fared worst", served.Skip(1).Min());
        bench.Note("longestWait", "packets", "The most that were taken from others before a sender had its next turn",
            Math.Max(longest, total - last.Skip(1).Min()));

        pace = Pace.Steady;
        bench.Arrived = (_, _) => nextTurn = bench.Cycle + service;
        bench.Run(2 * service * bench.Ring.UnderWay);
        bench.Note("left", "packets", "Not taken in twice the time needed, once no more were added", bench.Ring.UnderWay);
    }

    /// <summary>Nodes ask each other in pairs, and take a request only when their answer to the one before has arrived.</summary>
    public static void Servers(SciBench bench, Answers answers)
    {
        const int Each = 20, Answer = 1;
        bool[] isAnswering = new bool[bench.Nodes];
        int asked = 0, answered = 0;
        long trip = (long)bench.Nodes * (bench.Ring.Design.HopCycles + Piece.MostPairs);
        bench.Arrived = (packet, node) =>
        {
            if (packet.Class == Answer)
            {
                isAnswering[packet.Source] = false;
                answered++;
                return;
            }

            isAnswering[node] = true;
            bench.Send(node, packet.Source, SciBench.Long, answers == Answers.AsResponses, Answer);
        };
        for (int pairs = bench.Nodes / 2; asked < Each * 2 * pairs; asked++)
            bench.Send(asked % (2 * pairs), (asked + pairs) % (2 * pairs), SciBench.Short);

        // The hosts begin when the queues have had time to fill, and stop when no answer has come for 20 slow trips.
        bench.Takes = (_, _) => false;
        bench.Run(20 * trip);
        int full = bench.Ring.Nodes.Count(node => node.Receives[0].Count == bench.Ring.Design.ReceiveSlots);
        bench.Takes = (packet, node) => packet.Class == Answer || !isAnswering[node];
        for (int before = -1; answered > before && answered < asked;)
        {
            before = answered;
            bench.Run(20 * trip);
        }

        bench.Note("fullQueues", "queues", "The request queues that were full when the hosts began", full);
        bench.Note("unanswered", "packets", "Requests whose answer never came", asked - answered);
    }

    /// <summary>Node 0's queue is full, and refuses one request from each of some senders. Then its host unloads.</summary>
    public static void Batch(SciBench bench, int senders)
    {
        bench.Need(senders + 2);
        ReceiveQueue queue = bench.Ring.Nodes[0].Receives[0];
        long settle = 10L * bench.Nodes * (bench.Ring.Design.HopCycles + Piece.MostPairs), flipsAtLast = 0;

        // The first refusal closes batch A. So node 1 has one packet too many, and the senders gather in batch B.
        bench.Takes = (_, _) => false;
        for (int i = 0; i <= bench.Ring.Design.ReceiveSlots; i++) bench.Send(1, 0, SciBench.Short);
        bench.Run(settle);
        for (int sender = 0; sender < senders; sender++) bench.Send(2 + sender, 0, SciBench.Short);
        bench.Run(settle);

        // Room for one ends batch A, and the next refusal begins the service of B.
        bench.Takes = (_, _) => bench.ArrivalTimes.Count == 0;
        bench.Run(settle);
        bench.Note("counter", "packets", "The counter of batch B as its service begins", queue.Reservation.Owed(Phase.RetryB));
        bench.Takes = (_, _) => true;
        bench.RunUntil(() => queue.Reservation.IsOpen, () =>
        {
            if (bench.Ring.Frames.All.Any(frame => frame is { IsLive: true, IsEcho: false, Stripped: > 0 }))
                flipsAtLast = bench.Ring.Flips[0].Allocation;
        });
        bench.Note("intervals", "flips", "Of the allocation bit, from the last retry to the end of the batch",
            bench.Ring.Flips[0].Allocation - flipsAtLast);
        bench.Drain();
    }
}
