using System.Runtime.CompilerServices;
using System.Text;

namespace Cohsim.Machines.Traces;

/// <summary>Reads the fields of a line from left to right. Blanks, quotes, commas, semicolons and bars all part them.</summary>
internal ref struct Fields(ReadOnlySpan<byte> line)
{
    // A hexadecimal digit's class is its value.
    private const byte Other = 16, Mark = 17, Blank = 18;

    private static readonly byte[] Classes = Classify();

    private readonly ReadOnlySpan<byte> _line = line;
    private int _at;

    /// <summary>Where the last field ended.</summary>
    public readonly int Position => _at;

    /// <summary>The byte that ended the last field, or a blank at the end of the line.</summary>
    public readonly byte Ending => _at < _line.Length ? _line[_at] : (byte)' ';

    /// <summary>All that is left, from the next field on.</summary>
    public ReadOnlySpan<byte> Rest => _line[(_at = Start())..];

    /// <summary>Whether only blanks or a comment are left.</summary>
    public bool AtEnd => _at == _line.Length || Rest is [] or [(byte)'#', ..] or [(byte)'/', (byte)'/', ..];

    /// <summary>Reads a hexadecimal number of up to 64 bits, with or without <c>0x</c>, and stops at any other byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool ScanHex(ReadOnlySpan<byte> line, ref int position, out ulong value)
    {
        int at = position;
        if (at + 1 < line.Length && (line[at + 1] | 0x20) == 'x' && line[at] == '0') at += 2;
        int first = at;
        ulong number = 0;
        for (uint digit; (uint)at < (uint)line.Length && (digit = Classes[line[at]]) < 16; at++) number = (number << 4) | digit;
        (position, value) = (at, number);
        return (uint)(at - first - 1) < 16 || (at > first && !line[first..(at - 16)].ContainsAnyExcept((byte)'0'));
    }

    /// <summary>Reads a decimal number of up to 19 digits, and stops at any other byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool ScanDecimal(ReadOnlySpan<byte> line, ref int position, out ulong value)
    {
        int at = position, first = at;
        ulong number = 0;
        for (uint digit; (uint)at < (uint)line.Length && (digit = (uint)line[at] - '0') < 10; at++)
            number = (number * 10) + digit;
        (position, value) = (at, number);
        return (uint)(at - first - 1) < 19;
    }

    /// <summary>The letter for the name of an operation: a lone letter in lower case, or else zero if the word is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static char LetterFor(ReadOnlySpan<byte> word) =>
        word is [var only] ? (char)(only is >= (byte)'A' and <= (byte)'Z' ? only | 0x20 : only) : LetterForWord(word);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Hex(out ulong value)
    {
        int at = Start();
        return ScanHex(_line, ref at, out value) & EndsAt(at);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Decimal(out ulong value)
    {
        int at = Start();
        return ScanDecimal(_line, ref at, out value) & EndsAt(at);
    }

    /// <summary>The next field, which is empty if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Word()
    {
        int first = Start(), at = first;
        while ((uint)at < (uint)_line.Length && Classes[_line[at]] != Blank) at++;
        return _line[first..(_at = at)];
    }

    /// <summary>Takes a colon that follows the last field at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Colon()
    {
        if (Ending != ':') return false;
        _at++;
        return true;
    }

    private static char LetterForWord(ReadOnlySpan<byte> word)
    {
        Span<char> lower = stackalloc char[8];
        if (Ascii.ToLower(word, lower, out int length) != System.Buffers.OperationStatus.Done) return '\0';
        return lower[..length] switch
        {
            "read" or "load" or "rd" or "ld" => 'r',
            "write" or "store" or "wr" or "st" => 'w',
            "ifetch" or "fetch" => 'i',
            "atomic" or "rmw" => 'a',
            _ => '\0',
        };
    }

    private static byte[] Classify()
    {
        var classes = new byte[256];
        Array.Fill(classes, Other);
        for (byte digit = 0; digit < 16; digit++) classes["0123456789abcdef"[digit]] = classes["0123456789ABCDEF"[digit]] = digit;
        foreach (char blank in " \t,;|\"'") classes[blank] = Blank;
        classes[':'] = classes['#'] = Mark;
        return classes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int Start()
    {
        int at = _at;
        while ((uint)at < (uint)_line.Length && Classes[_line[at]] == Blank) at++;
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool EndsAt(int at) => (uint)(_at = at) >= (uint)_line.Length || Classes[_line[at]] >= Mark;
}
