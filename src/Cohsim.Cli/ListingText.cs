using Cohsim.Machines;
using Spectre.Console;

namespace Cohsim.Cli;

/// <summary>A listing as text, for a person or for a script.</summary>
internal static class ListingText
{
    /// <summary>A line for each row, with tabs between its cells.</summary>
    public static string Lines(Listing listing) => string.Concat(listing.Rows.Select(row => string.Join('\t', row) + "\n"));

    /// <summary>A table that fits a terminal; with no <paramref name="width"/>, this process's.</summary>
    public static string Table(Listing listing, bool colour, int? width = null)
    {
        var table = new Table { Border = TableBorder.SimpleHeavy };
        foreach (string column in listing.Columns)
            table.AddColumn(new TableColumn(new Text(column)) { NoWrap = table.Columns.Count == 0 });

        // Cells are Text and never markup, since names such as cores[i] hold brackets.
        var name = new Style(decoration: Decoration.Bold);
        foreach (string[] row in listing.Rows) table.AddRow(row.Select((cell, i) => new Text(cell, i == 0 ? name : Style.Plain)));

        var text = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(text),
            Ansi = colour ? AnsiSupport.Yes : AnsiSupport.No,
            ColorSystem = colour ? ColorSystemSupport.Standard : ColorSystemSupport.NoColors,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        console.Profile.Capabilities.Unicode = true;
        if (width is { } columns) console.Profile.Width = columns;
        console.Write(table);
        return text.ToString();
    }
}
