using Cohsim.Engine;
using Cohsim.Experiments.Models;
using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Machines.Coherence;
using Cohsim.Networks;
using Cohsim.Networks.Buses;
using Cohsim.Networks.Slotted;
using Cohsim.Networks.Traffic;
using Cohsim.Protocols;

namespace Cohsim.Experiments.Trials;

/// <summary>For Barroso and Dubois, "Performance Evaluation of the Slotted Ring Multiprocessor".</summary>
internal static class SlottedRingTrials
{
    private const double Nanosecond = 1000;

    private static readonly Statistic
        Spacing = new("spacing", "ns", "The least time between two probes for even lines, of a stream from one node"),
        Lap = new("lap", "ns", "The time of a head from a node to the opposite one and back, without the waits for slots"),
        Latency = new("latency", "ns", "The mean time of a miss"),
        Utilization = new("utilization", "fraction", "The share of time in which a processor waits for no miss or upgrade"),
        Load = new("load", "fraction", "The share of the slots that are full, or of the time that a bus is taken"),
        Iterations = new("iterations", "steps", "Of the paper's way to solve the model");

    public static IReadOnlyList<Trial> All { get; } =
    [
        new("slot-timing", (settings, _, _) => TimeSlots(new(settings))),
        new("slot-model", Extrapolate),
    ];

    private static StatGroup TimeSlots(MachineSettings machine)
    {
        const int Stream = 16;
        int far = machine.Cores / 2;
        List<long> stream = Carry(machine, [.. Enumerable.Repeat((0, far), Stream)], out _, out _);
        Carry(machine, [(0, far), (far, 0)], out SlottedRing ring, out StatGroup both);
        double tail = ring.Plan.Clock.TimeOf(ring.Frames.ProbeStages - 1);
        double leg = ((both.Value("latency") - both.Value("sourceQueueing")) * machine.Clock.Period) - tail;
        StatGroup stats = new();
        stats.AddReal(Spacing, stream.Zip(stream.Skip(1), (first, next) => next - first).Min() / Nanosecond);
        stats.AddReal(Lap, 2 * leg / Nanosecond);
        return stats;
    }

    private static List<long> Carry(
        MachineSettings machine, (int From, int To)[] probes, out SlottedRing ring, out StatGroup stats)
    {
        Arrivals sink = new();
        ring = RingOf(machine, sink);
        foreach ((int from, int to) in probes) ring.Send(new(from, ring.Plan.HeaderBytes, Class: 0, Tag: 0), to, 0, 0);
        while (ring.UnderWay > 0) ring.Step();
        ring.Report(stats = new(), sink.Times[^1]);
        return sink.Times;
    }

    private static SlottedRing RingOf(MachineSettings machine, IPacketSink sink)
    {
        int header = (int)machine.Values.Get(Fabric.HeaderSize);
        NetworkPlan plan = new(machine.Values, machine.Cores, machine.Clock, sink)
        {
            HeaderBytes = header,
            MostBytes = header + machine.LineBytes,
        };
        return NetworkSettings.Build(plan) as SlottedRing
            ?? throw machine.Values.Refuse($"this trial needs the topology {SlotSettings.Topology}", NetworkSettings.Shape);
    }

    /// <summary>Counts from a run at one clock feed the model, which must foretell a run at another.</summary>
    /// <param name="settings">The machine that is foretold.</param>
    /// <param name="words">The clock of the first run, a workload, and its arguments.</param>
    /// <param name="cancellation">Ends both runs.</param>
    private static StatGroup Extrapolate(Settings settings, IReadOnlyList<string> words, CancellationToken cancellation)
    {
        GuestProgram program = Workloads.Find(words[1])! with { Arguments = [.. words.Skip(2)] };
        MachineSettings machine = new(settings);
        bool onBus = machine.Protocol.Traits.Snoops;
        StatGroup counted = Run(settings.With(MachineSettings.Frequency.Key, words[0])), run = Run(settings), stats = new();
        BlockingProcessors model = ModelOf(machine, counted);
        StatGroup modelled = stats.Group("model"), simulated = stats.Group("simulated");
        modelled.AddReal(Latency, model.MissLatency);
        modelled.AddReal(Utilization, model.Utilization);
        modelled.AddReal(Load, model.Load);
        modelled.Add(Iterations, model.Iterations);
        double waited = Sum(run, "l1d.readMissLatency") + Sum(run, "l1d.writeMissLatency");
        simulated.AddReal(Latency, waited / Misses(run) * machine.Clock.Period / Nanosecond);
        simulated.AddReal(Utilization, BusyCycles(run, machine.Cores) / run.Count("cycles"));
        simulated.AddReal(Load, run.Value(onBus ? "network.bus.dataUse" : "network.ring.slotUse"));
        return stats;

        StatGroup Run(Settings chosen)
        {
            RunResult result = Simulation.Run(chosen, program, new() { Cancellation = cancellation });
            cancellation.ThrowIfCancellationRequested();
            return result is { Outcome: RunOutcome.Exited, ExitStatus: 0 }
                ? result.Stats
                : throw new SimulationException(result.Problem ?? $"{program.Name} ended with status {result.ExitStatus}");
        }
    }

    private static BlockingProcessors ModelOf(MachineSettings machine, StatGroup run)
    {
        int cores = machine.Cores;
        ControllerSettings timing = new(machine, new(machine));
        double busy = BusyCycles(run, cores) * machine.Clock.Period / Nanosecond, misses = Misses(run) / cores;
        double fetch = (timing.HomeLatency + timing.HomeReadTime) / Nanosecond, upgrades = Each("l1d.upgrades");
        Clock clock = NetworkSettings.ClockFor(machine.Values, machine.Clock);
        double cycle = clock.Period / Nanosecond;
        if (machine.Protocol.Traits.Snoops)
        {
            double flits = (double)(machine.Values.Get(Fabric.HeaderSize) + machine.LineBytes)
                / machine.Values.Get(NetworkSettings.LinkWidth);
            return new SplitBusModel(BusSettings.From(machine.Values, clock).Latency * cycle, Math.Ceiling(flits) * cycle)
            {
                Processors = cores,
                Busy = busy,
                Fetch = fetch,
                Misses = misses,
                Invalidations = upgrades,
                Writebacks = Each("l1d.writebacks"),
            };
        }

        Frames ring = RingOf(machine, new Arrivals()).Frames;
        SlottedRingModel snooping = new(ring.Stages * cycle, ring.Length * cycle, ring.Count * ring.ProbeLanes, ring.Count)
        {
            Processors = cores,
            Busy = busy,
            Fetch = fetch,
            RemoteMisses = misses,
            Writebacks = Each("memory.writes"),
            MissLaps = misses,
            InvalidationLaps = upgrades,
            ProbeTraffic = misses + upgrades,
        };
        return machine.Protocol.Traits.Probes == ProbeSenders.All ? snooping : snooping with
        {
            LocalMisses = Each("laps.local"),
            RemoteMisses = misses - Each("laps.local"),
            MissLaps = Sum(run, "laps.ofMisses") / cores,
            InvalidationLaps = Sum(run, "laps.ofUpgrades") / cores,
            ThreeHopMisses = Each("laps.dirty"),
            ProbeTraffic = Each("network.ring.probes.traffic"),
        };

        double Each(string statistic) => run.Value(statistic) / cores;
    }

    private static double Sum(StatGroup run, string histogram) => run.Value(histogram) * run.Count(histogram);

    private static double Misses(StatGroup run) => run.Count("l1d.readMisses") + run.Count("l1d.writeMisses");

    // The model has all processors run for the whole time, so waiting at a barrier counts as computing.
    private static double BusyCycles(StatGroup run, int cores) =>
        run.Count("cycles") - ((double)(run.Count("time.readStall") + run.Count("time.writeStall")) / cores);

    private sealed class Arrivals : IPacketSink
    {
        public List<long> Times { get; } = [];

        public void Arrives(int tag, int node, long time) => Times.Add(time);
    }
}
