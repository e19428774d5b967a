namespace Cohsim.Guest.Linux.Files;

/// <summary>What a guest can learn about a path of the host.</summary>
internal enum HostAspect
{
    /// <summary>Whether it exists, its kind and rights, and where a link leads.</summary>
    Entry,
    Size,
    Contents,
    Listing,
}

/// <summary>
/// Lets a guest use the host's directories without changing them, so that many runs can share one. The guest sees its own
/// changes; names are kept in memory, and written data in a scratch directory.
/// </summary>
/// <param name="scratch">A directory for this run alone, which is made when it is needed.</param>
/// <param name="willSee">Hears of each thing that the guest depends on, before the guest does.</param>
internal sealed class HostOverlay(string scratch, Action<string, HostAspect> willSee) : IDisposable
{
    private readonly List<(string Path, OverlayDirectory Directory)> _roots = [];
    private readonly HashSet<OverlayFile> _open = [];
    private int _files;

    /// <summary>The host's first failure to keep what the guest wrote. The run then says nothing about the program.</summary>
    public Exception? Failure { get; private set; }

    public DirectoryNode Root(string realPath, bool isReadOnly)
    {
        var root = new OverlayDirectory(this, realPath, Rights.AllReadExecute | Rights.Write, isReadOnly);
        _roots.Add((realPath, root));
        return root;
    }

    /// <summary>Moves out all that the guest made or changed. The guest has ended.</summary>
    /// <param name="destination">Says where the changes to a granted directory go.</param>
    public void Export(Func<string, string> destination)
    {
        Dispose();
        List<(string Path, string Target)> links = [];
        foreach ((string path, OverlayDirectory root) in _roots) root.Export(destination(path), links);

        // Links come last, so that nothing is written through one.
        foreach ((string path, string target) in links)
        {
            if (HostDisk.KindOf(new FileInfo(path)) is null) File.CreateSymbolicLink(path, target);
        }

        if (_files > 0) Directory.Delete(scratch, recursive: true);
    }

    public void WillSee(string path, HostAspect aspect) => willSee(path, aspect);

    public void Opened(OverlayFile file) => _open.Add(file);

    public void Closed(OverlayFile file) => _open.Remove(file);

    public string NewFile()
    {
        Directory.CreateDirectory(scratch);
        return Path.Join(scratch, $"{_files++}");
    }

    public ErrnoException Fail(Exception cause)
    {
        Failure ??= cause;
        return new ErrnoException(HostErrors.ToErrno(cause));
    }

    public void Dispose()
    {
        foreach (OverlayFile file in _open.ToArray()) file.Dispose();
    }
}
