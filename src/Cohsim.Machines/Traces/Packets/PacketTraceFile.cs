using Cohsim.Engine;
using Cohsim.Networks.Traffic;

namespace Cohsim.Machines.Traces;

/// <summary>The bytes of a trace of packets, whatever its compression.</summary>
internal sealed class PacketTraceFile
{
    // More than a block of bzip2, whose check comes after its contents.
    private const int MostBytesToVerify = 16 << 20;

    private readonly bool _isCompressed;

    private PacketTraceFile(string name, PeekStream source)
    {
        Archive? archive = Archive.Open(name, source);
        (Name, Bytes, _isCompressed) = (name, archive is null ? source : new(archive), archive is not null);
    }

    /// <summary>What messages call it.</summary>
    public string Name { get; }

    public PeekStream Bytes { get; }

    /// <param name="path">A file, or <c>-</c> for <paramref name="input"/>.</param>
    /// <param name="input">Standard input, which is left open.</param>
    /// <param name="cancellation">Ends any read.</param>
    /// <exception cref="InputException">It cannot be read, or is in no known format.</exception>
    public static IPacketTrace Open(string path, Stream input, CancellationToken cancellation)
    {
        bool isInput = path == TraceFiles.StandardInput;
        string name = isInput ? "standard input" : path;
        PeekStream source = new(new SourceStream(name, isInput ? input : null, cancellation));
        try
        {
            PacketTraceFile file = new(name, source);
            return file.Bytes.Peek(4).StartsWith(NetraceReader.Magic) ? new NetraceReader(file) : new PacketTableReader(file);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    /// <summary>The error for what was read. A damaged archive decodes to nonsense first, and then that is the error.</summary>
    public InputException Refuse(string message)
    {
        var buffer = new byte[1 << 16];
        for (int read = 0, count = 1; _isCompressed && count > 0 && read < MostBytesToVerify; read += count)
            count = Bytes.Read(buffer);
        return new(message);
    }
}
