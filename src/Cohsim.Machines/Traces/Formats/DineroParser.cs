using System.Runtime.CompilerServices;
using static Cohsim.Machines.Traces.RecordKind;

namespace Cohsim.Machines.Traces;

/// <summary>The input of Edler and Hill's Dinero IV: <c>1 7ffc10</c>, or in the extended form <c>w 7ffc10 8</c>.</summary>
internal sealed class DineroParser(bool extended) : LineParser
{
    private const string Letters = "rwimcv";

    public override string SkippedRecords => "copy-backs and invalidations";

    // As in Dinero, a miscellaneous access is a read.
    private static ReadOnlySpan<RecordKind> Kinds => [Read, Write, Instruction, Read, Skipped, Skipped];

    public override int Parse(ReadOnlySpan<byte> line, Span<TraceRecord> records)
    {
        Fields fields = new(line);
        ulong label, size = 0;
        if (extended) label = (ulong)Letters.IndexOf(Fields.LetterFor(fields.Word()));
        else if (!fields.Hex(out label)) label = ulong.MaxValue;
        if (label >= (ulong)Kinds.Length) return Refuse(extended ? BadOperation : "the label is not from 0 to 5");
        RecordKind kind = Kinds[(int)label];

        if (!Number(ref fields, line, out ulong address)) return Refuse(BadAddress);
        if (extended && !(Number(ref fields, line, out size) && (kind == Skipped || IsSize(size)))) return Refuse(BadSize);
        records[0] = new(address, (int)size, 0, kind);
        return 1;
    }

    public override Stretch ParseUsual(ReadOnlySpan<byte> text, Span<TraceRecord> records, int cores) =>
        extended ? default : UsualLines.Read(new UsualLabel(Instruction), text, records, cores);

    // The rest of a line is ignored, so a comma within a number must not pass for its end: 1;1,23E+10.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Number(ref Fields fields, ReadOnlySpan<byte> line, out ulong value)
    {
        int previousEnd = fields.Position;
        if (!fields.Hex(out value) || fields.Ending == ':') return false;
        if (fields.Ending != ',') return true;
        ReadOnlySpan<byte> field = line[previousEnd..fields.Position];
        return field.LastIndexOf((byte)',') > field.LastIndexOf((byte)'"');
    }
}
