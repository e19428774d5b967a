using System.Text;
using System.Text.RegularExpressions;

namespace Cohsim.Machines.Traces;

internal enum Column : byte
{
    Core,
    Operation,
    Address,
    Size,
    Delay,

    /// <summary>Stands in for the core, if no column names that.</summary>
    Thread,
    Pc,
    Unknown,
}

/// <summary>The line of a CSV or TSV trace that names its columns.</summary>
/// <param name="Separator">A blank stands for any run of blanks and tabs.</param>
/// <param name="Columns">What each holds.</param>
internal sealed partial record CsvHeader(byte Separator, Column[] Columns)
{
    /// <summary>What is wrong with the header, if anything.</summary>
    public string? Problem { get; init; }

    /// <summary>Null unless the line names an operation and an address, or is plainly meant to.</summary>
    public static CsvHeader? From(ReadOnlySpan<byte> line)
    {
        string text = Encoding.UTF8.GetString(line);
        foreach (char separator in ",;\t| ")
        {
            string[] names = Split(text, separator);
            Column[] columns = Array.ConvertAll(names, Recognise);
            if (!columns.Contains(Column.Core)) columns.AsSpan().Replace(Column.Thread, Column.Core);
            bool hasUnknown = names.Where((name, at) => columns[at] == Column.Unknown && name.Trim() != "").Any();
            bool isWhole = columns.Contains(Column.Operation) && columns.Contains(Column.Address);
            if (!isWhole && columns.Count(column => column != Column.Unknown) < (hasUnknown ? 3 : 2)) continue;

            // With blanks between its words, any sentence that mentions both would do.
            if (separator == ' ' && hasUnknown) continue;
            return new((byte)separator, columns) { Problem = Judge(columns, hasUnknown) };
        }

        return null;
    }

    private static string? Judge(Column[] columns, bool hasUnknown)
    {
        for (Column column = 0; column <= Column.Delay; column++)
        {
            if (columns.AsSpan().Count(column) > 1) return $"two columns name the {$"{column}".ToLowerInvariant()}; rename one";
        }

        string? missing = !columns.Contains(Column.Address) ? "address"
            : !columns.Contains(Column.Operation) ? "operation"
            : hasUnknown && !columns.Contains(Column.Core) ? "core"
            : null;
        return missing is null ? null : $"no column is named '{missing}'; rename or add one";
    }

    private static string[] Split(string text, char separator)
    {
        if (separator == ' ') return text.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        bool quoted = false;
        return string.Concat(text.Select(letter => (quoted ^= letter == '"') || letter != separator ? letter : '\n')).Split('\n');
    }

    private static Column Recognise(string name) =>
        Unit().Replace(string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant(), "") switch
        {
            "core" or "cpu" or "processor" or "proc" => Column.Core,
            "thread" or "tid" => Column.Thread,
            "operation" or "op" or "type" or "access" or "accesstype" or "rw" => Column.Operation,
            "address" or "addr" => Column.Address,
            "size" or "bytes" => Column.Size,
            "delay" => Column.Delay,
            "pc" or "ip" => Column.Pc,
            _ => Column.Unknown,
        };

    [GeneratedRegex("(?<=..)(hex|bytes|cycles|id)$")]
    private static partial Regex Unit();
}
