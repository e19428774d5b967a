using Cohsim.Engine;
using Tomlyn.Model;

namespace Cohsim.Experiments.Claims;

/// <summary>A table of a claims file. It refuses keys that it does not know, since a misspelt one would drop a check.</summary>
internal sealed class ClaimTable
{
    private readonly TomlTable _table;
    private readonly string _where;

    /// <summary>The word that stands for <c>{}</c> in this copy of a table with <c>each</c>.</summary>
    private readonly string? _word;

    public ClaimTable(object? table, string where, params string[] keys)
        : this(table, where, word: null, keys)
    {
    }

    private ClaimTable(object? table, string where, string? word, string[] keys)
    {
        (_where, _word) = (where, word);
        _table = table as TomlTable ?? throw Mistake("this must be a table");
        if (_table.Keys.FirstOrDefault(key => !keys.Contains(key)) is { } stray)
            throw Mistake(Spelling.Unknown("key", stray, keys));
    }

    public InputException Mistake(string what) => new($"{_where}: {what}");

    public string Text(string key) => OptionalText(key) ?? throw Mistake($"'{key}' is missing");

    public string? OptionalText(string key) =>
        Find(key) is { } value
        ? (value as string)?.Trim().Replace("{}", _word ?? "{}")
            ?? throw Mistake($"'{key}' must be in quotes")
        : null;

    public bool Flag(string key) => Find(key) is { } value && (value as bool? ?? throw Mistake($"'{key}' must be true or false"));

    public Formula Formula(string key)
    {
        try
        {
            return new(Text(key));
        }
        catch (FormatException problem)
        {
            throw Mistake($"cannot read {Spelling.Quote(Text(key))}: {problem.Message}");
        }
    }

    /// <summary>The tables of a list, each known by its first key. One with <c>each</c> counts once for each word.</summary>
    public IEnumerable<ClaimTable> List(string key, params string[] keys) =>
        (Find(key) is { } list ? (list as System.Collections.IEnumerable)?.Cast<object?>() ?? [list] : [])
        .SelectMany(item => WordsOf(item).Select(word =>
            new ClaimTable(item, $"{_where}, {key} {NameOf(item, keys[0])}", word, [.. keys, "each"])));

    private static string?[] WordsOf(object? table) =>
        NameOf(table, "each") is string words ? [.. words.Split(' ', StringSplitOptions.RemoveEmptyEntries)] : [null];

    private static object? NameOf(object? table, string key) =>
        table is TomlTable fields && fields.TryGetValue(key, out object? name) ? name : null;

    private object? Find(string key) => NameOf(_table, key);
}
