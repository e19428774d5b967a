using System.Text;
using System.Text.RegularExpressions;
using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>Tells what people add to a trace, such as comments and titles, from records that are damaged.</summary>
internal static partial class Remarks
{
    // Byte-order marks of joined files, spaces that word processors put in, a form feed, and DOS's end of file.
    private static readonly byte[][] Invisible =
        [[0xEF, 0xBB, 0xBF], [0xE2, 0x80, 0x8B], [0xE2, 0x80, 0xAF], [0xC2, 0xA0], [0xA0], [0x0C], [0x1A]];

    /// <summary>Turns what looks blank into blanks.</summary>
    /// <returns>Whether there was any.</returns>
    public static bool Tidy(Span<byte> line)
    {
        bool changed = false;
        foreach (byte[] mark in Invisible)
        {
            for (int at; (at = line.IndexOf(mark)) >= 0; changed = true) line.Slice(at, mark.Length).Fill((byte)' ');
        }

        return changed;
    }

    public static bool IsBlankOrComment(ReadOnlySpan<byte> line)
    {
        if (new Fields(line).Rest.IsEmpty) return true;
        line = line.TrimStart(" \t\""u8);
        if (line.StartsWith("//"u8)) return true;

        // A semicolon may also follow an empty cell, and a spreadsheet shows its errors as #REF!.
        if (line[0] is (byte)';' or (byte)'%') return IsTitle(line);
        return line[0] == '#' && (line is not [_, >= (byte)'A' and <= (byte)'Z', ..] || !CellError().IsMatch(Text(line)));
    }

    /// <summary>Whether a line is more words than it is numbers and operations. An address weighs as two.</summary>
    public static bool IsTitle(ReadOnlySpan<byte> line)
    {
        if (IsBinary(line)) return false;
        int words = 0, fields = 0;
        bool beginsAsRecord = false;
        Fields rest = new(line);
        for (ReadOnlySpan<byte> word; !(word = rest.Word()).IsEmpty;)
        {
            string text = Text(word);
            int weight = Address().IsMatch(text) ? 2 : Fields.LetterFor(word) != '\0' || text.All(char.IsAsciiDigit) ? 1 : 0;
            beginsAsRecord |= weight > 0 && words + fields == 0;
            fields += weight;
            if (weight == 0 && Prose().IsMatch(text)) words++;
        }

        return beginsAsRecord ? words > fields : words >= fields && (words > 0 || !line.ContainsAnyInRange((byte)'0', (byte)'9'));
    }

    /// <summary>The message for a bad line, with the likelier cause if the line itself shows one.</summary>
    public static string Complaint(string file, long number, ReadOnlySpan<byte> line, string problem)
    {
        if (IsBinary(line)) return $"{file}:{number}: this is not text; replay reads text traces, plain or compressed";
        string text = Text(line).Trim().Replace('\t', ' ');
        if (Rounded().Match(text) is { Success: true } rounded)
        {
            problem = $"a spreadsheet has rounded a number to {rounded.Value}, and its digits are lost; "
                + "export the trace again with that column as text";
        }

        return $"{file}:{number}: {Spelling.Quote(text)}: {problem}";
    }

    private static bool IsBinary(ReadOnlySpan<byte> line) => line.ContainsAnyInRange((byte)0, (byte)8);

    private static string Text(ReadOnlySpan<byte> line) => Encoding.UTF8.GetString(line);

    [GeneratedRegex(@"^#(N/A|(REF|VALUE|NUM|NULL|DIV/0)!|NAME\?)")]
    private static partial Regex CellError();

    [GeneratedRegex(@"^(0x\w*|(?=.*\d)\w{0,3}[0-9a-f]{5,}|\d+(\.\d+)?e\+\d+):?$", RegexOptions.IgnoreCase)]
    private static partial Regex Address();

    [GeneratedRegex(@"[^\W\d_]{2}|[^\x00-\x7f]")]
    private static partial Regex Prose();

    [GeneratedRegex(@"\b\d([.,]\d+)?e\+\d+", RegexOptions.IgnoreCase)]
    private static partial Regex Rounded();
}
