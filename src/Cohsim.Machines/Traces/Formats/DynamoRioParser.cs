using System.Runtime.InteropServices;
using System.Text;

namespace Cohsim.Machines.Traces;

/// <summary>
/// What DynamoRIO's view tool prints: <c>12 7: 4711 write 8 byte(s) @ 0x7ffc10 by PC 0x401b2c</c>. Versions differ in
/// whether they count instructions, and write the thread as <c>4711</c>, <c>T4711</c> or <c>W0.T4711</c>. Each thread
/// becomes the next core when it first makes an access.
/// </summary>
internal sealed class DynamoRioParser : LineParser
{
    private readonly Dictionary<(ulong Workload, ulong Thread), ushort> _cores = [];
    private bool _followsInstruction;

    public override bool NamesCores => true;

    public override string SkippedRecords => "prefetches and flushes";

    public override int Parse(ReadOnlySpan<byte> line, Span<TraceRecord> records)
    {
        Fields fields = new(line);
        if (!fields.Decimal(out _) || !(fields.Colon() || (fields.Decimal(out _) && fields.Colon())))
            return IsToolsOwn(line) ? 0 : Refuse("the line begins with no record number");
        _followsInstruction = false;
        if (!TryThread(fields.Word(), out (ulong, ulong) thread)) return Refuse("the thread is missing, or is no number");
        ReadOnlySpan<byte> name = fields.Word();
        if (name is [(byte)'<', ..]) return 0;

        RecordKind kind = RecordKind.Instruction;
        char letter = Fields.LetterFor(name);
        if (Begins(name, "pref"u8) || (name.Length == 6 && Begins(name[1..], "flush"u8))) kind = RecordKind.Skipped;
        else if (letter != 'i' && !TryReadOrWrite(letter, out kind)) return Refuse(BadOperation);
        if (!fields.Decimal(out ulong size) || (size > TraceRecord.MostBytes && kind != RecordKind.Skipped)
            || !Begins(fields.Word(), "byte"u8))
            return Refuse(BadSize);
        if (fields.Word() is not [(byte)'@'] || !fields.Hex(out ulong address)) return Refuse(BadAddress);

        ref ushort core = ref CollectionsMarshal.GetValueRefOrAddDefault(_cores, thread, out bool known);
        if (_cores.Count > MachineSettings.MostCores) return Refuse("the trace has more threads than any machine has cores");
        if (!known) core = (ushort)(_cores.Count - 1);
        _followsInstruction = kind == RecordKind.Instruction;
        records[0] = new(address, (int)size, core, kind);
        return 1;
    }

    private static bool Begins(ReadOnlySpan<byte> text, ReadOnlySpan<byte> start) =>
        text.Length >= start.Length && Ascii.EqualsIgnoreCase(text[..start.Length], start);

    private static bool TryThread(ReadOnlySpan<byte> word, out (ulong Workload, ulong Thread) id)
    {
        id = default;
        int at = 0;
        if (Begins(word, "w"u8))
        {
            at++;
            if (!Fields.ScanDecimal(word, ref at, out id.Workload) || !Begins(word[at..], "."u8)) return false;
            at++;
        }

        // An idle core's markers have the thread -1.
        if (Begins(word[at..], "t"u8)) at++;
        if (Begins(word[at..], "-"u8)) at++;
        return Fields.ScanDecimal(word, ref at, out id.Thread) && at == word.Length;
    }

    // The heading, rules, the totals, and the second line of a long instruction, which begins with a byte of its code.
    private bool IsToolsOwn(ReadOnlySpan<byte> line)
    {
        Fields fields = new(line);
        ReadOnlySpan<byte> text = fields.Rest;
        if (text.Contains((byte)'@')) return false;
        if (Begins(text, "<"u8) || Begins(text, "----"u8) || Begins(text, "output"u8) || Begins(text, "view"u8)) return true;
        if (fields.Decimal(out _) && fields.Word() is [(byte)':'] && Begins(fields.Word(), "total"u8)) return true;
        fields = new(text);
        return _followsInstruction && fields.Hex(out _) && new Fields(text).Word().Length == 2 && !fields.AtEnd;
    }
}
