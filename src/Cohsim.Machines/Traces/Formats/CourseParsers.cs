using System.Runtime.CompilerServices;

namespace Cohsim.Machines.Traces;

/// <summary><c>2 w 7ffc10</c></summary>
internal sealed class CoreTaggedParser : LineParser
{
    public override bool NamesCores => true;

    public override int Parse(ReadOnlySpan<byte> line, Span<TraceRecord> records)
    {
        Fields fields = new(line);
        if (!fields.Decimal(out ulong core) || core >= MachineSettings.MostCores) return Refuse(BadCore);
        fields.Colon();
        if (!TryReadOrWrite(Fields.LetterFor(fields.Word()), out RecordKind kind)) return Refuse(BadOperation);
        if (!fields.Hex(out ulong address)) return Refuse(BadAddress);
        records[0] = new(address, 0, (ushort)core, kind);
        return fields.AtEnd ? 1 : Refuse(TooMuch);
    }

    public override Stretch ParseUsual(ReadOnlySpan<byte> text, Span<TraceRecord> records, int cores) =>
        UsualLines.Read(default(Usual), text, records, cores);

    private readonly struct Usual : IUsualLine
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Read(ReadOnlySpan<byte> text, ref int at, Span<TraceRecord> records)
        {
            if (!Fields.ScanDecimal(text, ref at, out ulong core) || core >= MachineSettings.MostCores || text[at++] != ' '
                || !UsualLines.ReadOrWrite(text, ref at, out RecordKind kind) || !UsualLines.Hex(text, ref at, out ulong address))
                return 0;
            records[0] = new(address, 0, (ushort)core, kind);
            return 1;
        }
    }
}

/// <summary><c>w 7ffc10</c>, and if it is Pin's, perhaps after a pc: <c>0x401b2c: W 0x7ffc10</c></summary>
internal sealed class PlainParser(bool mayHavePc) : LineParser
{
    public override int Parse(ReadOnlySpan<byte> line, Span<TraceRecord> records)
    {
        Fields fields = new(line);
        if (mayHavePc && !(fields.Hex(out _) && fields.Colon())) fields = new(line);
        if (!TryReadOrWrite(Fields.LetterFor(fields.Word()), out RecordKind kind)) return Refuse(BadOperation);

        // That is how the C library prints a null pointer.
        ulong address = 0;
        if (mayHavePc && fields.Rest.StartsWith("(nil)"u8)) fields.Word();
        else if (!fields.Hex(out address)) return Refuse(BadAddress);
        records[0] = new(address, 0, 0, kind);
        return fields.AtEnd ? 1 : Refuse(TooMuch);
    }

    public override Stretch ParseUsual(ReadOnlySpan<byte> text, Span<TraceRecord> records, int cores) =>
        UsualLines.Read(new Usual(mayHavePc), text, records, cores);

    private readonly struct Usual(bool hasPc) : IUsualLine
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Read(ReadOnlySpan<byte> text, ref int at, Span<TraceRecord> records)
        {
            if (hasPc && !(UsualLines.Hex(text, ref at, out _) && text[at++] == ':' && text[at++] == ' ')) return 0;
            if (!UsualLines.ReadOrWrite(text, ref at, out RecordKind kind) || !UsualLines.Hex(text, ref at, out ulong address))
                return 0;
            records[0] = new(address, 0, 0, kind);
            return 1;
        }
    }
}

/// <summary><c>1 0x7ffc10</c> for a store, and <c>2 0x1b</c> for 27 cycles of computing.</summary>
internal sealed class LabelledParser : LineParser
{
    public override int Parse(ReadOnlySpan<byte> line, Span<TraceRecord> records)
    {
        Fields fields = new(line);
        if (!fields.Hex(out ulong label) || label > 2) return Refuse("the label is not 0, 1 or 2");
        if (!fields.Hex(out ulong value)) return Refuse("the value is missing, or is no hexadecimal number of up to 64 bits");
        records[0] = new(value, 0, 0, label == 2 ? RecordKind.Compute : (RecordKind)label);
        return fields.AtEnd ? 1 : Refuse(TooMuch);
    }

    public override Stretch ParseUsual(ReadOnlySpan<byte> text, Span<TraceRecord> records, int cores) =>
        UsualLines.Read(new UsualLabel(RecordKind.Compute), text, records, cores);
}

/// <summary>The usual line of labelled and of din traces, which differ in what the label 2 is.</summary>
internal readonly struct UsualLabel(RecordKind two) : IUsualLine
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(ReadOnlySpan<byte> text, ref int at, Span<TraceRecord> records)
    {
        uint label = (uint)text[0] - '0';
        at = 2;
        if (label > 2 || text[1] != ' ' || !UsualLines.Hex(text, ref at, out ulong value)) return 0;
        records[0] = new(value, 0, 0, (RecordKind)((label & 1) + ((label >> 1) * (uint)two)));
        return 1;
    }
}
