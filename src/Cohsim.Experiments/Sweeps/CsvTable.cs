using System.Text.RegularExpressions;
using Cohsim.Engine;
using nietras.SeparatedValues;

namespace Cohsim.Experiments.Sweeps;

/// <summary>Cells under headings, as a CSV file has them.</summary>
internal sealed partial record CsvTable(IReadOnlyList<string> Columns, IReadOnlyList<string[]> Rows)
{
    private static readonly Sep Comma = new(',');

    /// <summary>Where a spreadsheet could start a formula. In some languages it also cuts cells at semicolons.</summary>
    [GeneratedRegex("""(?<=^|;)(?=[\s"]*[-=+@\uFF0B\uFF0D\uFF1D\uFF20])""")]
    private static partial Regex FormulaStart { get; }

    /// <summary>The cell for a user's text: one line, with an apostrophe before what would be a formula.</summary>
    public static string Text(string text) => FormulaStart.Replace(Spelling.Printable(text).Replace("\n", "\\n"), "'");

    /// <summary>The cell for a number: its shortest exact form, or empty.</summary>
    public static string Number(double? number) => number switch
    {
        null => "",
        { } whole when double.IsInteger(whole) => whole.ToString("F0"),
        { } fraction => fraction.ToString("R"),
    };

    /// <exception cref="InvalidDataException">The rows are not of one length.</exception>
    public static CsvTable Parse(string csv)
    {
        using SepReader reader = Comma.Reader(options => options with { HasHeader = false, Unescape = true }).FromText(csv);
        List<string[]> rows = [];
        foreach (SepReader.Row row in reader) rows.Add(row[..].ToStringsArray());
        return rows.Count > 0 ? new(rows[0], rows[1..]) : throw new InvalidDataException("The table is empty.");
    }

    /// <summary>Several tables as one, with a first column that says where each row is from.</summary>
    public static CsvTable Join(string heading, IReadOnlyList<(string Name, CsvTable Table)> tables)
    {
        List<string> columns = [heading];
        foreach ((_, CsvTable table) in tables)
        {
            int place = 0;
            foreach (string column in table.Columns)
            {
                if (columns.IndexOf(column) is >= 0 and var known) place = known;
                else columns.Insert(++place, column);
            }
        }

        return new(columns, [.. tables.SelectMany(one =>
        {
            List<string> own = [.. one.Table.Columns];
            int[] places = [.. columns.Skip(1).Select(column => own.IndexOf(column))];
            return one.Table.Rows.Select(string[] (row) => [Text(one.Name), .. places.Select(at => at < 0 ? "" : row[at])]);
        })]);
    }

    public string ToCsv()
    {
        using var text = new StringWriter { NewLine = "\n" };
        using (SepWriter writer = Comma.Writer(options => options with { WriteHeader = false, Escape = true }).To(text))
        {
            foreach (IReadOnlyList<string> cells in Rows.Prepend(Columns))
            {
                using SepWriter.Row row = writer.NewRow();
                for (int i = 0; i < cells.Count; i++) row[i].Set(cells[i]);
            }
        }

        return text.ToString();
    }
}
