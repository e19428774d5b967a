using System.Text;
using Cohsim.Engine;
using Cohsim.Experiments.Models;
using Cohsim.Machines;
using Cohsim.Machines.Traces;
using Cohsim.Protocols.Linked.Trees;

namespace Cohsim.Experiments.Trials;

/// <summary>For Nilsson and Stenström, "Performance Evaluation of Link-Based Cache Coherence Schemes".</summary>
internal static class LinkedTrials
{
    private const int Near = 100, Far = 200;

    private static readonly Statistic
        WriteHops = new("writeHops", "hops", "Those that a write waits for"),
        LinkHops = new("linkHops", "hops", "Those of the last reader, from its data until all is quiet"),
        PerLine = new("perLine", "bits", "Pointers in a line of a cache"),
        PerBlock = new("perBlock", "bits", "Pointers or presence bits beside a block of memory");

    public static IReadOnlyList<Trial> All { get; } =
    [
        new("sharer-hops", SharerHops),
        new("directory-storage", (settings, _, _) => Storage(settings)),
    ];

    /// <summary>For each number of copies in the words, so many caches read a line, and then one more writes it.</summary>
    private static StatGroup SharerHops(Settings settings, IReadOnlyList<string> words, CancellationToken cancellation)
    {
        StatGroup stats = new();
        foreach (int copies in words.Select(int.Parse))
        {
            // Node 0 is the line's home and nothing else, so that every message crosses the network.
            Settings machine = settings.With("cores", $"{copies + 2}");
            long Hops(int readers, string end, Func<StatGroup, long> time)
            {
                string accesses = string.Concat(Enumerable.Range(1, readers).Select(core => $"{core} r 0\n")) + end;
                long Cycles(int latency) =>
                    time(Replay(machine.With("network.latency", $"{latency}"), accesses, cancellation));
                return (Cycles(Far) - Cycles(Near)) / (Far - Near);
            }

            long Unseen(int readers) =>
                readers == 0 ? 0 : Hops(readers, "", run => run.Count("cycles") - run.Histogram("l1d.readMissLatency").Sum);
            StatGroup group = stats.Group($"of{copies}");
            group.Add(WriteHops, Hops(copies, $"{copies + 1} w 0\n", run => run.Histogram("l1d.writeMissLatency").Sum));
            group.Add(LinkHops, Unseen(copies) - Unseen(copies - 1));
        }

        return stats;
    }

    private static StatGroup Replay(Settings machine, string accesses, CancellationToken cancellation)
    {
        using MemoryStream input = new(Encoding.UTF8.GetBytes(accesses));
        ReplayRequest request = new([TraceFiles.StandardInput]) { Serial = true, Input = input };
        RunResult run = TraceReplay.Run(machine.AsPreset(), request, new() { Cancellation = cancellation }).Run;
        cancellation.ThrowIfCancellationRequested();
        return run.Outcome == RunOutcome.Failed ? throw new SimulationException(run.Problem!) : run.Stats;
    }

    private static StatGroup Storage(Settings settings)
    {
        int caches = new MachineSettings(settings).Cores;
        (string, DirectoryStorage)[] schemes =
        [
            ("map", DirectoryStorage.FullMap(caches)),
            ("list", DirectoryStorage.List(caches)),
            ("tree", DirectoryStorage.Tree(caches, settings.Get(TreeProtocol.FanOut))),
        ];
        StatGroup stats = new();
        foreach ((string name, DirectoryStorage storage) in schemes)
        {
            stats.Group(name).Add(PerLine, storage.BitsPerLine);
            stats.Group(name).Add(PerBlock, storage.BitsPerBlock);
        }

        return stats;
    }
}
