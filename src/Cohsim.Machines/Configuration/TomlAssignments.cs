using Cohsim.Engine;
using Tomlyn;
using Tomlyn.Parsing;

namespace Cohsim.Machines;

/// <summary>The keys of a TOML file, with tables flattened to dotted keys.</summary>
internal static class TomlAssignments
{
    public static List<Assignment> Read(string text, string file)
    {
        List<Assignment> assignments = [];
        List<string> tables = [];
        string name = "";
        int line = 1;
        try
        {
            var parser = TomlParser.Create(RelaxedToml.Normalise(text));
            while (parser.MoveNext())
            {
                switch (parser.Current.Kind)
                {
                    case TomlParseEventKind.PropertyName:
                        name = parser.GetPropertyName();
                        line = Math.Max(line, parser.Current.Line);
                        break;
                    case TomlParseEventKind.StartTable:
                        tables.Add(name);
                        break;
                    case TomlParseEventKind.EndTable:
                        tables.RemoveAt(tables.Count - 1);
                        break;
                    case TomlParseEventKind.String:
                        assignments.Add(new Assignment(Key(), parser.GetString(), $"{file}:{line}"));
                        break;
                    case TomlParseEventKind.StartArray:
                        throw new InputException($"{file}:{line}: {Spelling.Quote(Key())} is given a list; give it one value");
                }
            }
        }
        catch (TomlException problem)
        {
            throw NotToml(problem, text, file, line);
        }

        return assignments;

        // The outermost table is the document, which has no name.
        string Key() => string.Join('.', tables.Skip(1).Append(name));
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
