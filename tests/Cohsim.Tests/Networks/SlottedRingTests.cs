using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Tests.Cli;

namespace Cohsim.Tests.Networks;

/// <summary>The slotted ring alone. A cycle is 1,000 ps; probes have 8 bytes, and blocks 24 unless a test differs.</summary>
public sealed class SlottedRingTests
{
    private const string Ring = "network.topology=slotted-ring network.link_width=4B";
    private const int Probe = 8, Block = 24;

    // Table 2 of Barroso and Dubois, in cycles of 2 ns.
    [Theory]
    [InlineData(2, 16, 40)]
    [InlineData(4, 16, 20)]
    [InlineData(4, 64, 44)]
    [InlineData(8, 32, 14)]
    [InlineData(8, 128, 38)]
    public void Probes_for_one_bank_are_a_frame_apart(int width, int line, int nanoseconds)
    {
        SteppedRig rig = RigOf(64, $"network.link_width={width}B slots.whole_frames=true", Probe + line);
        for (int probe = 0; probe < 20; probe++) rig.Send(new(0, Probe, 0, 0) { Block = probe }, 1, 0);
        rig.Drain();
        foreach (var bank in rig.Arrivals.GroupBy(one => one.Tag % 2, one => one.Time))
            Assert.All(bank.Zip(bank.Skip(1)), pair => Assert.Equal(nanoseconds / 2 * 1000, pair.Second - pair.First));
    }

    [Theory]
    [InlineData(8, "slots.probes=2 slots.refill=false")]
    [InlineData(8, "slots.probes=2 slots.refill=true")]
    [InlineData(8, "interface.count_reordering=true slots.probes=2 slots.refill=false")]
    [InlineData(13, "slots.probes=1 slots.refill=false")]
    [InlineData(2, "slots.probes=1 slots.refill=true")]
    public void It_times_packets_as_a_ring_that_shifts_every_stage_does(int nodes, string settings)
    {
        Random random = new(nodes);
        SteppedRig rig = RigOf(nodes, settings);
        List<(Packet Packet, int To, long Ready)> sent = [];
        for (long cycle = 0; sent.Count < 500; cycle += random.Next(sent.Count % 100 == 0 ? 900 : 7))
        {
            Packet packet = new(random.Next(nodes), random.Next(2) == 0 ? Probe : Block, 0, 0) { Block = random.Next(9) };
            sent.Add((packet, (packet.Source + random.Next(1, nodes)) % nodes, cycle));
            rig.Send(packet, sent[^1].To, cycle * 1000);
        }

        rig.Drain();
        int probes = settings.Contains("probes=2", StringComparison.Ordinal) ? 2 : 1;
        Assert.Equal(
            Shift(nodes, probes, settings.EndsWith("true", StringComparison.Ordinal), sent),
            rig.Arrivals.OrderBy(one => one.Tag).Select(one => one.Time / 1000));
    }

    [Fact]
    public void A_slot_is_full_from_its_source_to_its_destination()
    {
        // 8 nodes have 25 stages with 2 frames, and node 4 is 12 stages on.
        SteppedRig rig = RigOf(8, "");
        rig.Send(new(0, Block, 0, 0), 4, 0);
        rig.Drain();
        StatGroup stats = new();
        rig.Network.Report(stats, 100 * 1000);
        Assert.Equal(
            [12 / 200.0, 0, 12 / 600.0],
            ((string[])["blocks.use", "probes.use", "slotUse"]).Select(use => stats.Value($"ring.{use}")));
    }

    [Fact]
    public void Empty_slots_take_no_steps()
    {
        SteppedRig rig = RigOf(1024, "");
        rig.Send(new(0, Block, 0, 0), 1023, 1_000_000_000);
        int steps = 0;
        for (; rig.Network.NextStep != EventQueue.Never; steps++) rig.Network.Step();
        Assert.Single(rig.Arrivals);
        Assert.InRange(steps, 1, 3);
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(7, "slots.probes=1 slots.refill=true network.jitter=9")]
    [InlineData(40, "slots.stages=8 interface.send=2 interface.receive=3")]
    public void It_keeps_what_every_network_promises(int nodes, string settings)
    {
        for (int seed = 0; seed < 4; seed++) SteppedRig.AssertSound(nodes, $"{Ring} {settings}", seed);
    }

    [Fact]
    public void It_carries_synthetic_traffic()
    {
        Invocation run = Invocation.Of("net", "-m", "slotted-ring", "-s", "traffic.loop=closed", "--json", "-");
        Assert.True(run.Status == 0, run.Error);
        Assert.Contains("slotUse", run.Output, StringComparison.Ordinal);
    }

    private static SteppedRig RigOf(int nodes, string settings, int block = Block) =>
        new(nodes, $"{Ring} {settings}", plan => plan with { HeaderBytes = Probe, MostBytes = block });

    /// <summary>Moves every slot in every cycle, and gives the cycle in which each packet's tail arrives.</summary>
    private static long[] Shift(int nodes, int probes, bool refills, List<(Packet Packet, int To, long Ready)> sent)
    {
        int frame = (2 * probes) + 6, stages = Math.Max(frame, ((25 * nodes) + 7) / 8);
        var ring = new (int Lane, int? Holds)?[stages];
        for (int slot = 0; slot < stages / frame * (probes + 1); slot++)
            ring[(stages - ((slot / (probes + 1) * frame) + (2 * (slot % (probes + 1))))) % stages] = (slot % (probes + 1), null);
        List<int> waiting = [.. Enumerable.Range(0, sent.Count)];
        long[] arrivals = new long[sent.Count];
        for (long cycle = 0; arrivals.Contains(0); cycle++, ring = [ring[^1], .. ring[..^1]])
        {
            for (int node = 0; node < nodes; node++)
            {
                if (ring[node * stages / nodes] is not var (lane, holds)) continue;
                bool emptied = holds is int held && sent[held].To == node;
                if (emptied) (arrivals[holds!.Value], holds) = (cycle + (lane == probes ? 6 : 2) - 1, null);
                int next = holds is not null || (emptied && !refills) ? -1 : waiting.FindIndex(tag =>
                    sent[tag].Ready <= cycle && sent[tag].Packet.Source == node
                    && lane == (sent[tag].Packet.Bytes == Block ? probes : sent[tag].Packet.Block % probes));
                ring[node * stages / nodes] = (lane, next < 0 ? holds : waiting[next]);
                if (next >= 0) waiting.RemoveAt(next);
            }
        }

        return arrivals;
    }
}
