using Cohsim.Engine;
using Cohsim.Experiments.Trials;
using Cohsim.Machines;
using Cohsim.Networks;
using Cohsim.Networks.Aap;
using Cohsim.Networks.Stepping;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Networks;

public sealed class AapRingTests
{
    private const string Rings = "network.topology=aap-ring network.link_width=8B";

    [Fact]
    public void Random_rings_are_sound()
    {
        for (int seed = 0; seed < 24; seed++)
        {
            Random random = new(seed);
            int tiles = seed == 0 ? 400 : random.Next(1, 40);
            string settings = $"network.topology=aap-ring network.link_width={8 << random.Next(3)} aap.ports={random.Next(4)} "
                + $"aap.response_share={random.Next(80)} aap.priority={(PortPriority)random.Next(2)} "
                + $"aap.overtaking={random.Next(4) > 0} aap.generation_counts={random.Next(4) > 0} "
                + $"aap.dead_nodes={(random.Next(3) == 0 ? "0,2" : "none")} network.jitter={random.Next(2) * 5}";
            SteppedRig.AssertSound(tiles, settings, seed, packets: 300);
        }
    }

    [Fact]
    public void Commands_keep_their_order_through_refusals_and_emergencies_with_no_resequencing()
    {
        StatGroup all = new();
        for (int seed = 0; seed < 18; seed++)
        {
            Random random = new(seed);
            int ports = 1 + (seed % 3), tiles = ports * random.Next(4, 11);
            SteppedRig rig = new(
                tiles, $"{Rings} aap.ports={ports}", plan => plan with { SinkRefuses = true, CarriesLocal = true })
            {
                HasRoom = (_, _) => random.Next(3) == 0,
            };
            List<Packet> sent = [.. Enumerable.Range(0, 800)
                .Select(_ => new Packet(random.Next(tiles), 8, 0, 0) { IsResponse = random.Next(5) == 0 })];
            foreach (Packet packet in sent) rig.Send(packet, random.Next(Math.Min(tiles, 2 + seed)));
            rig.Run(steps: 200);
            rig.Network.Audit();
            rig.Drain();
            Assert.Equal(sent.Count, rig.Arrivals.Count);
            var commands = rig.Arrivals.Where(one => !sent[one.Tag].IsResponse);
            foreach (var flow in commands.GroupBy(one => (sent[one.Tag].Source, one.Node)))
                Assert.Equal(flow.Select(one => one.Tag).Order(), flow.Select(one => one.Tag));
            all.Accumulate(rig.Stats(), 1);
        }

        Assert.All(["stamped", "swaps", "exchanges", "detours"], name => Assert.True(all.Count(name) > 100, name));
    }

    // Into the port-in quelet, into a slot, half a cycle for each hop to the ring-in, into the port-out, into the port.
    [Theory]
    [InlineData(0, 1, 3)]
    [InlineData(0, 2, 4)]
    [InlineData(2, 4, 5)]
    [InlineData(0, 16, 8)]
    [InlineData(0, 28, 5)]
    public void A_lone_message_passes_two_nodes_in_a_cycle(int source, int destination, int cycles)
    {
        SteppedRig rig = new(32, $"{Rings} aap.ports=2");
        Assert.Equal(cycles, rig.Latency(source, destination, bytes: 8));
        Assert.Equal(cycles * 1000, rig.Network.LeastTime(source, destination));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 2)]
    public void A_line_is_four_messages_and_only_responses_follow_each_other_closely(bool response, int cyclesApart)
    {
        SteppedRig rig = new(8, $"{Rings} aap.response_share=0", plan => plan with { HeaderBytes = 8 });
        rig.Send(new(0, 8 + 32, 0, 0) { IsResponse = response }, 2);
        rig.Drain();
        Assert.Equal(4, rig.Stats().Count("flits"));
        Assert.Equal(rig.Network.LeastTime(0, 2) + (3 * cyclesApart * 1000), rig.Arrivals[0].Time);
    }

    [Fact]
    public void Figure_7_plays_out_as_drawn()
    {
        SteppedRig rig = new(32, $"{Rings} aap.response_share=0", plan => plan with { SinkRefuses = true })
        {
            HasRoom = (_, _) => false,
        };
        var network = (AapNetwork)rig.Network;
        List<string> seen = [];
        network.Observer = step =>
        {
            if (step is not { Node: 4, Message.Tag: >= 2, Event: >= AapEvent.OffRing and <= AapEvent.PassedOver }) return;
            seen.Add($"C{step.Message.Tag - 1} {step.Event} {step.Message.Count}");
            if (step.Event == AapEvent.NoRoom) rig.HasRoom = (_, _) => true;
        };

        // Two commands fill the node. From 1, a register with feedback 10111000 goes to 184 and then to 92.
        foreach (int cycle in (int[])[0, 4, 20, 28]) rig.Send(new(0, 8, 0, 0), 4, cycle * 1000);
        rig.Drain();
        Assert.Equal(
            ["C1 Stamped 1", "C2 Stamped 184", "C1 NoRoom 1", "C2 PassedOver 184", "C1 OffRing 1", "C2 OffRing 184"], seen);
        Assert.Equal(new(92, 92), network.Rings.Nodes[4].Counts);
        Assert.Equal([0, 1, 2, 3], rig.Arrivals.Select(one => one.Tag));
    }

    [Theory]
    [InlineData(GenerationCounts.EightBits, 255)]
    [InlineData(GenerationCounts.ElevenBits, 2047)]
    public void A_count_takes_every_value_but_zero(int feedback, int values)
    {
        HashSet<int> seen = [];
        for (int count = 1; seen.Add(count);) count = GenerationCounts.After(count, feedback);
        Assert.Equal(Enumerable.Range(1, values), seen.Order());
    }

    [Theory]
    [InlineData(1, "", 4, 1, 1)]
    [InlineData(15, "", 16, 1, 2)]
    [InlineData(200, "", 100, 2, 12)]
    [InlineData(384, "", 128, 3, 16)]
    [InlineData(1024, "", 342, 3, 42)]
    [InlineData(16, "aap.nodes=6 aap.response_share=99", 6, 3, 2)]
    [InlineData(16, "aap.dead_nodes=3 aap.response_share=1", 18, 1, 1)]
    public void Nodes_and_ports_fit_the_tiles(int tiles, string settings, int nodes, int ports, int responseSlots)
    {
        AapShape shape = ((AapNetwork)new SteppedRig(tiles, $"{Rings} {settings}").Network).Rings.Shape;
        Assert.Equal((nodes, ports, responseSlots), (shape.Nodes, shape.Ports, shape.ResponseSlots));
    }

    [Fact]
    public void A_dead_node_passes_slots_on()
    {
        SteppedRig rig = new(8, $"{Rings} aap.dead_nodes=2,1,3");
        Assert.Equal(4 + (4 / 2), rig.Latency(0, 1, bytes: 8));
    }

    [Theory]
    [InlineData("aap.nodes=17", "even number")]
    [InlineData("aap.nodes=2", "4 nodes or more")]
    [InlineData("aap.nodes=4", "16 tiles need 6 nodes of 3 ports")]
    [InlineData("aap.dead_nodes=40", "only the nodes 0 to 17")]
    [InlineData("aap.dead_nodes=1;2", "with commas")]
    public void Rings_that_cannot_be_built_are_refused(string settings, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => new SteppedRig(16, $"{Rings} {settings}")).Message);

    [Fact]
    public void A_long_ride_takes_no_more_steps_than_a_short_one()
    {
        SteppedRig rig = new(128, Rings);
        rig.Send(new(0, 8, 0, 0), 64);
        rig.Run(steps: 5);
        Assert.Equal((1, EventQueue.Never), (rig.Arrivals.Count, rig.Network.NextStep));
    }

    [Fact]
    public void A_followed_packet_is_described_at_each_stage()
    {
        SteppedRig rig = new(8, Rings);
        HopList hops = [];
        rig.Network.Watcher = hops;
        rig.Send(new(0, 8, 0, 0) { IsResponse = true }, 6);
        rig.Drain();
        Assert.Equal(
            [
                "0 enters node 0's port-in 0", "1 leaves node 0 on the counterclockwise ring",
                "2 is taken off the counterclockwise ring by node 6", "3 enters node 6's port-out 0", "4 reaches port 6.0",
            ],
            hops);
    }

    [Fact]
    public void The_audit_notices_a_lost_message()
    {
        SteppedRig rig = new(8, Rings);
        rig.Send(new(0, 8, 0, 0), 3);
        rig.Run(steps: 1);
        ((AapNetwork)rig.Network).Rings.Nodes[0].PortIn(0).TakeFirst();
        Assert.Throws<SimulationException>(rig.Network.Audit);
    }

    [Fact]
    public void Saturated_ports_deadlock_without_the_swap_and_the_stall_shows_the_cycle()
    {
        AapMix mix = new() { Cycles = 3000, Coherence = 100, Writes = 100, Misses = 2, WritesToProcessors = true };
        string[] machine = ["cores=18", "aap.ports=3"];
        StatGroup stats = AapLoad.Measure(MachineFile.Load("s1-aap-ring", machine).Settings, mix, default);
        Assert.True(stats.Count("network.swaps") > 0 && stats.Count("operations") > 0);

        Settings without = MachineFile.Load("s1-aap-ring", [.. machine, "aap.swap=false"]).Settings;
        string stall = Assert.Throws<SimulationException>(() => AapLoad.Measure(without, mix, default)).Message;
        Assert.Contains("takes no command until it can send", stall);
        Assert.EndsWith("and that closes the cycle", stall);
    }

    [Fact]
    public void The_preset_runs_a_program_as_in_lock_step() => AssertExact("fft -n 64", "");

    [LongTheory]
    [InlineData("fft -n 256 -p 7", "cores=7 aap.ports=3 protocol=dir-fifo l1d.size=1KB consistency=weak")]
    public void So_it_does_with_shared_nodes_and_a_protocol_that_needs_order(string command, string changes) =>
        AssertExact(command, changes);

    private static void AssertExact(string command, string changes)
    {
        IEnumerable<string> preset = Presets.Assignments("s1-aap-ring").Where(line => line.Key != MachineFile.SummaryKey)
            .Select(line => $"{line.Key}={line.Value}");
        RunResult result = LockstepTests.AssertExact(Guests.Workload(command), $"{string.Join(' ', preset)} {changes}").Result;
        Assert.Equal((RunOutcome.Exited, 0), (result.Outcome, result.ExitStatus));
        Assert.True(result.Stats.Count("network.stamped") > 0);
    }

    private sealed class HopList : List<string>, IHopWatcher
    {
        public bool Follows(in Packet packet) => true;

        public void Hop(in Packet packet, long cycle, string what) => Add($"{cycle} {what}");
    }
}
