using System.Text;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Verification.Checking;

/// <summary>A check's result for a person to read.</summary>
internal static class CheckText
{
    public static string Of(CheckResult result)
    {
        CheckRequest request = result.Request;
        var text = new StringBuilder();
        text.Append($"{result.Protocol.Name}: {Spelling.Hyphenate($"{result.Verdict}")}\n");
        text.Append($"  machine   {Several(request.Caches, "cache")}")
            .Append(request.Lines is int lines ? $" of {Several(lines, "line")}" : "")
            .Append(result.Clusters > 0 ? $" in {Several(result.Clusters, "cluster")}" : "")
            .Append($", {Several(request.Addresses, "address", "addresses")}, {Several(request.Values, "value")}, ")
            .Append($"{Several(request.Homes, "home")}, order {Spelling.Hyphenate($"{result.Order}")}")
            .Append(result is { Clusters: 0, Protocol.Traits: { OrderedNetworks: { } ordered, VirtualNetworks: var names } }
                ? $" on {string.Join(" and ", ordered.Select(network => names[network]))}"
                : "")
            .Append(result.Protocol.Traits.Backlog is int backlog ? $", backlog {backlog}" : "")
            .Append(result.Protocol.HasAtomicStores ? "" : ", stores not atomic")
            .Append(result.Protocol.Traits.Probes == ProbeSenders.None ? "" : ", ring")
            .Append(result.Protocol.Traits.Snoops ? ", split bus\n" : "\n");
        text.Append($"  searched  {result.States:N0} states, {result.Transitions:N0} transitions, depth {result.Depth}")
            .Append(result.StarvationStates is long more ? $"; {more:N0} states for starvation" : "")
            .Append($"; {result.Seconds:0.0} s\n");
        if (result.LinesApart) text.Append("            of one line for all, as none can hold up another; see --interleave\n");
        if (result.Verdict == Verdict.Verified) AppendProof(text, result);
        if (result.Verdict == Verdict.Incomplete) text.Append($"  stopped   {result.Problem}\n");
        if (result.Counterexample is { } trace)
        {
            text.Append($"\n{MessageChart.Draw(trace, request, result.Clusters)}\nAt the end:\n");
            foreach (string line in trace.Ending) text.Append($"  {line}\n");
            text.Append($"\n{Spelling.Hyphenate($"{trace.Violation.Kind}")}: {trace.Violation.Text}\n");
        }

        return Spelling.Printable(text.ToString());
    }

    private static void AppendProof(StringBuilder text, CheckResult result)
    {
        bool atomic = result.Protocol.HasAtomicStores;
        string values = atomic ? "reads see the last write" : "no core goes back in one order of writes";
        List<string> properties = [values, "no missing rule", "no deadlock", "progress"];
        if (result.Protocol.Traits.SingleWriter) properties.Insert(0, atomic ? "one writer or many readers" : "one writer");
        if (result.StarvationStates is not null) properties.Add("no starvation");
        text.Append($"  holds     {string.Join(", ", properties)}\n");
        foreach ((string name, _) in result.Protocol.Invariants) text.Append($"            {name}\n");
        int never = result.Rules.NeverFired.Count(), all = result.Rules.All.DistinctBy(rule => rule.Cell).Count();
        string outOf = result.Clusters == 0 ? $" of {all}" : "";
        text.Append($"  rules     {all - never}{outOf} fired{(never > 0 ? "; these never did:" : "")}\n");
        foreach (string line in RuleText.NeverFired(result.Rules)) text.Append($"            {line}\n");
    }

    private static string Several(int count, string one, string? many = null) =>
        $"{count} {(count == 1 ? one : many ?? one + "s")}";
}
