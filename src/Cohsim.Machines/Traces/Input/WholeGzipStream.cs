using System.IO.Compression;

namespace Cohsim.Machines.Traces;

/// <summary>
/// Decompresses gzip, and fails where <see cref="GZipStream"/> just stops: at a cut, and at a member whose header is
/// damaged. A member of known contents is put after the file's own, and only a whole file lets the decoder reach that.
/// </summary>
internal sealed class WholeGzipStream(Stream source) : ForwardStream
{
    private readonly GZipStream _decoder = new(new Sealed(source), CompressionMode.Decompress);

    // The latest bytes from the decoder, which are held back as they may be the seal.
    private readonly byte[] _held = new byte[(1 << 15) + Seal.Length];
    private int _start, _end;

    private static ReadOnlySpan<byte> Seal => "\0the end of gzip\0"u8;

    public override int Read(Span<byte> buffer)
    {
        while (_end - _start <= Seal.Length)
        {
            _held.AsSpan(_start.._end).CopyTo(_held);
            (_start, _end) = (0, _end - _start);
            int decoded = _decoder.Read(_held.AsSpan(_end));
            if (decoded == 0) return _held.AsSpan(0, _end).SequenceEqual(Seal) ? 0 : throw new InvalidDataException();
            _end += decoded;
        }

        int count = Math.Min(buffer.Length, _end - _start - Seal.Length);
        _held.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing) _decoder.Dispose();
        base.Dispose(disposing);
    }

    private sealed class Sealed(Stream source) : ForwardStream
    {
        private ReadOnlyMemory<byte> _tail = CompressSeal();

        public override int Read(Span<byte> buffer)
        {
            int count = source.Read(buffer);
            if (count > 0) return count;
            count = Math.Min(buffer.Length, _tail.Length);
            _tail.Span[..count].CopyTo(buffer);
            _tail = _tail[count..];
            return count;
        }

        private static byte[] CompressSeal()
        {
            MemoryStream member = new();
            using (GZipStream encoder = new(member, CompressionLevel.Fastest)) encoder.Write(Seal);
            return member.ToArray();
        }
    }
}
