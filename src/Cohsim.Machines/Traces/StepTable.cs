using System.Text;

namespace Cohsim.Machines.Traces;

/// <summary>One access to one line, and the line's states after it.</summary>
/// <param name="Number">Its place in the trace.</param>
/// <param name="Core">Who made it.</param>
/// <param name="Operation">Read, write and so on.</param>
/// <param name="Address">As the trace gave it.</param>
/// <param name="Outcome">Hit, miss or upgrade.</param>
/// <param name="States">Of the caches that have the line.</param>
/// <param name="Home">The directory's entry.</param>
/// <param name="Story">The messages about its line, and then about each other line.</param>
internal sealed record Step(
    string Number, int Core, string Operation, string Address, string Outcome, List<(int Core, string State)> States, string Home,
    List<List<string>> Story);

/// <summary>
/// Lays steps out as a textbook's table, a page at a time. Columns only ever widen, and the heading is repeated when
/// they do. Each core that has appeared has a column, until there are so many that a list of the copies is clearer.
/// </summary>
internal sealed class StepTable(Action<string> write, string absentState, bool hasHome)
{
    private const int PageSteps = 500, MostCoreColumns = 16, StoryWidth = 56, WidestColumn = 40;
    private const string Gap = "  ";

    private readonly List<Step> _page = [];
    private readonly SortedSet<int> _cores = [];
    private readonly Dictionary<string, int> _widths = [];
    private string _heading = "";

    public void Add(Step step)
    {
        _page.Add(step);
        _cores.Add(step.Core);
        if (_page.Count == PageSteps) Flush();
    }

    public void Flush()
    {
        if (_page.Count == 0) return;
        List<(string Name, Func<Step, string> Cell)> columns = Columns();
        Step[] page = [.. _page];
        _page.Clear();
        foreach ((string name, Func<Step, string> cell) in columns)
        {
            int needed = Math.Min(WidestColumn, page.Max(step => cell(step).Length));
            _widths[name] = Math.Max(_widths.GetValueOrDefault(name, name.Length), needed);
        }

        StringBuilder text = new();
        string heading = Lay(column => column.Name);
        if (heading != _heading)
        {
            if (_heading != "") text.Append('\n');
            text.Append(heading).Append("messages\n").Append(Lay(column => new('-', _widths[column.Name]))).Append("--------\n");
        }

        _heading = heading;
        foreach (Step step in page)
        {
            string start = Lay(column => column.Cell(step));
            foreach (string line in step.Story.SelectMany(Wrap).DefaultIfEmpty(""))
            {
                text.Append((start + line).TrimEnd()).Append('\n');
                start = new(' ', heading.Length);
            }
        }

        write(text.ToString());

        string Lay(Func<(string Name, Func<Step, string> Cell), string> textOf) => string.Concat(columns.Select((column, at) =>
            (at == 0 ? textOf(column).PadLeft(_widths[column.Name]) : textOf(column).PadRight(_widths[column.Name])) + Gap));
    }

    private static IEnumerable<string> Wrap(List<string> parts)
    {
        string line = "";
        foreach (string part in parts)
        {
            if (line != "" && line.Length + part.Length + 2 > StoryWidth)
            {
                yield return line + ",";
                line = Gap + part;
            }
            else
            {
                line += line == "" ? part : $", {part}";
            }
        }

        if (line != "") yield return line;
    }

    private List<(string Name, Func<Step, string> Cell)> Columns()
    {
        List<(string, Func<Step, string>)> columns =
        [
            ("step", step => step.Number), ("core", step => $"P{step.Core}"), ("access", step => step.Operation),
            ("address", step => step.Address), ("result", step => step.Outcome),
        ];
        if (_cores.Count > MostCoreColumns)
        {
            columns.Add(("copies", step => string.Join(' ', step.States.Select(copy => $"P{copy.Core}:{copy.State}"))));
        }
        else
        {
            foreach (int core in _cores)
                columns.Add(($"P{core}", step => step.States.Find(copy => copy.Core == core).State ?? absentState));
        }

        if (hasHome) columns.Add(("directory", step => step.Home));
        return columns;
    }
}
