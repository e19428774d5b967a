using System.Text;
using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>Cuts a program and its arguments into words as a POSIX shell does, but expands nothing.</summary>
internal static class ShellWords
{
    /// <exception cref="InputException">A quotation is not closed, or the text ends in a backslash.</exception>
    public static List<string> Split(string text)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        for (int at = 0; at < text.Length; at++)
        {
            char letter = text[at];
            if (quote is null && letter is ' ' or '\t' or '\r' or '\n')
            {
                if (word is not null) words.Add(word.ToString());
                word = null;
                continue;
            }

            word ??= new();
            if (letter == quote) quote = null;
            else if (quote is null && letter is '\'' or '"') quote = letter;
            else if (letter != '\\' || quote == '\'') word.Append(letter);
            else if (at + 1 == text.Length) throw new InputException($"{Spelling.Quote(text)} ends in a backslash; double it");
            else word.Append(quote is null || text[at + 1] is '"' or '\\' or '$' or '`' ? text[++at] : letter);
        }

        if (quote is not null) throw new InputException($"{Spelling.Quote(text)} lacks a closing {quote}");
        if (word is not null) words.Add(word.ToString());
        return words;
    }
}
