using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

/// <summary>What all controllers lend to the rule at hand, as only one runs at a time: spare sets, and the counters.</summary>
internal sealed class RuleServices(MachineSettings machine)
{
    private readonly IReadOnlyList<Statistic> _counters = machine.Protocol.Traits.Counters;
    private readonly long[] _counts = new long[machine.Protocol.Traits.Counters.Count];
    private readonly NodeSets _spare = new(machine.Cores), _predicted = new(machine.Cores);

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
