using System.Text;

namespace Cohsim.Machines;

/// <summary>
/// Rewrites what people type for TOML into TOML, line for line: values without quotes (<c>32 KB</c>, <c>True</c>), curly
/// quotes, no-break or invisible spaces, and the fence of a pasted Markdown block. None of these has another meaning in
/// TOML, so nothing is guessed.
/// </summary>
internal static class RelaxedToml
{
    public static bool IsQuote(char letter) => letter is '"' or '\'' || IsCurly(letter);

    /// <summary>The text as TOML in which every value, and every item of a list, is a string, and without its comments.</summary>
    public static string Normalise(string text)
    {
        var toml = new StringBuilder(text.Length);

        // The open brackets, each with whether it is a list's, and not an inline table's or a heading's.
        Stack<bool> open = [];
        bool valueIsNext = false, itemIsNext = false;
        for (int at = 0; at < text.Length;)
        {
            char letter = text[at];
            if (IsBlank(letter) || (itemIsNext && letter is '\n' or '#'))
            {
                if (letter != '#') toml.Append(letter == '\n' ? '\n' : ' ');
                at = letter == '#' ? Until(text, at, "\n") : at + 1;
                continue;
            }

            bool isValue = valueIsNext || (itemIsNext && letter is not (']' or ','));
            (valueIsNext, itemIsNext) = (false, false);
            if (letter is '"' or '\'') at = CopyString(text, at, toml);
            else if (IsCurly(letter)) at = QuoteCurlyString(text, at, toml);
            else if (isValue && letter is not ('[' or '{')) at = QuoteBareValue(text, at, open.Count > 0, toml);
            else if (letter == '#' || text.AsSpan(at).StartsWith("```")) at = Until(text, at, "\n");
            else
            {
                if (letter is '[' or '{') open.Push(isValue && letter == '[');
                else if (letter is ']' or '}') open.TryPop(out _);
                (valueIsNext, itemIsNext) = (letter == '=', letter is '[' or ',' && open.TryPeek(out bool isList) && isList);
                toml.Append(text[at++]);
            }
        }

        // A last line of "key =" has an empty value like any other.
        return toml.Append(valueIsNext ? "\"\"\n" : "\n").ToString();
    }

    private static bool IsCurly(char letter) => letter is (>= '\u2018' and <= '\u201f') or '\u00ab' or '\u00bb';

    private static bool IsBlank(char letter) =>
        letter != '\n' && (char.IsWhiteSpace(letter) || letter is (>= '\u200b' and <= '\u200f') or '\u2060');

    private static int Until(string text, int start, string stops) =>
        text.AsSpan(start).IndexOfAny(stops) is >= 0 and var length ? start + length : text.Length;

    /// <summary>Copies a TOML string unchanged. One that is not closed is left for the parser to report.</summary>
    private static int CopyString(string text, int start, StringBuilder toml)
    {
        char quote = text[start];
        string fence = new(quote, text.AsSpan(start).StartsWith([quote, quote, quote]) ? 3 : 1);
        int at = start + fence.Length;
        while (at < text.Length && (fence.Length == 3 || text[at] != '\n'))
        {
            if (text.AsSpan(at).StartsWith(fence))
            {
                at += fence.Length;
                while (fence.Length == 3 && at < text.Length && text[at] == quote) at++;
                break;
            }

            at = Math.Min(text.Length, at + (quote == '"' && text[at] == '\\' ? 2 : 1));
        }

        toml.Append(text, start, at - start);
        return at;
    }

    private static int QuoteCurlyString(string text, int start, StringBuilder toml)
    {
        // Double quotes may hold apostrophes.
        bool single = text[start] is >= '\u2018' and <= '\u201b';
        int end = Until(text, start + 1, single ? "\n'\u2018\u2019" : "\n\"\u201c\u201d\u00ab\u00bb");
        bool closed = end < text.Length && text[end] != '\n';
        AppendString(text[(start + 1)..end], toml);
        if (!closed) toml.Length--;
        return closed ? end + 1 : end;
    }

    private static int QuoteBareValue(string text, int start, bool isInBrackets, StringBuilder toml)
    {
        int end = Until(text, start, isInBrackets ? "\n#,}]" : "\n#"), last = end;
        while (last > start && IsBlank(text[last - 1])) last--;
        AppendString(text[start..last], toml);
        return end;
    }

    private static void AppendString(string value, StringBuilder toml) =>
        toml.Append('"').Append(value.Replace("\\", "\\\\").Replace("\"", "\\\"")).Append('"');
}
