using System.Buffers.Text;
using System.Text;
using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Traffic;

namespace Cohsim.Machines.Traces;

/// <summary>The heading of a table of packets, by which rows are read. Errors are <see cref="FormatException"/>s.</summary>
internal sealed class PacketColumns
{
    public const int MostBytes = 8192, MostClasses = 64;

    private const int Required = 4, Unnamed = -1;

    private static readonly (string[] Names, long Least, long Most)[] Known =
    [
        (["cycle", "time"], 0, long.MaxValue),
        (["source", "src", "from"], 0, MachineSettings.MostCores - 1),
        (["destination", "dst", "dest", "to"], 0, MachineSettings.MostCores - 1),
        (["bytes", "size"], 1, MostBytes),
        (["class"], 0, MostClasses - 1),
        (["response"], 0, 1),
        (["block"], 0, long.MaxValue),
        (["delay"], 0, 1_000_000_000),
    ];

    private readonly byte _separator;
    private readonly List<int> _columns = [];

    public PacketColumns(ReadOnlySpan<byte> heading)
    {
        _separator = heading.IndexOfAny(",;\t|"u8) is >= 0 and int at ? heading[at] : (byte)' ';
        List<string> unknown = [];
        foreach (Range range in heading.Split(_separator))
        {
            string name = Encoding.UTF8.GetString(Bare(heading[range]));
            if (name == "" && _separator == ' ') continue;
            int column = Array.FindIndex(Known, known => Spelling.IndexOf(name, known.Names) >= 0);
            if (column != Unnamed && _columns.Contains(column))
                throw new FormatException($"two columns give the {NameOf(column)}");
            if (column == Unnamed && name != "") unknown.Add(name);
            _columns.Add(column);
        }

        if (_columns.TrueForAll(column => column == Unnamed))
        {
            throw new FormatException(
                "this is neither netrace's format nor a table of packets, which begins 'cycle,source,destination,bytes'");
        }

        if (unknown.Count > 0)
            throw new FormatException($"unknown column {Spelling.Quote(unknown[0])}; remove it, or name it one of {Heading}");
        for (int column = 0; column < Required; column++)
        {
            if (!_columns.Contains(column)) throw new FormatException($"there is no column '{NameOf(column)}'");
        }
    }

    /// <summary>The heading with every column.</summary>
    public static string Heading => string.Join(',', Known.Select(known => known.Names[0]));

    public TracedPacket Parse(ReadOnlySpan<byte> row, long number)
    {
        if (_separator != ' ' && row.TrimEnd([_separator, (byte)' ']).Count(_separator) >= _columns.Count)
            throw new FormatException("the row has more cells than the heading; write numbers without marks between thousands");

        Span<long> values = stackalloc long[Known.Length];
        int place = 0;
        foreach (Range range in row.Split(_separator))
        {
            ReadOnlySpan<byte> cell = Bare(row[range]);
            if (cell.IsEmpty && _separator == ' ') continue;
            int column = place < _columns.Count ? _columns[place] : Unnamed;
            place++;
            if (column != Unnamed) values[column] = Parse(cell, column);
            else if (!cell.IsEmpty) throw new FormatException($"{Quote(cell)} stands in column {place}, which has no heading");
        }

        for (; place < _columns.Count; place++)
        {
            if (_columns[place] != Unnamed) throw new FormatException($"the row ends before its {NameOf(_columns[place])}");
        }

        Packet packet = new((int)values[1], (int)values[3], (int)values[4], 0) { IsResponse = values[5] == 1, Block = values[6] };
        return new(number, Cycle: values[0], Delay: (int)values[7], packet, Destination: (int)values[2]);
    }

    private static string NameOf(int column) => Known[column].Names[0];

    private static ReadOnlySpan<byte> Bare(ReadOnlySpan<byte> cell) => cell.Trim(" \t\"'"u8);

    private static string Quote(ReadOnlySpan<byte> cell) => Spelling.Quote(Encoding.UTF8.GetString(cell));

    private static long Parse(ReadOnlySpan<byte> cell, int column)
    {
        (_, long least, long most) = Known[column];

        // Three zeros after a point could be thousands.
        if (Utf8Parser.TryParse(cell, out long value, out int length) && value >= least && value <= most
            && cell[length..] is [] or [(byte)'.', (byte)'0'] or [(byte)'.', (byte)'0', (byte)'0'])
            return value;
        string range = most == long.MaxValue ? $"from {least} up" : $"from {least} to {most}";
        throw new FormatException($"the {NameOf(column)} cannot be {Quote(cell)}; write a whole number {range}, in digits alone");
    }
}
