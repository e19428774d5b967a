using System.Runtime.CompilerServices;

namespace Cohsim.Machines.Traces;

/// <summary>A row of bare numbers and one letter, as <c>run --record</c> writes.</summary>
internal readonly struct UsualRow(Column[] columns, byte separator) : IUsualLine
{
    public const int MostColumns = 6;

    private const byte No = byte.MaxValue;

    // By letter, from a to w.
    private static ReadOnlySpan<byte> Kinds =>
    [
        (byte)RecordKind.Atomic, No, No, No, No, No, No, No, (byte)RecordKind.Fetch, No, No, No, No, No, No, No, No,
        (byte)RecordKind.Read, No, No, No, No, (byte)RecordKind.Write,
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(ReadOnlySpan<byte> text, ref int at, Span<TraceRecord> records)
    {
        ulong core = 0, address = 0, size = 0, delay = 0;
        byte kind = No;
        foreach (Column column in columns)
        {
            if (at > 0 && text[at++] != separator) return 0;
            if (column == Column.Operation)
            {
                int letter = (text[at++] | 0x20) - 'a';
                if ((uint)letter >= (uint)Kinds.Length || (kind = Kinds[letter]) == No) return 0;
            }
            else if (column is Column.Address or > Column.Delay)
            {
                if (!UsualLines.Hex(text, ref at, out ulong number)) return 0;
                if (column == Column.Address) address = number;
            }
            else
            {
                if (!Fields.ScanDecimal(text, ref at, out ulong number)) return 0;
                if (column == Column.Core) core = number;
                else if (column == Column.Delay) delay = number;
                else if ((size = number) - 1 >= TraceRecord.MostBytes) return 0;
            }
        }

        if (core >= MachineSettings.MostCores) return 0;
        int last = delay > 0 ? 1 : 0;
        records[0] = new(delay, 0, (ushort)core, RecordKind.Compute);
        records[last] = new(address, (int)size, (ushort)core, (RecordKind)kind);
        return last + 1;
    }
}
