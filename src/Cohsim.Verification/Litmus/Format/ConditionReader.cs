namespace Cohsim.Verification.Litmus;

/// <summary>Reads a proposition. From loosest to tightest, as in herd7, the operators are \/, /\, => and not.</summary>
internal sealed class ConditionReader(Tokens tokens, PlaceReader places, Symbols symbols)
{
    public const int MostDepth = 100;

    public Proposition Read() => ReadJunction(all: false, depth: 0);

    private Proposition ReadJunction(bool all, int depth)
    {
        List<Proposition> parts = [];
        do parts.Add(all ? ReadImplication(depth) : ReadJunction(all: true, depth));
        while (tokens.Accept(all ? @"/\" : @"\/"));
        return parts.Count == 1 ? parts[0] : new Junction(all, parts);
    }

    private Proposition ReadImplication(int depth)
    {
        Proposition first = ReadOperand(depth);
        return tokens.Accept("=>") ? new Implication(first, ReadImplication(depth + 1)) : first;
    }

    private Proposition ReadOperand(int depth)
    {
        if (depth > MostDepth) throw tokens.Refuse(tokens.Next.Line, $"the condition is nested more than {MostDepth} deep");
        if (tokens.Accept("true")) return Proposition.True;
        if (tokens.Accept("false")) return new Junction(All: false, []);
        if (tokens.Accept("not") || tokens.Accept("~")) return new Negation(ReadOperand(depth + 1));
        if (!tokens.Accept("(")) return ReadComparison();
        Proposition inner = ReadJunction(all: false, depth + 1);
        tokens.Expect(")");
        return inner;
    }

    private Proposition ReadComparison()
    {
        Place place = places.ReadPlace();
        if (tokens.Accept("=") || tokens.Accept("==")) return ReadEqual(place);
        if (tokens.Accept("!=") || tokens.Accept("<>")) return new Negation(ReadEqual(place));
        throw tokens.Expected("'=' or '!='");
    }

    private Proposition ReadEqual(Place place)
    {
        if (tokens.Accept("*") || tokens.Next.Text == "[" || places.AtRegister) return new SameValue(place, places.ReadPlace());
        ulong value = places.ReadValue();
        return new HasValue(place, symbols.Cast(place, value), symbols.AddressText(value) ?? $"{(long)value}");
    }
}
