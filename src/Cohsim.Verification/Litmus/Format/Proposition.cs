namespace Cohsim.Verification.Litmus;

/// <summary>A condition on a final state. Its text is the one that herd7 prints.</summary>
internal abstract record Proposition
{
    public static Proposition True { get; } = new Junction(All: true, []);

    public abstract IEnumerable<Place> Places { get; }

    /// <param name="state">The value of each place, cast to its type.</param>
    public abstract bool Holds(Func<Place, ulong> state);

    protected static string Bracketed(Proposition part, bool needed) => needed ? $"({part})" : $"{part}";
}

/// <summary>A place has a value, which is given cast to the place's type, and as text.</summary>
internal sealed record HasValue(Place Place, ulong Value, string Text) : Proposition
{
    public override IEnumerable<Place> Places => [Place];

    public override bool Holds(Func<Place, ulong> state) => state(Place) == Value;

    public override string ToString() => $"{Place}={Text}";
}

internal sealed record SameValue(Place Left, Place Right) : Proposition
{
    public override IEnumerable<Place> Places => [Left, Right];

    public override bool Holds(Func<Place, ulong> state) => state(Left) == state(Right);

    public override string ToString() => $"{Left}={Right}";
}

internal sealed record Negation(Proposition Part) : Proposition
{
    public override IEnumerable<Place> Places => Part.Places;

    public override bool Holds(Func<Place, ulong> state) => !Part.Holds(state);

    public override string ToString() => $"not ({Part})";
}

/// <summary>All of the parts hold, or any of them does.</summary>
internal sealed record Junction(bool All, IReadOnlyList<Proposition> Parts) : Proposition
{
    public override IEnumerable<Place> Places => Parts.SelectMany(part => part.Places);

    public override bool Holds(Func<Place, ulong> state) =>
        All ? Parts.All(part => part.Holds(state)) : Parts.Any(part => part.Holds(state));

    public override string ToString() => Parts.Count == 0
        ? (All ? "true" : "false")
        : string.Join(All ? @" /\ " : @" \/ ", Parts.Select(part => Bracketed(part, NeedsBrackets(part))));

    private bool NeedsBrackets(Proposition part) =>
        part is Implication || (All && part is Junction { All: false, Parts.Count: > 0 });
}

internal sealed record Implication(Proposition If, Proposition Then) : Proposition
{
    public override IEnumerable<Place> Places => If.Places.Concat(Then.Places);

    public override bool Holds(Func<Place, ulong> state) => !If.Holds(state) || Then.Holds(state);

    public override string ToString() =>
        $"{Bracketed(If, If is Junction { Parts.Count: > 0 })} => {Bracketed(Then, Then is Junction { Parts.Count: > 0 })}";
}
