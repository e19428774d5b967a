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
        RecordKind kind = letter == 'i' ? RecordKind.Instruction : letter == 's' ? RecordKind.Write : RecordKind.Read;
        records[0] = new(address, (int)size, 0, kind);
        if (letter != 'm') return 1;
        records[1] = new(address, (int)size, 0, RecordKind.Write);
        return 2;
    }

    // ==pid==, --pid-- and **pid** begin messages, and SB is from --trace-superblocks.
    private static bool IsValgrindsOwn(ReadOnlySpan<byte> word) =>
        word.SequenceEqual("SB"u8)
        || (word is [(byte)'=' or (byte)'-' or (byte)'*', _, >= (byte)'0' and <= (byte)'9', ..] && word[1] == word[0]);
}
