using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>What a network that runs alone knows of the machine around it.</summary>
/// <param name="Settings">Those of the network and of the traffic.</param>
/// <param name="Nodes">How many nodes send and receive.</param>
/// <param name="CoreClock">Their clock, in which times are given and reported.</param>
/// <param name="Seed">Seeds all randomness.</param>
internal sealed record TrafficPlan(Settings Settings, int Nodes, Clock CoreClock, long Seed)
{
    /// <summary>The core cycle at which the run is given up; null for none.</summary>
    public long? MaxCycles { get; init; }

    /// <inheritdoc cref="NetworkPlan.HeaderBytes"/>
    public int HeaderBytes { get; init; }

    public Func<NetworkPlan, Network> Build { get; init; } = NetworkSettings.Build;

    /// <summary>A duration in picoseconds, rounded up to whole core cycles.</summary>
    public long Time(Setting<Duration> setting) => CoreClock.TimeOf(Settings.Cycles(setting, CoreClock));

    /// <summary>A stream for each node, so that what one node does cannot change what another draws.</summary>
    public SeededRandom[] Streams(string purpose) =>
        [.. Enumerable.Range(0, Nodes).Select(node => new SeededRandom(Seed, purpose, node))];
}
