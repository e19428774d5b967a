using System.Text;

namespace Cohsim.Verification.Checking;

/// <summary>A protocol's rules as Markdown tables, and as a Mermaid state diagram.</summary>
internal static class RuleText
{
    public static string Table(RuleTable table)
    {
        List<string> sides = [];
        foreach (IGrouping<Party, Rule> side in table.All.GroupBy(rule => rule.Cell.Party))
        {
            List<string[]> rows = [[$"{side.Key} state", "Event", "Actions", "Next state", "Fired"]];
            rows.AddRange(side.GroupBy(rule => (rule.State, rule.Actions, rule.Next, rule.Fired)).Select(alike => new[]
            {
                alike.Key.State, Markdown(Events(alike)), Markdown(alike.Key.Actions), alike.Key.Next,
                alike.Key.Fired ? "yes" : "never",
            }));
            int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
            rows.Insert(1, Array.ConvertAll(widths, width => new string('-', width)));
            string Line(string[] row) => $"| {string.Join(" | ", row.Select((text, at) => text.PadRight(widths[at])))} |\n";
            sides.Add(string.Concat(rows.Select(Line)));
        }

        return string.Join("\n", sides);
    }

    /// <summary>Shows the rules that fired and changed the state.</summary>
    public static string Diagram(RuleTable table)
    {
        var text = new StringBuilder("stateDiagram-v2\n");
        foreach (IGrouping<Party, Rule> side in table.All.Where(rule => rule.Fired).GroupBy(rule => rule.Cell.Party))
        {
            List<string> states = [.. side.SelectMany(rule => new[] { rule.State, rule.Next }).Distinct()];
            string Id(string state) => $"{NameOf(side.Key)[0]}{states.IndexOf(state)}";
            text.Append($"    state {side.Key} {{\n");
            foreach (string state in states) text.Append($"        state \"{Mermaid(state)}\" as {Id(state)}\n");
            text.Append($"        [*] --> {Id(states[0])}\n");
            foreach (var arrow in side.Where(rule => rule.State != rule.Next).GroupBy(rule => (rule.State, rule.Next)))
                text.Append($"        {Id(arrow.Key.State)} --> {Id(arrow.Key.Next)}: {Mermaid(Events(arrow))}\n");
            text.Append("    }\n");
        }

        return text.ToString();
    }

    /// <summary>A line for each state that has rules which never fired.</summary>
    public static IEnumerable<string> NeverFired(RuleTable table) => table.NeverFired
        .GroupBy(rule => (rule.Cell.Party, rule.State))
        .Select(state => $"{NameOf(state.Key.Party)} in {state.Key.State}: {Events(state)}");

    private static string NameOf(Party party) => $"{party}".ToLowerInvariant();

    private static string Events(IEnumerable<Rule> rules) => string.Join(", ", rules.Select(rule => rule.Event).Distinct());

    // A plug-in may name its messages as it likes.
    private static string Markdown(string text) => Escape(text, other => $"&#{other};", plain: "_ ,+-;");

    private static string Mermaid(string text) => Escape(text, other => $"#{other};", plain: "_ ,");

    private static string Escape(string text, Func<int, string> entity, string plain) => string.Concat(
        text.EnumerateRunes()
            .Select(rune => Rune.IsLetterOrDigit(rune) || plain.Contains($"{rune}") ? $"{rune}" : entity(rune.Value)));
}
