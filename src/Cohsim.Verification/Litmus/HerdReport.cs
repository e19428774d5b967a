using System.Text;

namespace Cohsim.Verification.Litmus;

/// <summary>A test's result in the layout of herd7's log. Witnesses are final states here, and executions there.</summary>
internal static class HerdReport
{
    public static string Of(LitmusTest test, LitmusResult result)
    {
        string kind = test.Quantifier switch
        {
            Quantifier.Exists => "Allowed",
            Quantifier.Forall => "Required",
            _ => "Forbidden",
        };
        StringBuilder text = new($"Test {test.Name} {kind}\nStates {result.Outcomes.Count}\n");
        foreach (Outcome outcome in result.Outcomes) text.Append(outcome.Text).Append('\n');

        // "No" and "Never" would be claims about outcomes that were not looked for.
        if (!result.IsComplete) return $"{text}Incomplete\nCondition {test.ConditionText}\n\n";

        (int positive, int negative) = (result.Positive, result.Negative);
        (int agree, int differ) = test.Quantifier == Quantifier.NotExists ? (negative, positive) : (positive, negative);
        return $"{text}{(result.ClaimHolds ? "Ok" : "No")}\nWitnesses\nPositive: {agree} Negative: {differ}\n"
            + $"Condition {test.ConditionText}\nObservation {test.Name} {result.Observation} {positive} {negative}\n\n";
    }
}
