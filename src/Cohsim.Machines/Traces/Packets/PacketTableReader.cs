using System.Text;
using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Traffic;

namespace Cohsim.Machines.Traces;

/// <summary>
/// Reads packets from text, a row each. A recorded table begins with a line that says what network it needs, and must then
/// have its last line too. Any other is judged by its first rows.
/// </summary>
internal sealed class PacketTableReader : IPacketTrace
{
    public const string Opening = "# cohsim packets", Closing = "# end";

    private const int RowsToJudgeBy = 4096;

    private readonly PacketTraceFile _file;
    private readonly TraceText _text;
    private readonly PacketColumns _columns;
    private readonly Queue<(TracedPacket Packet, long Line)> _ahead = new();
    private int _classes = 1, _largest = 1, _ordered = -1;
    private MessageOrder _order;
    private long _rows, _line;
    private bool _isDeclared, _isClosed;

    /// <exception cref="InputException">It is no table of packets.</exception>
    public PacketTableReader(PacketTraceFile file)
    {
        (_file, _text) = (file, new(file.Name, file.Bytes));
        if (!TryReadLine(out ReadOnlySpan<byte> heading)) throw new InputException($"{file.Name} is empty; it has no packets");
        try
        {
            _columns = new(heading);
        }
        catch (FormatException problem)
        {
            throw Refuse(problem.Message);
        }

        while (!_isDeclared && _ahead.Count < RowsToJudgeBy && TryReadRow(out TracedPacket packet))
        {
            _ahead.Enqueue((packet, _line));
            (_classes, _largest) = Including(packet.Packet);
        }
    }

    public string Format => "table";

    public int? Nodes { get; private set; }

    public ReadOnlySpan<uint> Dependents => [];

    // What a spreadsheet puts round a line that fills only its first cell.
    private static ReadOnlySpan<byte> Padding => " \t,;|\"'"u8;

    /// <summary>The first line of a table of the packets that such a network carries.</summary>
    public static string OpeningFor(NetworkPlan plan) =>
        $"{Opening} nodes={plan.Nodes} classes={plan.Classes} largest={plan.MostBytes} order={Spelling.Fold($"{plan.Order}")}"
        + (plan.OrderedClasses == -1 ? "" : $" ordered={plan.OrderedClasses}");

    public NetworkPlan Require(NetworkPlan network) =>
        network with { Classes = _classes, MostBytes = _largest, Order = _order, OrderedClasses = _ordered };

    public bool TryRead(out TracedPacket packet)
    {
        if (_ahead.TryDequeue(out (TracedPacket, long) early)) (packet, _line) = early;
        else if (!TryReadRow(out packet)) return false;
        (int classes, int largest) = Including(packet.Packet);
        if ((classes, largest) == (_classes, _largest)) return true;
        string wanted = $"classes={classes} largest={largest}";
        throw Refuse(!_isDeclared
            ? $"the first {RowsToJudgeBy} rows have no such class or size; "
                + $"begin with '{Opening} {wanted}' and end with '{Closing}'"
            : $"the first line allows no such class or size; it needs {wanted}");
    }

    public InputException Refuse(string problem) => _file.Refuse($"{_file.Name}:{_line}: {problem}");

    public void Dispose() => _text.Dispose();

    private (int Classes, int Largest) Including(in Packet packet) =>
        (Math.Max(_classes, packet.Class + 1), Math.Max(_largest, packet.Bytes));

    private bool TryReadRow(out TracedPacket packet)
    {
        packet = default;
        if (!TryReadLine(out ReadOnlySpan<byte> row)) return false;
        if (_isClosed) throw Refuse($"a row follows '{Closing}'; replay one trace at a time");
        try
        {
            packet = _columns.Parse(row, _rows++);
            return true;
        }
        catch (FormatException problem)
        {
            throw _isDeclared && !_text.TryRead(out _) ? CutShort() : Refuse(problem.Message);
        }
    }

    /// <summary>Passes over empty lines and remarks, and heeds those that open and close a recorded table.</summary>
    private bool TryReadLine(out ReadOnlySpan<byte> line)
    {
        while (_text.TryRead(out Span<byte> read))
        {
            _line = _text.Line;
            line = read.StartsWith(Encoding.UTF8.Preamble) ? read[Encoding.UTF8.Preamble.Length..] : read;

            // DOS ends a text with Ctrl-Z, and Excel heeds a first line that names the separator.
            ReadOnlySpan<byte> bare = line.Trim(Padding);
            if (bare is [] or [0x1A] || (_line == 1 && bare.SequenceEqual("sep="u8))) continue;

            // A spreadsheet writes its errors as #N/A and #####, which are bad rows and no remarks.
            if (bare[0] != '#' || (_columns is not null && bare is [_, not ((byte)' ' or (byte)'\t'), ..])) return true;
            string remark = string.Join(' ', Encoding.UTF8.GetString(bare).ToLowerInvariant().Split(' ', '\t', '\u00a0')
                .Where(word => word != ""));
            if (remark == Closing) _isClosed = _isDeclared;
            else if (remark.StartsWith(Opening, StringComparison.Ordinal) && _columns is null) Declare(remark[Opening.Length..]);
        }

        line = [];
        return !_isDeclared || _isClosed ? false : throw CutShort();
    }

    private InputException CutShort() =>
        _file.Refuse($"{_file.Name} is cut short at line {_line}, for its last line is not '{Closing}'; copy or record it again");

    private void Declare(string words)
    {
        Setting<int> nodes = Setting.Count("nodes", 0, 1, MachineSettings.MostCores, ""),
            classes = Setting.Count("classes", 1, 1, PacketColumns.MostClasses, ""),
            largest = Setting.Count("largest", 72, 1, PacketColumns.MostBytes, ""),
            ordered = Setting.Count("ordered", 1, 1, int.MaxValue, "");
        Setting<string> order = Setting.Name("order", "none", ["none", "address", "pair", "total"], "");
        Settings given = new([nodes, classes, largest, order, ordered]);
        foreach (string word in words.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            given = word.Split('=') is [var key, var value]
                ? given.With(key, value, $"{_file.Name}:{_line}")
                : throw Refuse($"{Spelling.Quote(word)} is no KEY=VALUE, such as nodes=16");
        }

        (_isDeclared, _classes, _largest) = (true, given.Get(classes), given.Get(largest));
        Nodes = given.IsUnset(nodes) ? null : given.Get(nodes);
        if (!given.IsUnset(ordered)) _ordered = given.Get(ordered);
        _order = Enum.Parse<MessageOrder>(given.Get(order), ignoreCase: true);
    }
}
