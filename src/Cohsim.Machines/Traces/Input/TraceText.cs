using System.Runtime.CompilerServices;
using System.Text;
using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>The lines of a trace as bytes, whatever its compression, encoding and line ends.</summary>
internal sealed class TraceText : IDisposable
{
    private const int BufferBytes = 1 << 16, HeadBytes = 1024;

    // More than a block of bzip2, whose check comes after its contents.
    private const int MostBytesToVerify = 16 << 20;

    private readonly Stream _text;
    private readonly bool _isCompressed;
    private readonly byte[] _buffer = new byte[BufferBytes];
    private int _lineStart, _start, _end;
    private bool _ended;

    /// <param name="name">What messages call it.</param>
    /// <param name="bytes">The file, which is closed with this.</param>
    public TraceText(string name, Stream bytes)
    {
        Name = name;
        try
        {
            PeekStream plain = new(bytes);
            if (Archive.Open(name, plain) is { } archive) (plain, _isCompressed) = (new(archive), true);
            _text = plain;
            ReadOnlySpan<byte> head = plain.Peek(HeadBytes);
            if (Foreign(head) is { } what) throw Refuse($"{name} is {what}");

            // Records are ASCII, so only the wide encodings differ.
            if (InputFile.EncodingOf(head) is (UnicodeEncoding or UTF32Encoding) and var wide)
                _text = Encoding.CreateTranscodingStream(plain, wide, Encoding.UTF8);
        }
        catch
        {
            (_text ?? bytes).Dispose();
            throw;
        }
    }

    public string Name { get; }

    /// <summary>The number of the line that was read last, from 1.</summary>
    public long Line { get; private set; }

    /// <summary>What has been read from the file and not yet taken, from the start of a line.</summary>
    public ReadOnlySpan<byte> Ahead => _buffer.AsSpan(_start.._end);

    /// <summary>Takes whole lines from <see cref="Ahead"/>.</summary>
    public void Pass(int bytes, int lines) => (_start, Line) = (_start + bytes, Line + lines);

    /// <param name="line">Without its end; it is valid, and may be changed, until the next read.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRead(out Span<byte> line)
    {
        Span<byte> rest = _buffer.AsSpan(_start.._end);
        int length = rest.IndexOfAny((byte)'\n', (byte)'\r');
        if (length < 0 || rest.Length - length < 3) return TryReadNearEnd(out line);
        line = Take(rest, length);
        return true;
    }

    /// <summary>Puts the line that was read last back, and copies whole lines from there on without taking them.</summary>
    public List<byte[]> Sample(int mostLines)
    {
        (_start, Line) = (_lineStart, Line - 1);
        Fill();
        (int start, long first) = (_start, Line);
        List<byte[]> lines = [];
        while (lines.Count < mostLines && (_ended || HasWholeLine()) && TryRead(out Span<byte> line)) lines.Add([.. line]);
        (_start, Line) = (start, first);
        return lines;
    }

    /// <summary>The error for what was read. A damaged archive decodes to nonsense first, and then that is the error.</summary>
    public InputException Refuse(string message)
    {
        for (int read = 0, count = 1; _isCompressed && count > 0 && read < MostBytesToVerify; read += count)
            count = _text.Read(_buffer);
        return new(message);
    }

    public void Dispose() => _text.Dispose();

    private static string? Foreign(ReadOnlySpan<byte> head) =>
        head.StartsWith("UTJH"u8) ? "a netrace packet trace, which holds no addresses; 'cohsim net --trace' replays it"
        : head.StartsWith("\u007fELF"u8) ? "a program, not a trace; 'cohsim run' runs programs"
        : head.StartsWith("PK\u0003\u0004"u8) ? "a zip archive or a workbook; unpack it, or save the sheet as CSV"
        : head.Length > 262 && head[257..].StartsWith("ustar"u8) ? "a tar archive; unpack it, and give the folder"
        : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Take(Span<byte> rest, int length)
    {
        _lineStart = _start;

        // Text that was converted for Windows twice has two carriage returns.
        _start += length + rest[length..] switch
        {
            [(byte)'\n', ..] => 1,
            [_, (byte)'\n', ..] => 2,
            [_, (byte)'\r', (byte)'\n', ..] => 3,
            [] => 0,
            _ => 1,
        };
        Line++;
        return rest[..length];
    }

    private bool HasWholeLine() => _end - _start > 2 && _buffer.AsSpan(_start..(_end - 2)).ContainsAny((byte)'\n', (byte)'\r');

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryReadNearEnd(out Span<byte> line)
    {
        Fill();
        if (!_ended && !HasWholeLine())
            throw Refuse($"{Name}:{Line + 1}: the line is longer than {BufferBytes >> 10} KB; check that this is a text trace");
        Span<byte> rest = _buffer.AsSpan(_start.._end);
        int length = rest.IndexOfAny((byte)'\n', (byte)'\r');
        line = rest.IsEmpty ? [] : Take(rest, length < 0 ? rest.Length : length);
        return !rest.IsEmpty;
    }

    // Always to the brim, so that nothing depends on how a pipe's bytes arrive.
    private void Fill()
    {
        if (_ended) return;
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        _end += _text.ReadAtLeast(_buffer.AsSpan(_end), BufferBytes - _end, throwOnEndOfStream: false);
        _ended = _end < BufferBytes;
    }
}
