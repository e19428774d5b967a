namespace Cohsim.Bench;

/// <summary>A part of the table that can be chosen.</summary>
internal enum Row
{
    Stencil,
    Scatter,
    Flit,
    Net,
    Scale,
    Startup,
    Check,
    Replay,
    Protocols,
}

/// <summary>A peer's recorded time for some work, and how many times faster Cohsim should be.</summary>
/// <param name="Work">The guest command, or the BookSim keys.</param>
/// <param name="PeerYards">The peer's time.</param>
/// <param name="First">The ratio that a part must reach when first built.</param>
/// <param name="Target">The ratio at which tuning ends.</param>
internal sealed record Goal(string Work, int PeerYards, int First, int Target);

/// <summary>The peers' figures: gem5 24.0.0.1 and BookSim 2 (28f43299), timed on an AMD EPYC where a yard was 0.55 s.</summary>
internal static class Goals
{
    public const long ScaleUpdates = 8_192_000, ScalePeakBytes = 1_500_000_000;
    public const int StartUpYards = 1;

    /// <summary>The accesses a second that a replay of hits should reach.</summary>
    public const double ReplayRate = 10e6;

    /// <summary>How much more memory a trace that is ten times as long may take.</summary>
    public const double ReplayGrowth = 0.05;

    /// <summary>How far our instruction and miss counts may lie from gem5's.</summary>
    public const double CountTolerance = 0.10;

    /// <summary>How many times <c>dir-mesi</c>'s host time for a message another protocol may take.</summary>
    public const double ProtocolFactor = 2;

    /// <summary>In BookSim's words, an 8 by 8 mesh with uniform traffic.</summary>
    public const string NetKeys = "topology=mesh k=8 n=2 routing_function=dor routing_delay=0 credit_delay=1 num_vcs=4 "
        + "vc_buf_size=4 traffic=uniform packet_size=5 injection_rate_uses_flits=1 sim_type=latency warmup_periods=2";

    /// <summary>Against gem5's simple network, with its instructions and its L1D misses, upgrades included.</summary>
    public static readonly (Row Row, Goal Goal, long Instructions, long Misses)[] Packet =
    [
        (Row.Stencil, new("stencil 16 514 100", 1660, 60, 250), 370_000_000, 7_200_000),
        (Row.Scatter, new("scatter 16 65536 500000", 660, 30, 100), 152_000_000, 7_600_000),
    ];

    /// <summary>Against gem5 with Garnet, with its instructions.</summary>
    public static readonly (Goal Goal, long Instructions)[] Flit =
    [
        (new("stencil 16 514 100", 3140, 30, 100), 370_000_000),
        (new("scatter 16 65536 500000", 1580, 20, 60), 152_000_000),
    ];

    /// <summary>Against BookSim, with these keys after <see cref="NetKeys"/>, and the cycles that it simulated.</summary>
    public static readonly (Goal Goal, long Cycles)[] Net =
    [
        (new("injection_rate=0.02 sample_period=200000", 27, 8, 20), 1_000_000),
        (new("injection_rate=0.26 sample_period=40000", 43, 8, 20), 200_000),
        (new("k=32 injection_rate=0.05 sample_period=3000", 65, 8, 20), 15_400),
    ];
}
