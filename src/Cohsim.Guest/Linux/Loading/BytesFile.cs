namespace Cohsim.Guest.Linux.Loading;

/// <summary>Bytes that the kernel already holds, such as the program's, as a file to map privately.</summary>
internal sealed class BytesFile(string path, ReadOnlyMemory<byte> contents) : IMappableFile
{
    public string Path => path;

    public object Identity => this;

    public long Length => contents.Length;

    public bool IsReadable => true;

    public bool IsWritable => false;

    public bool IsZeroDevice => false;

    public int Read(long offset, Span<byte> bytes)
    {
        ReadOnlySpan<byte> rest = contents.Span[(int)Math.Min(offset, Length)..];
        int count = Math.Min(rest.Length, bytes.Length);
        rest[..count].CopyTo(bytes);
        return count;
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes) => throw new InvalidOperationException($"{path} is read-only.");

    public void Dispose()
    {
    }
}
