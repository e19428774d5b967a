using Cohsim.Engine;

namespace Cohsim.Networks;

/// <summary>Random delays of whole cycles, which provoke races. Each source has its own stream.</summary>
internal sealed class Jitter(int nodes, int mostCycles, long period, long seed)
{
    private readonly SeededRandom[] _ofSource =
        [.. Enumerable.Range(0, nodes).Select(node => new SeededRandom(seed, "network", node))];

    public long Next(int source) => _ofSource[source].Below(mostCycles + 1) * period;
}
