namespace Cohsim.Verification.Litmus;

/// <summary>In rising order of weight: a run of many tests has the last verdict that any of them has.</summary>
internal enum LitmusVerdict
{
    /// <summary>Every outcome is listed, and none is forbidden.</summary>
    Verified,

    /// <summary>The search was cut short, so there may be more outcomes.</summary>
    Incomplete,

    /// <summary>The protocol failed, or an outcome is one that the test's forall or ~exists forbids.</summary>
    Violated,

    /// <summary>The test is malformed or not supported.</summary>
    Refused,
}

/// <summary>A final state as herd7 prints it, and whether the test's condition holds there.</summary>
internal readonly record struct Outcome(string Text, bool Satisfies);

/// <param name="Path">The test's file.</param>
/// <param name="Verdict">What came of it.</param>
/// <param name="Problem">Why it is not verified, beginning with the path.</param>
internal sealed record LitmusResult(string Path, LitmusVerdict Verdict, string? Problem)
{
    /// <summary>Null if it was refused or never begun.</summary>
    public LitmusTest? Test { get; init; }

    public IReadOnlyList<Outcome> Outcomes { get; init; } = [];

    /// <summary>Whether the outcomes are all that there are.</summary>
    public bool IsComplete { get; init; }

    public long States { get; init; }

    /// <summary>If the protocol failed: the steps on one line that lead there.</summary>
    public IReadOnlyList<string> Counterexample { get; init; } = [];

    public int Positive => Outcomes.Count(outcome => outcome.Satisfies);

    public int Negative => Outcomes.Count - Positive;

    /// <summary>Whether what the test claims of its condition is so, which herd7 reports as Ok.</summary>
    public bool ClaimHolds => Test?.Quantifier switch
    {
        Quantifier.Exists => Positive > 0,
        Quantifier.NotExists => Positive == 0,
        _ => Negative == 0,
    };

    public string Observation => Positive == 0 ? "Never" : Negative == 0 ? "Always" : "Sometimes";
}
