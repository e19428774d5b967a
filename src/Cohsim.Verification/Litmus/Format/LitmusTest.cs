namespace Cohsim.Verification.Litmus;

internal enum Quantifier
{
    Exists,
    NotExists,
    Forall,
}

/// <summary>A few threads, their initial state, and a question about their final states.</summary>
/// <param name="Path">The file, for messages.</param>
/// <param name="Name">As its first line gives it.</param>
/// <param name="Threads">Each thread's instructions.</param>
/// <param name="Symbols">The variables, with types and initial values.</param>
/// <param name="Shown">What a final state lists, in herd7's order.</param>
/// <param name="Filter">Final states that do not satisfy it are left out.</param>
/// <param name="Quantifier">What is claimed of the condition.</param>
/// <param name="Condition">What is asked of each final state.</param>
internal sealed record LitmusTest(
    string Path,
    string Name,
    IReadOnlyList<ThreadCode> Threads,
    Symbols Symbols,
    IReadOnlyList<Place> Shown,
    Proposition Filter,
    Quantifier Quantifier,
    Proposition Condition)
{
    public string ConditionText =>
        $"{Quantifier switch { Quantifier.Exists => "exists", Quantifier.Forall => "forall", _ => "~exists" }} ({Condition})";
}

/// <param name="Statements">The instructions.</param>
/// <param name="Labels">The index of the instruction that follows each label.</param>
internal sealed record ThreadCode(IReadOnlyList<Statement> Statements, IReadOnlyDictionary<string, int> Labels);

/// <summary>A register of a thread, or a variable in memory.</summary>
/// <param name="Thread">Of a register.</param>
/// <param name="Index">The register's number, or the variable's among the symbols.</param>
/// <param name="Variable">Null for a register.</param>
internal readonly record struct Place(int Thread, int Index, string? Variable = null)
{
    public bool IsRegister => Variable is null;

    public static IEnumerable<Place> InOrder(IEnumerable<Place> places) => places.Distinct()
        .OrderBy(place => place.Variable, StringComparer.Ordinal).ThenBy(place => place.Thread).ThenBy(place => place.Index);

    public override string ToString() => IsRegister ? $"{Thread}:x{Index}" : $"[{Variable}]";
}
