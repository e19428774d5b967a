using System.Text;
using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Traces;

namespace Cohsim.Tests.Traces;

/// <summary>Reads and replays traces that a test holds in memory.</summary>
internal static class Replays
{
    private static readonly Settings Mesh = MachineFile.Load().Settings, Bus = MachineFile.Load("bus4").Settings;

    /// <param name="words">Assignments with blanks between, after <c>bus4</c> if that is the machine.</param>
    public static Settings Machine(string words) =>
        words.Split(' ', StringSplitOptions.RemoveEmptyEntries).Aggregate(
            Mesh, (settings, word) => word == "bus4" ? Bus : settings.With(word.Split('=')[0], word.Split('=')[1]));

    public static ReplayRequest Piped(string text) => new(["-"]) { Input = new MemoryStream(Encoding.UTF8.GetBytes(text)) };

    public static RunResult Timed(string text, string machine = "bus4", string? format = null) =>
        TraceReplay.Run(Machine(machine), Piped(text) with { Format = format }).Run;

    public static RunResult Serial(string text, string machine = "bus4") =>
        TraceReplay.Run(Machine(machine), Piped(text) with { Serial = true }).Run;

    public static string Read(string text, string name = "t", string? format = null, List<string>? notices = null) =>
        Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), name, format, notices);

    /// <summary>The format and the records, as in <c>plain: 0 Read 1f; 0 Write 20+8</c>.</summary>
    public static string Read(Stream bytes, string name = "t", string? format = null, List<string>? notices = null)
    {
        using TraceReader reader = new(
            new(name, bytes), format is null ? null : TraceFormat.Named(format), 16, notice => notices?.Add(notice));
        List<TraceRecord> records = [];
        TraceRecord[] block = TraceReader.NewBlock();
        while (reader.Read(block) is > 0 and var count) records.AddRange(block[..count]);
        return $"{reader.Format?.Name}: " + string.Join(
            "; ", records.Select(one => $"{one.Core} {one.Kind} {one.Address:x}{(one.Size == 0 ? "" : $"+{one.Size}")}"));
    }

    public static string Refusal(string text, string name = "t", string? format = null) =>
        Assert.Throws<InputException>(() => Read(text, name, format)).Message;

    public static long[] ByCore(this RunResult result, string path) =>
        [.. result.Stats.Items("cores").Select(core => core.Count(path))];
}

/// <summary>A pipe: it cannot seek, and gives what a function makes, in pieces of that function's choosing.</summary>
internal sealed class Pipe(IEnumerable<ReadOnlyMemory<byte>> pieces) : ForwardStream
{
    private readonly IEnumerator<ReadOnlyMemory<byte>> _pieces = pieces.GetEnumerator();
    private ReadOnlyMemory<byte> _piece;

    public long Given { get; private set; }

    public static Pipe Trickling(byte[] bytes, int size) => new(bytes.Chunk(size).Select(piece => (ReadOnlyMemory<byte>)piece));

    public static Pipe Repeating(string text, int times) =>
        new(Enumerable.Repeat<ReadOnlyMemory<byte>>(Encoding.UTF8.GetBytes(text), times));

    public override int Read(Span<byte> buffer)
    {
        if (_piece.IsEmpty && _pieces.MoveNext()) _piece = _pieces.Current;
        int count = Math.Min(buffer.Length, _piece.Length);
        _piece.Span[..count].CopyTo(buffer);
        _piece = _piece[count..];
        Given += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing) _pieces.Dispose();
        base.Dispose(disposing);
    }
}
