using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Traces;

namespace Cohsim.Cli;

/// <summary>What is printed after a replay: the totals, and the counts of each core that made an access.</summary>
internal sealed class ReplaySummary(RunResult result, bool colour) : SummaryText(result, colour)
{
    private static readonly (string Heading, string Path)[]
        DataColumns =
        [
            ("reads", "l1d.reads"), ("read misses", "l1d.readMisses"), ("writes", "l1d.writes"),
            ("write misses", "l1d.writeMisses"), ("miss rate", "l1d.missRate"), ("upgrades", "l1d.upgrades"),
            ("write-backs", "l1d.writebacks"), ("invalidated", "l1d.invalidationsReceived"),
        ],
        CodeColumns = [("fetches", "l1i.reads"), ("fetch misses", "l1i.readMisses")];

    public static string Of(string machine, ReplayRequest request, ReplayResult result, bool colour)
    {
        var summary = new ReplaySummary(result.Run, colour);
        string subject = result.Files is [var only] ? only.Name
            : request.Traces is [var folder] ? folder
            : $"{result.Files.Count} traces";
        IEnumerable<string> formats = result.Files.Select(file => file.Format).OfType<string>().Distinct();
        long accesses = summary.Stats.Count("accesses");
        summary.Heading(subject, machine, "finished");
        summary.Row("accesses", $"{accesses:N0}", string.Join(", ", formats.Append(request.Serial ? "serial" : "timed")));
        summary.Cycles();
        if (!request.Serial) summary.Busy();
        summary.Memory();
        summary.Kinds();
        summary.Host(accesses, "accesses");
        summary.Cores(result.Files);
        return summary.Text.ToString();
    }

    private void Kinds()
    {
        IEnumerable<string> sent = Stats.Items("network.kinds").Where(kind => kind.Count("messages") > 0)
            .Select(kind => $"{Spelling.Printable(kind.Label!)} {kind.Count("messages"):N0}");
        foreach (string[] some in sent.Chunk(5)) Row("", "", string.Join(", ", some));
    }

    private void Cores(IReadOnlyList<ReplayedFile> files)
    {
        (string Heading, string Path)[] columns = [.. DataColumns, .. Stats.Count("l1i.reads") > 0 ? CodeColumns : []];
        List<(string[] Cells, string File)> rows = [(["core", .. columns.Select(column => column.Heading)], "")];
        bool isOneFolder = files.DistinctBy(file => Path.GetDirectoryName(file.Name)).Count() == 1;
        foreach ((int core, StatGroup stats) in Stats.Items("cores").Index())
        {
            string file = files.Count > 1 && core < files.Count ? Spelling.Printable(Shown(files[core].Name)) : "";
            if (stats.Count("accesses") > 0 || file != "") rows.Add((Cells($"{core}", stats), file));
        }

        if (rows.Count == 1) return;
        if (rows.Count > 2) rows.Add((Cells("all", Stats), ""));
        int[] widths = [.. rows[0].Cells.Select((_, column) => rows.Max(row => row.Cells[column].Length))];
        Text.Append('\n');
        foreach ((string[] cells, string file) in rows)
        {
            string line = string.Concat(cells.Select((cell, column) => cell.PadLeft(widths[column] + 2)));
            Text.Append(cells[0] == "core" ? Paint(line, "2") : cells[0] == "all" ? Paint(line, "1") : line)
                .Append(file == "" ? "\n" : $"  {Paint(file, "2")}\n");
        }

        string Shown(string path) => isOneFolder ? Path.GetFileName(path) : path;

        string[] Cells(string name, StatGroup stats) =>
        [
            name,
            .. columns.Select(column =>
                column.Path == "l1d.missRate" ? $"{100 * stats.Value(column.Path):0.00}%" : $"{stats.Count(column.Path):N0}"),
        ];
    }
}
