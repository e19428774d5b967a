namespace Cohsim.Bench;

/// <summary>A titled table, printed as Markdown that also reads well in a terminal.</summary>
internal sealed class Table(string title, params string[] headings)
{
    private readonly List<string[]> _rows = [];

    public void Add(params string[] cells) => _rows.Add(cells);

    /// <summary>Prints nothing if there are no rows.</summary>
    public void Print(TextWriter output)
    {
        if (_rows.Count == 0) return;
        int[] widths = [.. headings.Select((heading, column) => Math.Max(heading.Length, _rows.Max(row => row[column].Length)))];
        output.WriteLine($"\n## {title}\n");
        foreach (string[] row in (string[][])[headings, [.. widths.Select(width => new string('-', width))], .. _rows])
            output.WriteLine($"| {string.Join(" | ", row.Select((cell, column) => cell.PadRight(widths[column])))} |");
    }
}
