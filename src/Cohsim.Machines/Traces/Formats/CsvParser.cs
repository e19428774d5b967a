using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace Cohsim.Machines.Traces;

/// <summary>The rows under a <see cref="CsvHeader"/>. A quoted cell of a column that is not read may hold anything.</summary>
internal sealed class CsvParser(CsvHeader header) : LineParser
{
    private static readonly SearchValues<byte> OfNumber = SearchValues.Create("0123456789.eE+"u8);

    private readonly Column[] _columns = header.Columns;
    private readonly byte _separator = header.Separator;
    private readonly int _needed = Array.FindLastIndex(header.Columns, column => column <= Column.Delay) + 1;

    // The row so far, which goes on in the next line if a quote is open.
    private int _column;
    private bool _inQuotes;
    private ulong _core, _address, _size, _delay;
    private char _operation;

    public override bool NamesCores { get; } = header.Columns.Contains(Column.Core);

    public override bool IsInRecord => _inQuotes;

    public override int Parse(ReadOnlySpan<byte> line, Span<TraceRecord> records)
    {
        if (!_inQuotes) (_column, _size, _delay) = (0, 0, 0);
        for (int at = 0; ; at++)
        {
            if (_column == _columns.Length) return new Fields(line[at..]).AtEnd ? Finish(records) : Refuse(TooMuch);
            Column column = _columns[_column];
            if (column > Column.Delay) at = PassCell(line, at);
            else if (!ReadCell(column, line, ref at)) return RefuseRow(line, ProblemOf(column));
            if (_inQuotes) return 0;
            _column++;
            if (at == line.Length) return _column >= _needed ? Finish(records) : RefuseRow(line, "the row lacks some columns");
        }
    }

    public override Stretch ParseUsual(ReadOnlySpan<byte> text, Span<TraceRecord> records, int cores) =>
        _inQuotes || _columns.Length > UsualRow.MostColumns
            ? default
            : UsualLines.Read(new UsualRow(_columns, _separator), text, records, cores);

    private static string ProblemOf(Column column) => column switch
    {
        Column.Core => BadCore,
        Column.Operation => BadOperation,
        Column.Address => BadAddress,
        Column.Size => BadSize,
        _ => "the delay is no decimal number of cycles",
    };

    // Programs for data write whole numbers as 8.0 or 1e+05. But 1.000 may be a thousand, and 1.2E+05 has lost digits.
    private static ulong? Continue(ReadOnlySpan<byte> line, int first, ref int at)
    {
        int length = line[first..].IndexOfAnyExcept(OfNumber);
        ReadOnlySpan<byte> text = length < 0 ? line[first..] : line.Slice(first, length);
        int exponent = text.IndexOfAny("eE"u8), point = text.IndexOf((byte)'.'), power = 0;
        int decimals = point < 0 ? 0 : (exponent < 0 ? text.Length : exponent) - point - 1;
        bool isSure = exponent < 0 ? decimals != 3 : int.TryParse(text[(exponent + 1)..], out power);
        if (!isSure || (point >= 0 && power > decimals) || !ulong.TryParse(text, NumberStyles.Float, null, out ulong number))
            return null;
        at = first + text.Length;
        return number;
    }

    // Files that were joined repeat their header.
    private int RefuseRow(ReadOnlySpan<byte> line, string problem) =>
        CsvHeader.From(line) is { } again && again.Columns.SequenceEqual(_columns) ? 0 : Refuse(problem);

    private int Finish(Span<TraceRecord> records)
    {
        int count = 0;
        ushort core = (ushort)_core;
        if (_delay > 0) records[count++] = new(_delay, 0, core, RecordKind.Compute);
        if (!TryReadOrWrite(_operation, out RecordKind kind)) kind = _operation == 'a' ? RecordKind.Atomic : RecordKind.Fetch;
        records[count++] = new(_address, (int)_size, core, kind);
        return count;
    }

    /// <summary>Reads a cell, and leaves the position at its separator or at the end of the line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReadCell(Column column, ReadOnlySpan<byte> line, ref int position)
    {
        int at = position;
        bool quoted = false;
        for (; (uint)at < (uint)line.Length && line[at] is (< (byte)'0' or (byte)'=') and var letter && Leads(letter); at++)
            quoted |= letter == '"';
        int first = at;
        if (column == Column.Address)
        {
            if (!Fields.ScanHex(line, ref at, out _address)) return false;
        }
        else if (column == Column.Operation)
        {
            while ((uint)at < (uint)line.Length && char.IsAsciiLetter((char)line[at])) at++;
            _operation = Fields.LetterFor(line[first..at]);
            if (_operation is not ('r' or 'w' or 'l' or 's' or 'a' or 'i')) return false;
        }
        else if (!Fields.ScanDecimal(line, ref at, out ulong number))
        {
            if (at > first || column == Column.Core) return false;
        }
        else
        {
            if ((uint)at < (uint)line.Length && line[at] != _separator) number = Continue(line, first, ref at) ?? number;
            if (column == Column.Core ? number >= MachineSettings.MostCores : column == Column.Size && !IsSize(number))
                return false;
            (column == Column.Core ? ref _core : ref column == Column.Size ? ref _size : ref _delay) = number;
        }

        while (quoted && at < line.Length && line[at] == ' ') at++;
        if (quoted && (at == line.Length || line[at++] != '"')) return false;
        position = at;
        return (uint)at >= (uint)line.Length || line[at] == _separator || PassPadding(line, ref position);
    }

    private bool PassPadding(ReadOnlySpan<byte> line, ref int at)
    {
        while (at < line.Length && line[at] is (byte)' ' or (byte)'\t' or (byte)'\'' && !Separates(line[at])) at++;
        if (_column == _columns.Length - 1 && new Fields(line[at..]).AtEnd) at = line.Length;
        return at == line.Length || Separates(line[at]);
    }

    private int PassCell(ReadOnlySpan<byte> line, int at)
    {
        while (!_inQuotes && at < line.Length && line[at] != '"' && Leads(line[at])) at++;
        bool quoted = _inQuotes || (at < line.Length && line[at] == '"');
        for (; at < line.Length && (_inQuotes || !Separates(line[at])); at++) _inQuotes ^= quoted && line[at] == '"';
        return at;
    }

    // Spreadsheets keep a cell as text if it is written '10 or ="10".
    private bool Leads(byte letter) =>
        letter is (byte)' ' or (byte)'"' or (byte)'\'' or (byte)'=' || (letter == '\t' && _separator != '\t');

    private bool Separates(byte letter) => letter == _separator || (letter == '\t' && _separator == ' ');
}
