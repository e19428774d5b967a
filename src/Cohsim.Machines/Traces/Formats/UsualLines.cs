using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Cohsim.Machines.Traces;

/// <summary>A format's line exactly as its tool writes it. It may give up on any line, which the parser then reads.</summary>
internal interface IUsualLine
{
    /// <param name="text">The line and what follows, at least <see cref="UsualLines.Margin"/> bytes.</param>
    /// <param name="at">Zero, and then where the line should end.</param>
    /// <param name="records">Room for the records of a line.</param>
    /// <returns>How many records were written; 0 to give up.</returns>
    int Read(ReadOnlySpan<byte> text, ref int at, Span<TraceRecord> records);
}

/// <summary>How far a run of usual lines went.</summary>
internal readonly record struct Stretch(int Bytes, int Lines, int Records);

/// <summary>The short cut that nearly all lines take: no search for the line's end, and an address read in one step.</summary>
internal static class UsualLines
{
    /// <summary>More than six of the longest numbers, with room to load a vector at the last.</summary>
    public const int Margin = 160;

    /// <summary>Reads until a line is unusual or names too high a core, the text is near its end, or the block is full.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static Stretch Read<TLine>(TLine shape, ReadOnlySpan<byte> text, Span<TraceRecord> records, int cores)
        where TLine : struct, IUsualLine
    {
        int bytes = 0, lines = 0, count = 0;
        while (text.Length - bytes >= Margin && records.Length - count >= LineParser.MostRecordsOfLine)
        {
            ReadOnlySpan<byte> line = text.Slice(bytes, Margin);
            int at = 0, made = shape.Read(line, ref at, records.Slice(count, LineParser.MostRecordsOfLine));
            if (made == 0 || records[count].Core >= cores) break;
            if (line[at] == '\r') at++;
            if (line[at] != '\n') break;
            bytes += at + 1;
            count += made;
            lines++;
        }

        return new(bytes, lines, count);
    }

    /// <summary>Up to 16 hexadecimal digits, with or without <c>0x</c>. The caller checks what follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Hex(ReadOnlySpan<byte> text, ref int at, out ulong value)
    {
        if (text[at + 1] == 'x' && text[at] == '0') at += 2;
        var letters = Vector128.Create(text.Slice(at, 16));
        var isDigit = Vector128.LessThan(letters - Vector128.Create((byte)'0'), Vector128.Create((byte)10));
        var isLetter = Vector128.LessThan(
            (letters | Vector128.Create((byte)0x20)) - Vector128.Create((byte)'a'), Vector128.Create((byte)6));
        int length = BitOperations.TrailingZeroCount(~(isDigit | isLetter).ExtractMostSignificantBits());

        // A letter's low four bits are nine less than its value. Two digits make a byte, and what follows is shifted out.
        var digits = ((letters & Vector128.Create((byte)15)) + (isLetter & Vector128.Create((byte)9))).AsUInt16();
        var pairs = (digits << 4) | (digits >> 8);
        value = BinaryPrimitives.ReverseEndianness(Vector128.Narrow(pairs, pairs).AsUInt64().ToScalar()) >> (64 - (4 * length));
        at += length;
        return length > 0;
    }

    /// <summary>An <c>r</c> or a <c>w</c> in either case, and a blank. It has no branch that the letter could mislead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool ReadOrWrite(ReadOnlySpan<byte> text, ref int at, out RecordKind kind)
    {
        int letter = text[at] | 0x20, write = letter & 1;
        kind = (RecordKind)write;
        at += 2;
        return letter == 'r' + (write * ('w' - 'r')) && text[at - 1] == ' ';
    }
}
