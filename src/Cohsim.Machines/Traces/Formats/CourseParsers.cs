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
}
