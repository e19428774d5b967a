using Cohsim.Engine;

namespace Cohsim.Machines;

internal enum TomlShape
{
    Value,
    List,

    /// <summary>The start of one table of a list, as in <c>[[case]]</c>. It has no values.</summary>
    TableOfList,
}

/// <summary>A dotted key of a TOML file, where it stands, and what it is given.</summary>
internal sealed class TomlEntry(string key, TomlShape shape, string origin)
{
    public string Key => key;

    public TomlShape Shape => shape;

    public string Origin => origin;

    /// <summary>Each with its own line.</summary>
    public List<Assignment> Values { get; } = [];

    /// <param name="advice">What to do about a list.</param>
    /// <exception cref="InputException">The key is given a list.</exception>
    public Assignment One(string advice = "give it one value") =>
        shape == TomlShape.Value ? Values[0] : throw Refuse($"{Spelling.Quote(key)} is given a list; {advice}");

    public InputException Refuse(string problemAndCure) => new($"{origin}: {problemAndCure}");
}
