using Microsoft.Win32.SafeHandles;

namespace Cohsim.Guest.Linux.Files;

/// <summary>A regular file under a <see cref="HostOverlay"/>: the host's until the guest changes it, and then a copy.</summary>
internal sealed class OverlayFile(HostOverlay overlay, string path, int permissions, bool isReadOnly)
    : Node(NodeKind.File, Volume.Host, permissions), IDisposable
{
    private string _path = path;
    private SafeFileHandle? _handle;
    private int _openers;
    private bool _isRead, _isExported;

    public bool IsChanged { get; private set; }

    public override bool IsReadOnly => isReadOnly;

    public override long Size
    {
        get
        {
            if (!IsChanged) overlay.WillSee(_path, HostAspect.Size);
            return _handle is null ? new FileInfo(_path).Length : RandomAccess.GetLength(_handle);
        }
    }

    private SafeFileHandle Handle
    {
        get
        {
            if (_handle is not null) return _handle;
            _handle = File.OpenHandle(
                _path, FileMode.Open, IsChanged ? FileAccess.ReadWrite : FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            overlay.Opened(this);
            return _handle;
        }
    }

    public static OverlayFile Create(HostOverlay overlay, int permissions)
    {
        var file = new OverlayFile(overlay, "", permissions, isReadOnly: false);
        file.Resize(0);
        return file;
    }

    public override Node Open(bool read, bool write)
    {
        if (read || !write) _ = Handle;
        _openers++;
        return this;
    }

    public override void Close(bool read, bool write)
    {
        if (--_openers > 0) return;
        Dispose();
        DropIfUnused();
    }

    public override long Read(long offset, Span<byte> bytes)
    {
        WillRead();
        int done = 0;
        while (done < bytes.Length && RandomAccess.Read(Handle, bytes[done..], offset + done) is > 0 and int got) done += got;
        return done;
    }

    public override long Write(long offset, ReadOnlySpan<byte> bytes)
    {
        try
        {
            if (!IsChanged) MakeCopy(keepContents: true);
            RandomAccess.Write(Handle, bytes, offset);
            return bytes.Length;
        }
        catch (Exception error) when (HostErrors.IsStreamFailure(error))
        {
            overlay.Fail(error);
            return -HostErrors.ToErrno(error);
        }
    }

    public override void Resize(long size)
    {
        try
        {
            if (!IsChanged) MakeCopy(keepContents: size > 0);
            RandomAccess.SetLength(Handle, size);
        }
        catch (Exception error) when (HostErrors.IsStreamFailure(error))
        {
            throw overlay.Fail(error);
        }
    }

    /// <summary>Frees the copy of a file that has no name and is not open.</summary>
    public void DropIfUnused()
    {
        if (IsChanged && Links == 0 && _openers == 0 && !_isExported) File.Delete(_path);
    }

    public void Export(string destination)
    {
        if (!IsChanged || _isExported)
        {
            File.Copy(_path, destination, overwrite: true);
            return;
        }

        File.Move(_path, destination, overwrite: true);
        (_path, _isExported) = (destination, true);
    }

    public void Dispose()
    {
        _handle?.Dispose();
        _handle = null;
        overlay.Closed(this);
    }

    private void WillRead()
    {
        if (!IsChanged && !_isRead) overlay.WillSee(_path, HostAspect.Contents);
        _isRead = true;
    }

    private void MakeCopy(bool keepContents)
    {
        string copy = overlay.NewFile();
        using (FileStream to = File.Create(copy))
        {
            if (keepContents)
            {
                WillRead();
                using var from = new FileStream(_path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
                from.CopyTo(to);
            }
        }

        Dispose();
        (_path, IsChanged) = (copy, true);
    }
}
