using System.Text;

namespace Cohsim.Engine;

/// <summary>Matches the names that users type against known ones.</summary>
internal static class Spelling
{
    /// <summary>A name without its letter case, spaces, dashes and underscores, none of which tell names apart.</summary>
    public static string Fold(string name)
    {
        var folded = new StringBuilder(name.Length);
        foreach (char letter in name)
        {
            // A leading dash is a sign, and U+2010 to U+2015 are the dashes that word processors put in.
            bool dash = letter is '-' or (>= '\u2010' and <= '\u2015');
            bool sign = dash && name.Length == 2 && char.IsAsciiDigit(name[1]);
            if (sign || !(dash || letter == '_' || char.IsWhiteSpace(letter))) folded.Append(char.ToLowerInvariant(letter));
        }

        return folded.ToString();
    }

    /// <summary>The position of a name among known ones, or -1.</summary>
    public static int IndexOf(string name, IReadOnlyList<string> known)
    {
        string folded = Fold(name);
        for (int i = 0; i < known.Count; i++)
        {
            if (Fold(known[i]) == folded) return i;
        }

        return -1;
    }

    /// <summary><c>FirstTouch</c> as <c>first-touch</c>.</summary>
    public static string Hyphenate(string identifier)
    {
        var name = new StringBuilder();
        for (int i = 0; i < identifier.Length; i++)
        {
            if (i > 0 && char.IsUpper(identifier[i]) && char.IsLower(identifier[i - 1])) name.Append('-');
            name.Append(char.ToLowerInvariant(identifier[i]));
        }

        return name.ToString();
    }

    /// <summary>The message for a name that is not known: <c>unknown setting 'x'; did you mean 'y'?</c></summary>
    public static string Unknown(string kind, string name, IEnumerable<string> known) =>
        $"unknown {kind} {Quote(name)}" + (Nearest(name, known) is { } nearest ? $"; did you mean '{nearest}'?" : "");

    /// <summary>The known name fewest edits away, or null if there are no names. A name's own tail counts as close.</summary>
    public static string? Nearest(string name, IEnumerable<string> known)
    {
        string typed = Fold(name.Length > 100 ? name[..100] : name);
        return known.MinBy(candidate =>
        {
            string folded = Fold(candidate);
            bool part = typed.Length >= 3
                && (folded.EndsWith(typed, StringComparison.Ordinal) || folded.StartsWith(typed, StringComparison.Ordinal));
            int edits = Edits(typed, folded);
            return (part ? Math.Min(2 * edits, 3) : 2 * edits, edits);
        });
    }

    /// <summary>Whether a slip of the hand could turn one name into the other.</summary>
    public static bool IsClose(string name, string known) => Edits(Fold(name), Fold(known)) <= Math.Min(2, name.Length / 3);

    /// <summary>A user's text in quotes, cut short and with control characters spelt out, to go in a message.</summary>
    public static string Quote(string text) => $"'{Printable(text.Length > 80 ? text[..77] + "..." : text)}'";

    /// <summary>Text that cannot act on a terminal: control characters other than line feeds are spelt out.</summary>
    public static string Printable(string text)
    {
        var shown = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            if (char.IsControl(letter) && letter != '\n') shown.Append($"\\x{(int)letter:x2}");
            else shown.Append(letter);
        }

        return shown.ToString();
    }

    /// <summary>Insertions, deletions, replacements and swaps of neighbours that turn one text into the other.</summary>
    private static int Edits(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                int replaced = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(replaced, Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[a.Length, b.Length];
    }
}
