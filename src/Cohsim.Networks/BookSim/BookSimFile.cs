using System.Text.Json;
using Cohsim.Engine;

namespace Cohsim.Networks.BookSim;

/// <summary>Reads a BookSim 2 configuration: <c>key = value;</c> in any layout, with comments after <c>//</c>.</summary>
/// <param name="Keys">Every key, resolved.</param>
/// <param name="Curve">If the file is the result of a curve, what that says of its rates.</param>
internal sealed record BookSimFile(Settings Keys, string? Curve)
{
    /// <param name="path">The file, or the result of an earlier run of one.</param>
    /// <param name="overrides">Each <c>KEY=VALUE</c>; they win over the file.</param>
    /// <exception cref="InputException">It is malformed, or has a key or a value that is not modelled.</exception>
    public static BookSimFile Read(string path, IEnumerable<string> overrides)
    {
        string text = TextFile.Read(path, "BookSim configuration"), name = Spelling.Printable(path);
        string? curve = null;
        List<(string Key, string Value, string Origin)> given =
        [
            .. text.AsSpan().TrimStart() is ['{', ..] ? Recorded(text, name, out curve) : Statements(text, name),
            .. overrides.Select(one => Parse(one.TrimEnd(';'), "--set")),
        ];

        // Only a key's last value is judged, so that an override can put right what a file asks for.
        Dictionary<string, int> last = [];
        foreach ((int index, (string key, _, _)) in given.Index()) last[Spelling.Fold(key)] = index;
        Settings settings = new(BookSimKeys.All);

        // If the topology is not modelled, it is no use to mend the rest.
        IEnumerable<int> order = last.Values.OrderBy(index => (given[index].Key != BookSimKeys.Topology.Key, index));
        foreach ((string key, string value, string origin) in order.Select(index => given[index]))
        {
            settings = settings.Find(key) is not null
                ? settings.With(key, value, origin)
                : throw new InputException(
                    $"{origin}: {Spelling.Unknown("BookSim key", key, BookSimKeys.All.Select(known => known.Key))}");
        }

        return new(settings, curve);
    }

    private static IEnumerable<(string, string, string)> Statements(string text, string name)
    {
        string[] statements = string.Join('\n', text.Split('\n').Select(line => line.Split("//")[0])).Split(';');
        for (int index = 0, line = 1; index < statements.Length; line += statements[index++].AsSpan().Count('\n'))
        {
            string statement = statements[index], trimmed = statement.TrimStart();
            if (trimmed == "") continue;
            string origin = $"{name}:{line + statement.AsSpan(..^trimmed.Length).Count('\n')}";
            if (index == statements.Length - 1 || trimmed.AsSpan().Count('=') > 1)
                throw new InputException($"{origin}: {Spelling.Quote(trimmed.Split('\n')[0].Trim())} needs a ';' after it");
            yield return Parse(trimmed, origin);
        }
    }

    private static (string, string, string)[] Recorded(string text, string name, out string? curve)
    {
        try
        {
            var result = JsonElement.Parse(text);
            _ = result.GetProperty("booksim");
            curve = result.TryGetProperty("curve", out JsonElement rates) ? rates.GetString() : null;
            return [.. result.GetProperty("settings").EnumerateObject()
                .Select(key => (key.Name, Value: key.Value.ToString(), name)).Where(key => key.Value != "")];
        }
        catch (Exception problem) when (problem is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw new InputException($"{name} is neither a BookSim configuration nor a whole result of one", problem);
        }
    }

    private static (string Key, string Value, string Origin) Parse(string statement, string origin) =>
        statement.Split('=', StringSplitOptions.TrimEntries) is [{ Length: > 0 } key, string value]
            ? (key, value, origin)
            : throw new InputException($"{origin}: cannot read {Spelling.Quote(statement.Trim())}; write KEY=VALUE");
}
