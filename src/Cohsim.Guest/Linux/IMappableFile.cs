namespace Cohsim.Guest.Linux;

/// <summary>A file as <c>mmap</c> holds it. It stays valid after its descriptor is closed, until it is disposed, once.</summary>
internal interface IMappableFile : IDisposable
{
    /// <summary>The guest's path, for <c>/proc/self/maps</c>.</summary>
    string Path { get; }

    /// <summary>The same object for every opening of one file, whatever its names.</summary>
    object Identity { get; }

    /// <summary>The present length in bytes.</summary>
    long Length { get; }

    /// <summary>Whether the descriptor was open for reading.</summary>
    bool IsReadable { get; }

    /// <summary>Whether the descriptor was open for writing.</summary>
    bool IsWritable { get; }

    /// <summary>Whether this is <c>/dev/zero</c>, which maps as anonymous memory.</summary>
    bool IsZeroDevice { get; }

    /// <returns>The number of bytes read, short only at the end of the file.</returns>
    int Read(long offset, Span<byte> bytes);

    /// <summary>Writes within the file's length.</summary>
    void Write(long offset, ReadOnlySpan<byte> bytes);
}
