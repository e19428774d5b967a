using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>Something that happens in each trial with one probability.</summary>
internal readonly struct Chance(double probability)
{
    private readonly double _perLogOfMiss = probability < 1 ? 1 / Math.Log(1 - probability) : 0;

    public bool Happens(SeededRandom random) => Uniform(random) <= probability;

    /// <summary>The trials up to and including the next in which it happens: the geometric distribution, by inversion.</summary>
    public long Gap(SeededRandom random) => 1 + (long)(Math.Log(Uniform(random)) * _perLogOfMiss);

    /// <summary>Above 0, and at most 1.</summary>
    private static double Uniform(SeededRandom random) => (long)((random.Next() >> 11) + 1) * (1.0 / (1L << 53));
}
