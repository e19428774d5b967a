using Cohsim.Engine;
using Tomlyn;
using Tomlyn.Parsing;

namespace Cohsim.Machines;

/// <summary>The keys of a TOML file, with tables flattened to dotted keys.</summary>
internal static class TomlAssignments
{
    /// <summary>Of a file that may have no lists.</summary>
    public static List<Assignment> Read(string text, string file) => Entries(text, file).ConvertAll(entry => entry.One());

    /// <summary>In the file's order, with the keys of each table of a list after the entry that starts it.</summary>
    public static List<TomlEntry> Entries(string text, string file)
    {
        List<TomlEntry> entries = [];

        // What is open: the prefix of a table's keys, or a list.
        Stack<(string Prefix, TomlEntry? List)> open = [];
        string key = "";
        int line = 1;
        try
        {
            var parser = TomlParser.Create(RelaxedToml.Normalise(text));
            while (parser.MoveNext())
            {
                TomlEntry? list = open.TryPeek(out var inner) ? inner.List : null;
                TomlParseEventKind kind = parser.Current.Kind;
                if (kind == TomlParseEventKind.PropertyName || list is not null) line = Math.Max(line, parser.Current.Line);
                string origin = $"{file}:{line}";
                switch (kind)
                {
                    case TomlParseEventKind.PropertyName:
                        key = inner.Prefix + parser.GetPropertyName();
                        break;
                    case TomlParseEventKind.StartTable when list is not null:
                        if (list.Values.Count == 0) entries.Remove(list);
                        entries.Add(new(list.Key, TomlShape.TableOfList, origin));
                        open.Push((list.Key + ".", null));
                        break;
                    case TomlParseEventKind.StartTable:
                        open.Push((open.Count == 0 ? "" : key + ".", null));
                        break;
                    case TomlParseEventKind.StartArray when list is not null:
                        throw new InputException($"{origin}: {Spelling.Quote(list.Key)} has a list in a list; use one [ ]");
                    case TomlParseEventKind.StartArray:
                        entries.Add(new(key, TomlShape.List, origin));
                        open.Push(("", entries[^1]));
                        break;
                    case TomlParseEventKind.EndTable or TomlParseEventKind.EndArray:
                        open.Pop();
                        break;
                    case TomlParseEventKind.String:
                        if (list is null) entries.Add(list = new(key, TomlShape.Value, origin));
                        list.Values.Add(new(list.Key, parser.GetString(), origin));
                        break;
                }
            }
        }
        catch (TomlException problem)
        {
            throw NotToml(problem, text, file, line);
        }

        return entries;
    }

    private static InputException NotToml(TomlException problem, string text, string file, int lastGoodLine)
    {
        string[] lines = text.TrimEnd().Split('\n');
        int line = Math.Clamp(problem.Line ?? lastGoodLine, 1, lines.Length);
        string cause = (problem.Diagnostics.Count > 0 ? problem.Diagnostics[0].Message : problem.Message).TrimEnd('.', ' ', '\n');
        return new InputException(
            $"{file}:{line}: cannot read {Spelling.Quote(lines[line - 1].Trim())} ({cause}); "
            + "each line is key = value, a [table] or a # comment",
            problem);
    }
}
