using Cohsim.Engine;
using Cohsim.Experiments.Claims;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;
using Cohsim.Networks.Sci;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Networks.Sci;

public sealed class SciPropertyTests
{
    private static readonly int Seeds = int.Parse(Environment.GetEnvironmentVariable("COHSIM_TEST_SEEDS") ?? "12");

    [Fact]
    public void Random_rings_are_sound_and_log_no_error()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            (int nodes, string settings) = RandomRing(new(seed));
            var ring = (SciRing)SteppedRig.AssertSound(nodes, settings, seed, packets: 300).Network;
            Assert.True(ring.Nodes.All(node => node.Counters.Errors.Sum() == 0), $"{nodes} nodes, {settings}, seed {seed}");
        }
    }

    [Fact]
    public void So_are_rings_whose_clocks_drift()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            Random random = new(seed);
            (int nodes, string settings) = RandomRing(random, leastNodeCycles: 2);
            settings += $" sci.drift={random.Next(1, ElasticBuffer.MostDrift + 1)} sci.bypass_fifo=128B";
            var ring = (SciRing)SteppedRig.AssertSound(nodes, settings, seed, packets: 300).Network;
            Assert.True(ring.Nodes.All(node => node.Counters.Errors.Sum() == 0), $"{nodes} nodes, {settings}, seed {seed}");
        }
    }

    [Fact]
    public void Random_rings_with_errors_deliver_each_packet_once_or_report_it()
    {
        (long resent, long discarded, long dropped) = (0, 0, 0);
        for (int seed = 0; seed < Seeds; seed++)
        {
            Random random = new(seed);
            (int nodes, string settings) = RandomRing(random);
            bool mayDrop = random.Next(2) == 0;
            settings += $" {RandomErrors(random)} sci.resends={(mayDrop ? random.Next(2) : 1000)}";
            SteppedRig rig = SteppedRig.AssertSound(nodes, settings, seed, packets: 300, mayDrop);
            StatGroup stats = rig.Stats();
            resent += stats.Count("sci.resent");
            discarded += stats.Count("sci.discarded");
            dropped += rig.Drops.Count;
        }

        Assert.True(resent > 0 && discarded > 0 && dropped > 0);
    }

    [Fact]
    public void Resting_and_skipping_nodes_change_nothing()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            (SteppedRig quick, SteppedRig literal) = (Run(seed, false), Run(seed, true));
            Assert.Equal(literal.Arrivals, quick.Arrivals);
            Assert.Equal(literal.Stats().Values(), quick.Stats().Values());
        }

        static SteppedRig Run(int seed, bool literal)
        {
            Random random = new(seed);
            (int nodes, string settings) = RandomRing(random);
            SteppedRig rig = new(nodes, seed % 3 == 0 ? $"{settings} {RandomErrors(random)}" : settings);
            ((SciRing)rig.Network).TakesNoShortCuts = literal;
            for (long i = 0, time = 0; i < 80; i++, time += random.Next(3) == 0 ? random.Next(4_000_000) : 0)
            {
                int target = random.Next(nodes);
                rig.Send(new(random.Next(nodes), random.Next(1, 150), 0, 0) { IsResponse = i % 2 == 0 }, target, time);
            }

            rig.Drain();
            return rig;
        }
    }

    [Fact]
    public void A_busy_ring_allocates_nothing()
    {
        SteppedRig rig = new(8, SciRig.Basics);
        rig.Arrivals.Capacity = 2000;
        long allocated = 0;
        for (int round = 0; round < 3; round++)
        {
            for (int i = 0; i < 500; i++) rig.Send(new(i % 8, 80, 0, 0) { IsResponse = i % 3 == 0 }, i % 5);
            long before = GC.GetAllocatedBytesForCurrentThread();
            rig.Run(1_000_000);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // A pool may still grow by an item or two.
        Assert.Equal(1500, rig.Arrivals.Count);
        Assert.InRange(allocated, 0, 1000);
    }

    [Theory]
    [InlineData("cores=4")]
    [InlineData("cores=3 protocol=dir-nonfifo sci.drift=10000 sci.errors.packets=5000")]
    [InlineData("cores=3 protocol=dir-fifo consistency=weak line=128B sci.errors.packets=5000 sci.strobe_interval=5us")]
    public void The_preset_runs_a_program_as_lock_step_does(string changes)
    {
        Settings preset = MachineFile.Load("sci-ring", changes.Split(' ')).Settings;
        string machine = string.Join(' ', preset.Catalogue
            .Where(setting => preset.Text(setting) != setting.DefaultText)
            .Select(setting => $"{setting.Key}={preset.Text(setting)}"));
        RunResult result = LockstepTests.AssertExact(Guests.Workload("fft -n 64 -p 3"), machine).Result;
        Assert.Equal((RunOutcome.Exited, 0), (result.Outcome, result.ExitStatus));
        Assert.True(result.Stats.Count("network.sci.responses.queued") > 0);
    }

    [Theory]
    [InlineData("", "SCI1 SCI2 SCI3 SCI4 SCI5 SCI9 SCI10 SCI11", true)]
    [InlineData("network.clock=200MHz", "SCI1", false)]
    [InlineData("sci.host_waits=1", "SCI4", false)]
    [InlineData("sci.receive_slots=5", "SCI5", false)]
    [InlineData("sci.busy_limit=16", "SCI10", false)]
    [InlineData("sci.echo_timeout=5", "SCI11", false)]
    public void The_directed_claims_match_with_the_chips_numbers_only(string change, string ids, bool match)
    {
        Paper paper = Papers.Load("sci-ring");
        Dictionary<string, (Settings Settings, StatGroup Stats)> runs = [];
        foreach (Claim claim in paper.Claims.Where(claim => ids.Split(' ').Contains(claim.Id)))
            Assert.True(match == (Judgement.Of(claim, Read).Verdict == Verdict.Matches), claim.Id);

        double Read(string run, string statistic)
        {
            if (!runs.TryGetValue(run, out (Settings Settings, StatGroup Stats) result))
            {
                RunRecipe recipe = paper.Runs[run].At(Scale.Quick);
                string[] changes = [.. change.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. recipe.Changes];
                Settings settings = MachineFile.Load(paper.Name, changes).Settings;
                result = runs[run] = (settings, new TrialJob(settings, recipe.Text.Split(' ')).SampleStatistics());
            }

            return statistic == "settings.cores"
                ? result.Settings.Get(MachineSettings.CoresSetting)
                : result.Stats.Value(statistic);
        }
    }

    private static (int Nodes, string Settings) RandomRing(Random random, int leastNodeCycles = 1)
    {
        int nodes = random.Next(1, random.Next(2) == 0 ? 6 : 20);
        string[] hosts = ["0Hz", "66.7MHz", "66.7MHz", "1GHz"];

        // A packet waits at most 25 cycles in each FIFO and the circulation bit need not, so short hops need a longer time-out.
        (int node, int cable) = (random.Next(leastNodeCycles, 9), random.Next(4));
        string timing = random.Next(2) == 0
            ? ""
            : $"sci.node_latency={node} sci.cable_latency={cable} sci.echo_timeout={3 + (25 / (node + cable))}";
        return (nodes, $"{SciRig.Basics} {timing} "
            + $"sci.send_slots={random.Next(1, 5)} sci.receive_slots={random.Next(1, 5)} sci.scrubber={random.Next(nodes)} "
            + $"sci.host_clock={hosts[random.Next(hosts.Length)]} sci.host_waits={random.Next(3)} "
            + $"sci.reservation={random.Next(4) > 0} sci.busy_limit={random.Next(1, 16)} "
            + $"sci.strobe_interval={random.Next(2) * random.Next(500)} network.jitter={random.Next(2) * random.Next(20)}");
    }

    private static string RandomErrors(Random random) =>
        $"sci.errors.packets={random.Next(30_000)} sci.errors.idles={random.Next(2) * random.Next(30_000)} "
        + $"sci.errors.parity={random.Next(30_000)} sci.stay_running=true";
}
