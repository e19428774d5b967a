namespace Cohsim.Experiments.Models;

/// <summary>
/// Equations 1 to 10 of Barroso and Dubois. Under snooping every miss and invalidation is one lap, and so is its probe. The
/// paper does not print its directory's model; ours adds a lap and a probe's wait for each further lap, and such a wait for
/// each miss of three hops in one lap.
/// </summary>
/// <param name="Lap">The time of one.</param>
/// <param name="Frame">The time between two slots of a kind.</param>
/// <param name="ProbeSlots">On the whole ring.</param>
/// <param name="BlockSlots">On the whole ring.</param>
internal sealed record SlottedRingModel(double Lap, double Frame, int ProbeSlots, int BlockSlots) : BlockingProcessors
{
    public double LocalMisses { get; init; }

    public double RemoteMisses { get; init; }

    public double Writebacks { get; init; }

    /// <summary>The laps of all misses.</summary>
    public double MissLaps { get; init; }

    public double InvalidationLaps { get; init; }

    public double ThreeHopMisses { get; init; }

    /// <summary>Probes, each weighted by the share of the ring that it crosses.</summary>
    public double ProbeTraffic { get; init; }

    public override double MissLatency => MissTime(Time) / (LocalMisses + RemoteMisses);

    public override double Load =>
        ((ProbeUse(Time) * ProbeSlots) + (BlockUse(Time) * BlockSlots)) / (ProbeSlots + BlockSlots);

    protected override double Stall(double? time) => MissTime(time) + (InvalidationLaps * (Wait(time, ProbeUse) + Lap));

    private double MissTime(double? time) => (LocalMisses * Fetch) + (RemoteMisses * (Fetch + Wait(time, BlockUse)))
        + (MissLaps * Lap) + ((MissLaps + ThreeHopMisses) * Wait(time, ProbeUse));

    private double Wait(double? time, Func<double, double> use) => time is null ? 0 : Frame * (0.5 + Backlog(use(time.Value)));

    private double ProbeUse(double time) => Processors * ProbeTraffic / time / (ProbeSlots / Lap);

    // A block crosses half the ring on average.
    private double BlockUse(double time) => Processors * (RemoteMisses + Writebacks) / time / (2 * BlockSlots / Lap);
}
