namespace Cohsim.Machines.Traces;

/// <summary>
/// Shows the next bytes of a stream without taking them. It also gives the decompressors what they count on and a pipe
/// lacks: a position, and reads that are short only at the end.
/// </summary>
internal sealed class PeekStream(Stream source) : ForwardStream
{
    private readonly byte[] _buffer = new byte[1 << 14];
    private int _start, _end;
    private long _taken;
    private bool _ended;

    public override long Position
    {
        get => _taken - (_end - _start);
        set => throw new NotSupportedException();
    }

    /// <summary>The next bytes, which are fewer than asked for only at the end.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        if (_end - _start < count)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
            while (_end < count && !_ended) _end += Take(_buffer.AsSpan(_end));
        }

        return _buffer.AsSpan(_start, Math.Min(count, _end - _start));
    }

    public override int ReadByte() => _start < _end || !Peek(1).IsEmpty ? _buffer[_start++] : -1;

    public override int Read(Span<byte> buffer)
    {
        ReadOnlySpan<byte> held = Peek(buffer.Length < _buffer.Length ? buffer.Length : _end - _start);
        held.CopyTo(buffer);
        _start += held.Length;
        int count = held.Length;
        while (count < buffer.Length && !_ended) count += Take(buffer[count..]);
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing) source.Dispose();
        base.Dispose(disposing);
    }

    private int Take(Span<byte> into)
    {
        int count = source.Read(into);
        _taken += count;
        _ended = count == 0;
        return count;
    }
}
