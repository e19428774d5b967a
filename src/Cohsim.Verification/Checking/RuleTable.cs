using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>A protocol's rules as its code has them: what each did in the search, or else what it does when probed.</summary>
internal sealed class RuleTable(BoundProtocol protocol, IEnumerable<RuleCoverage> coverage)
{
    /// <summary>The cache's, the bridge's and the home's, by state and event.</summary>
    public IReadOnlyList<Rule> All => field ??= Collect();

    public IEnumerable<Rule> NeverFired => All.Where(rule => !rule.Fired);

    private List<Rule> Collect()
    {
        HashSet<Rule> fired = [.. coverage.SelectMany(seen => seen.Rules)];
        var probe = new RuleProbe(protocol);
        IEnumerable<Rule> others = probe.Cells().Except(fired.Select(rule => rule.Cell)).Select(probe.Try).OfType<Rule>();
        return
        [
            .. fired.Concat(others)
                .OrderBy(rule => (rule.Cell.Party, rule.Cell.State, rule.Cell.Trigger < Trigger.Read, rule.Cell.Trigger))
                .ThenBy(rule => $"{rule.Next} {rule.Actions}", StringComparer.Ordinal),
        ];
    }
}
