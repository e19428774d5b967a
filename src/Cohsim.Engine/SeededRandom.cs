namespace Cohsim.Engine;

/// <summary>
/// One component's random stream: SplitMix64 (Steele, Lea and Flood, "Fast Splittable Pseudorandom Number
/// Generators"), started from the run's seed and the component's name, so that no stream depends on another.
/// </summary>
internal sealed class SeededRandom
{
    private ulong _state;

    public SeededRandom(long seed, string component, int index = 0)
    {
        _state = (ulong)seed;
        foreach (char letter in component) _state = Next() ^ letter;
        _state = Next() ^ (uint)index;
        _state = Next();
    }

    public ulong Next()
    {
        ulong bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    /// <summary>A number from 0 to <paramref name="count"/> - 1.</summary>
    public int Below(int count) => (int)Math.BigMul(Next(), (ulong)count, out _);
}
