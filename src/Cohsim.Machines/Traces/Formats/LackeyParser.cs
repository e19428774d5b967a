using System.Runtime.CompilerServices;

namespace Cohsim.Machines.Traces;

/// <summary>What <c>valgrind --tool=lackey --trace-mem=yes</c> writes: <c> S 7ffc10,8</c></summary>
internal sealed class LackeyParser : LineParser
{
    public override int Parse(ReadOnlySpan<byte> line, Span<TraceRecord> records)
    {
        Fields fields = new(line);
        ReadOnlySpan<byte> word = fields.Word();
        char letter = word.Length == 1 ? Fields.LetterFor(word) : '\0';
        if (letter is not ('i' or 'l' or 's' or 'm')) return IsValgrindsOwn(word) ? 0 : Refuse(BadOperation);
        if (!fields.Hex(out ulong address)) return Refuse(BadAddress);
        if (!fields.Decimal(out ulong size) || !IsSize(size)) return Refuse(BadSize);
        if (!fields.AtEnd) return Refuse(TooMuch);
        return Write(letter, address, (int)size, records);
    }

    public override Stretch ParseUsual(ReadOnlySpan<byte> text, Span<TraceRecord> records, int cores) =>
        UsualLines.Read(default(Usual), text, records, cores);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Write(int letter, ulong address, int size, Span<TraceRecord> records)
    {
        RecordKind kind = letter == 'i' ? RecordKind.Instruction : letter == 's' ? RecordKind.Write : RecordKind.Read;
        records[0] = new(address, size, 0, kind);
        if (letter != 'm') return 1;
        records[1] = new(address, size, 0, RecordKind.Write);
        return 2;
    }

    // ==pid==, --pid-- and **pid** begin messages, and SB is from --trace-superblocks.
    private static bool IsValgrindsOwn(ReadOnlySpan<byte> word) =>
        word.SequenceEqual("SB"u8)
        || (word is [(byte)'=' or (byte)'-' or (byte)'*', _, >= (byte)'0' and <= (byte)'9', ..] && word[1] == word[0]);

    private readonly struct Usual : IUsualLine
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Read(ReadOnlySpan<byte> text, ref int at, Span<TraceRecord> records)
        {
            bool isCode = text[0] == 'I' && text[1] == ' ';
            at = 3;
            return (isCode || (text[0] == ' ' && (char)text[1] is 'L' or 'S' or 'M')) && text[2] == ' '
                && UsualLines.Hex(text, ref at, out ulong address) && text[at++] == ','
                && Fields.ScanDecimal(text, ref at, out ulong size) && IsSize(size)
                    ? Write(isCode ? 'i' : text[1] | 0x20, address, (int)size, records)
                    : 0;
        }
    }
}
