namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// A regular file of the host. All that have it open share one handle, which keeps it alive after its last name.
/// </summary>
internal sealed class HostFile(int permissions, bool isReadOnly) : Node(NodeKind.File, Volume.Host, permissions), IDisposable
{
    private FileStream? _stream;
    private int _openers;

    /// <summary>The names by which the guest has met it.</summary>
    public List<(HostDirectory Directory, string Name)> Names { get; } = [];

    public override bool IsReadOnly => isReadOnly;

    public override long Size => _stream is null ? Locate().Length : RandomAccess.GetLength(_stream.SafeFileHandle);

    /// <summary>The caller opens the new file next, whatever its permissions.</summary>
    public static HostFile Create(string path, int permissions)
    {
        FileStreamOptions options = Options(FileMode.CreateNew, FileAccess.ReadWrite);
        if (!OperatingSystem.IsWindows()) options.UnixCreateMode = HostDisk.ModeFor(permissions);
        return new HostFile(permissions, isReadOnly: false) { _stream = new FileStream(path, options) };
    }

    /// <summary>Where it is now; ENOENT if something else has taken its place.</summary>
    public FileInfo Locate()
    {
        foreach ((HostDirectory directory, string name) in Names)
        {
            var file = new FileInfo(directory.HostPathOf(name));
            if (directory.Exists && HostDisk.KindOf(file) == NodeKind.File) return file;
        }

        throw new ErrnoException(Errno.ENOENT);
    }

    public override Node Open(bool read, bool write)
    {
        FileAccess held = (_stream?.CanRead == true ? FileAccess.Read : 0) | (_stream?.CanWrite == true ? FileAccess.Write : 0);
        FileAccess needed = held | (read || !write ? FileAccess.Read : 0) | (write ? FileAccess.Write : 0);
        if (needed != held)
        {
            var stream = new FileStream(Locate().FullName, Options(FileMode.Open, needed));
            _stream?.Dispose();
            _stream = stream;
        }

        _openers++;
        return this;
    }

    public override void Close(bool read, bool write)
    {
        if (--_openers == 0) Dispose();
    }

    public override long Read(long offset, Span<byte> bytes)
    {
        int done = 0;
        while (done < bytes.Length && RandomAccess.Read(_stream!.SafeFileHandle, bytes[done..], offset + done) is > 0 and int got)
            done += got;
        return done;
    }

    public override long Write(long offset, ReadOnlySpan<byte> bytes)
    {
        try
        {
            RandomAccess.Write(_stream!.SafeFileHandle, bytes, offset);
            return bytes.Length;
        }
        catch (Exception error) when (HostErrors.IsStreamFailure(error))
        {
            return -HostErrors.ToErrno(error);
        }
    }

    public override void Resize(long size)
    {
        try
        {
            RandomAccess.SetLength(_stream!.SafeFileHandle, size);
        }
        catch (ArgumentOutOfRangeException)
        {
            throw new ErrnoException(Errno.EFBIG);
        }
    }

    public override void Flush()
    {
        if (_stream!.CanWrite) RandomAccess.FlushToDisk(_stream.SafeFileHandle);
    }

    public override void ChangePermissions(int value)
    {
        if (!OperatingSystem.IsWindows())
        {
            if (_stream is null) File.SetUnixFileMode(Locate().FullName, HostDisk.ModeFor(value));
            else File.SetUnixFileMode(_stream.SafeFileHandle, HostDisk.ModeFor(value));
        }

        Permissions = value;
    }

    public void Dispose()
    {
        _stream?.Dispose();
        _stream = null;
    }

    private static FileStreamOptions Options(FileMode mode, FileAccess access) =>
        new() { Mode = mode, Access = access, Share = FileShare.ReadWrite | FileShare.Delete, BufferSize = 0 };
}

/// <summary>A FIFO, socket or device of the host. It can be listed, renamed and removed, but never opened.</summary>
internal sealed class HostSpecialFile(NodeKind kind, int permissions, bool isReadOnly) : Node(kind, Volume.Host, permissions)
{
    public override bool IsReadOnly => isReadOnly;

    public override void ChangePermissions(int value) => throw new ErrnoException(Errno.EPERM);
}
