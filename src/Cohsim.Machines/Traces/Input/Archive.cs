using Cohsim.Engine;
using SharpCompress.Compressors.BZip2;
using SharpCompress.Compressors.Xz;
using SharpCompress.Compressors.ZStandard;
using SharpCompress.Compressors.ZStandard.Unsafe;

namespace Cohsim.Machines.Traces;

/// <summary>The contents of a compressed file, member after member. It ends only where the last member ends whole.</summary>
internal sealed class Archive : ForwardStream
{
    private static readonly Codec[] Codecs =
    [
        new("gzip", ".gz", [0x1F, 0x8B], source => new WholeGzipStream(source)),
        new("bzip2", ".bz2", [.. "BZh"u8], source => BZip2Stream.Create(
            source, SharpCompress.Compressors.CompressionMode.Decompress, decompressConcatenated: false, leaveOpen: true)),
        new("xz", ".xz", [0xFD, .. "7zXZ"u8, 0], source => new XZStream(source)),
        new("zstd", ".zst", [0x28, 0xB5, 0x2F, 0xFD], OpenZstd),

        // A skippable frame, with which pzstd begins.
        new("zstd", ".zstd", [0x50, 0x2A, 0x4D, 0x18], OpenZstd),
    ];

    private readonly string _name;
    private readonly Codec _codec;
    private readonly PeekStream _source;
    private Stream? _member;

    private Archive(string name, Codec codec, PeekStream source) => (_name, _codec, _source) = (name, codec, source);

    /// <summary>Null if the stream is not compressed.</summary>
    public static Archive? Open(string name, PeekStream source)
    {
        ReadOnlySpan<byte> head = source.Peek(6);
        foreach (Codec codec in Codecs)
        {
            if (head.StartsWith(codec.Magic)) return new(name, codec, source);
            if (head.IsEmpty ? codec.Names(name) : codec.Magic.AsSpan().StartsWith(head)) throw Damaged(name, codec, null);
        }

        return null;
    }

    /// <summary>A file's name without the ending that a compressor added.</summary>
    public static string PlainName(string name) =>
        Array.Find(Codecs, codec => codec.Names(name)) is { } found ? name[..^found.Ending.Length] : name;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            while (_member is not null || !_source.Peek(1).IsEmpty)
            {
                int count = (_member ??= _codec.Open(_source)).Read(buffer);
                if (count > 0) return count;
                _member.Dispose();
                _member = null;

                // The xz format allows zeros after a stream, in fours.
                while (_codec.Name == "xz" && _source.Peek(4) is [0, 0, 0, 0]) _source.ReadExactly(new byte[4]);
            }

            return 0;
        }
        catch (Exception problem) when (problem is not (InputException or OperationCanceledException or OutOfMemoryException))
        {
            // Damaged input makes the decoders fail in any way, an index out of range included.
            throw Damaged(_name, _codec, problem);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _member?.Dispose();
            _source.Dispose();
        }

        base.Dispose(disposing);
    }

    // The decoder would refuse the large windows of "zstd --long".
    private static DecompressionStream OpenZstd(Stream source)
    {
        DecompressionStream decoder = new(source);
        decoder.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, 31);
        return decoder;
    }

    private static InputException Damaged(string name, Codec codec, Exception? cause) =>
        new($"{name}: the {codec.Name} archive is cut short or damaged; copy or compress the trace again", cause);

    private sealed record Codec(string Name, string Ending, byte[] Magic, Func<Stream, Stream> Open)
    {
        public bool Names(string file) => file.EndsWith(Ending, StringComparison.OrdinalIgnoreCase);
    }
}
