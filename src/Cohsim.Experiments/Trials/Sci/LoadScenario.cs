using Cohsim.Engine;
using Cohsim.Networks.Sci;

namespace Cohsim.Experiments.Trials.Sci;

internal enum Load
{
    /// <summary>Each node always has packets of random sizes for random targets.</summary>
    Uniform,

    /// <summary>Each node always has packets of random sizes for node 0, which sends to node 1.</summary>
    Funnel,

    /// <summary>One packet at a time, with pauses.</summary>
    Light,
}

/// <summary>Traffic from all nodes. Shares are taken in the second half of the run.</summary>
internal static class LoadScenario
{
    private const int Backlog = 8, Pause = 1000;

    public static void Run(SciBench bench, Load load, int cycles)
    {
        SciRing ring = bench.Ring;
        SeededRandom random = new(ring.Plan.Seed, "sci load");
        int[] delivered = new int[bench.Nodes];
        int leastGo = int.MaxValue;
        bench.Arrived = (packet, _) => delivered[packet.Source] += bench.Cycle >= cycles / 2 ? 1 : 0;
        bench.Run(cycles, () =>
        {
            leastGo = Math.Min(leastGo, SciAudit.GoBits(ring));
            for (int node = 0; node < bench.Nodes; node++)
            {
                if (load == Load.Light ? bench.Cycle % (Pause * bench.Nodes) != Pause * node : ring.WaitingAt(node) >= Backlog)
                    continue;
                int target = load != Load.Funnel ? (node + 1 + random.Below(bench.Nodes - 1)) % bench.Nodes : node == 0 ? 1 : 0;
                bench.Send(node, target, SciBench.Short * (1 + random.Below(6)), isResponse: random.Below(2) == 0);
            }
        });
        bench.Note("cycles", "cycles", "The length of the run", cycles);
        bench.Note("leastShare", "packets", "Delivered for the node that fared worst", delivered.Min());
        bench.Note("mostShare", "packets", "Delivered for the node that fared best", delivered.Max());
        bench.Note("leastGoBits", "bits", "The fewest go bits on the ring in any cycle", leastGo);
        bench.Note("deepestBypass", "symbols", "The most that any bypass FIFO held",
            ring.Nodes.Max(node => node.Transmitter.Peak) * Pair.Symbols);
    }
}
