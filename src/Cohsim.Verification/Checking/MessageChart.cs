using System.Text;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>
/// Draws a counterexample. Time runs down a lane for each node; an arrow is a message as it arrives, under it stands the
/// receiver's new state, and beside it is what the receiver did.
/// </summary>
internal sealed class MessageChart
{
    private const int Margin = 5;

    private readonly StringBuilder _text = new();
    private readonly int[] _nodes;
    private readonly int _laneWidth;
    private readonly bool _namesLines;

    private MessageChart(Counterexample trace, CheckRequest request, int clusters)
    {
        IEnumerable<int> bridges = Enumerable.Range(AbstractMemory.FirstBridge, clusters);
        _nodes = [.. Enumerable.Range(0, request.Caches), .. bridges, AbstractMemory.Home];
        _namesLines = request.Addresses > 1;
        _laneWidth = 5 + trace.Events.Select(item => Math.Max(Label(item).Length, item.State.Length)).Append(7).Max();
    }

    public static string Draw(Counterexample trace, CheckRequest request, int clusters = 0)
    {
        var chart = new MessageChart(trace, request, clusters);
        char[] heading = chart.Lanes();
        foreach (int node in chart._nodes) Centre(heading, chart.Column(node), AbstractMemory.NameOf(node));
        chart.Print("", heading, "");
        int step = 0;
        foreach (TraceEvent item in trace.Events)
        {
            if (item.Step != step && item.Step == trace.LoopsFrom)
                chart.Print("", [.. chart.Lanes().Select(mark => mark == ' ' ? '=' : mark)], "from here on it repeats");
            chart.Add(item, item.Step == step ? "" : $"{item.Step}");
            step = item.Step;
        }

        return chart._text.ToString();
    }

    private static void Centre(char[] row, int column, string text) => text.CopyTo(row.AsSpan(column - (text.Length / 2)));

    private void Add(TraceEvent item, string number)
    {
        char[] row = Lanes();
        int to = Column(item.Node), from = Column(item.Sender ?? item.Node);
        if (item.IsLocal || from == to)
        {
            Centre(row, to, $"[{Label(item)}]");
        }
        else
        {
            int towards = Math.Sign(to - from);
            row.AsSpan(Math.Min(from, to) + 1, Math.Abs(to - from) - 1).Fill('-');
            (row[from], row[to - towards]) = ('o', towards > 0 ? '>' : '<');
            Centre(row, to - (towards * (_laneWidth + 1) / 2), Label(item));
        }

        Print(number, row, string.Join("; ", item.Actions));
        if (item.Before == item.After) return;
        Centre(row = Lanes(), to, item.State);
        Print("", row, item.After == item.State ? "" : $"now {item.After}");
    }

    private string Label(TraceEvent item) => _namesLines ? $"{item.Name} {Wording.Line(item.Address)}" : item.Name;

    private int Column(int node) => (Array.IndexOf(_nodes, node) * _laneWidth) + (_laneWidth / 2);

    private char[] Lanes()
    {
        char[] row = [.. new string(' ', _nodes.Length * _laneWidth)];
        foreach (int node in _nodes) row[Column(node)] = '|';
        return row;
    }

    private void Print(string number, char[] row, string remark) =>
        _text.Append($"{number,Margin - 1} {new string(row)} {remark}".TrimEnd()).Append('\n');
}
