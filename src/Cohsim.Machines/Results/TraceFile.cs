using System.IO.Compression;
using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>
/// The file of a recorded trace. Like a log it opens at its first line, and a full disk ends it but not the run. What comes
/// before a region of interest must be taken back, and a pipe takes nothing back; so a pipe's lines wait in a temporary
/// file until a region begins or the run ends.
/// </summary>
internal sealed class TraceFile : IDisposable
{
    private static readonly string[] OtherCompressors =
        [".bz2", ".xz", ".zst", ".zstd", ".lz", ".lz4", ".lzma", ".lzo", ".br", ".z", ".zip", ".7z", ".tgz"];

    private readonly OutputFile _file;
    private readonly bool _compresses;
    private readonly byte[] _buffer = new byte[1 << 16];
    private int _length;
    private bool _mayRestart = true;
    private Exception? _failure;

    // Lines go to the compressor if there is one, and from there to the spool if there is one, or else to the target.
    private GZipStream? _compressor;
    private FileStream? _spool;
    private Stream? _target;
    private bool _ownsTarget;

    /// <exception cref="InputException">The name promises a compression that is not written.</exception>
    public TraceFile(OutputFile file)
    {
        string extension = Path.GetExtension(file.Name).ToLowerInvariant();
        if (OtherCompressors.Contains(extension))
            throw new InputException($"cannot record to '{file.Name}': only gzip is written; end the name in .gz or .csv");
        (_file, _compresses) = (file, extension == ".gz");
    }

    public void Write(ReadOnlySpan<byte> line)
    {
        if (_length + line.Length > _buffer.Length) Drain(last: false);
        line.CopyTo(_buffer.AsSpan(_length));
        _length += line.Length;
    }

    /// <summary>Takes back all lines so far, and any failure to write them. It can be done once.</summary>
    public void Restart()
    {
        Dispose();
        (_length, _mayRestart, _failure) = (0, false, null);
    }

    /// <summary>Writes out the rest.</summary>
    /// <exception cref="SimulationException">Some of the trace could not be written.</exception>
    public void Finish()
    {
        Drain(last: true);
        if (_failure is null) return;
        string place = _spool is null ? "" : $"; it was passing through '{Path.GetTempPath()}', which TMPDIR can change";
        throw new SimulationException($"the trace '{_file.Name}' is cut short: {HostPath.Reason(_failure)}{place}", _failure);
    }

    public void Dispose()
    {
        // The compressor goes last, so that it cannot make a file that is cut short look whole.
        _spool?.Dispose();
        if (_ownsTarget) _target?.Dispose();
        try
        {
            _compressor?.Dispose();
        }
        catch (Exception problem) when (problem is ObjectDisposedException || HostPath.IsFailure(problem))
        {
        }

        (_compressor, _spool, _target) = (null, null, null);
    }

    private void Drain(bool last)
    {
        try
        {
            if (_failure is not null) return;
            Stream target = _target ?? Open(spooled: _mayRestart && !last);
            (_compressor ?? _spool ?? target).Write(_buffer, 0, _length);
            if (!last) return;
            _compressor?.Dispose();
            _spool?.Position = 0;
            _spool?.CopyTo(target);
            target.Flush();
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            _failure = problem;
        }
        finally
        {
            _length = 0;
        }
    }

    private Stream Open(bool spooled)
    {
        (_target, _ownsTarget) = _file.Begin();
        if (spooled && !_ownsTarget)
        {
            _spool = new(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);

            // Without a name, it goes however the process ends.
            File.Delete(_spool.Name);
        }

        if (_compresses) _compressor = new(_spool ?? _target, CompressionLevel.Fastest, leaveOpen: true);
        return _target;
    }
}
