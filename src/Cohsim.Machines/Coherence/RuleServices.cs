using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>What a domain lends to the rule at hand, as only one runs at a time: spare sets, and the counters.</summary>
internal sealed class RuleServices(ProtocolTraits traits, int caches)
{
    private readonly IReadOnlyList<Statistic> _counters = traits.Counters;
    private readonly long[] _counts = new long[traits.Counters.Count];
    private readonly NodeSets _spare = new(caches), _predicted = new(caches);

    public NodeSet NewSet() => Emptied(_spare[0]);

    public NodeSet NewPrediction() => Emptied(_predicted[0]);

    public void Count(int counter) => _counts[counter]++;

    public void Report(StatGroup stats)
    {
        for (int counter = 0; counter < _counts.Length; counter++)
            stats.Group("protocol").Add(_counters[counter], _counts[counter]);
    }

    private static NodeSet Emptied(NodeSet set)
    {
        set.Clear();
        return set;
    }
}
