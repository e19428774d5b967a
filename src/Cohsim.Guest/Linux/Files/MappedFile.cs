using Cohsim.Engine;

namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// An open file, held for a mapping. Pages move outside any system call, so a failure of the host ends the run.
/// </summary>
internal sealed class MappedFile(OpenFile file, Action<MappedFile> released) : IMappableFile
{
    private readonly OpenFile _file = file.Hold();

    public Node Node => _file.Node;

    public string Path => GuestPath.ToText(_file.Path);

    public object Identity => Node;

    public long Length => _file.Contents.Size;

    public bool IsReadable => _file.CanRead;

    public bool IsWritable => _file.CanWrite;

    public bool IsZeroDevice => _file.Node is Device { IsZero: true };

    public int Read(long offset, Span<byte> bytes)
    {
        try
        {
            return (int)_file.Contents.Read(offset, bytes[..(int)Math.Clamp(long.MaxValue - offset, 0, bytes.Length)]);
        }
        catch (Exception error) when (HostErrors.IsFailure(error))
        {
            throw new SimulationException(
                $"cannot read the mapped file '{GuestPath.Printable(_file.Path)}': {error.Message}", error);
        }
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes)
    {
        long result = _file.Contents.Write(offset, bytes[..(int)Math.Clamp(Length - offset, 0, bytes.Length)]);
        if (result >= 0) return;
        throw new SimulationException($"cannot write the mapped file '{GuestPath.Printable(_file.Path)}': {(Errno)(-result)}");
    }

    public void Dispose()
    {
        _file.Dispose();
        released(this);
    }
}
