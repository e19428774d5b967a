namespace Cohsim.Guest.Linux.Files;

/// <summary>A directory under a <see cref="HostOverlay"/>. The host is asked about each name once, and never changed.</summary>
/// <param name="overlay">The run's overlay.</param>
/// <param name="origin">The host's directory, with no link in its path; null for one that the guest made.</param>
/// <param name="permissions">Its mode.</param>
/// <param name="isReadOnly">Whether the guest may change nothing in it.</param>
internal sealed class OverlayDirectory(HostOverlay overlay, string? origin, int permissions, bool isReadOnly)
    : DirectoryNode(Volume.Host, permissions)
{
    /// <summary>Null stands for a name that is known to be free.</summary>
    private readonly Dictionary<string, Node?> _entries = [];

    /// <summary>The names that the guest has given.</summary>
    private readonly HashSet<string> _given = [];

    public override bool IsReadOnly => isReadOnly;

    public override Node CreateFile(string name, int permissions) =>
        Give(Checked(name), OverlayFile.Create(overlay, permissions));

    public override Node CreateDirectory(string name, int permissions) =>
        Give(Checked(name), new OverlayDirectory(overlay, origin: null, permissions, isReadOnly: false));

    public override Node CreateLink(string name, string target) => GuestPath.IsText(target)
        ? Give(Checked(name), new HostLink(target, isReadOnly: false))
        : throw new ErrnoException(Errno.EINVAL);

    public override void Link(string name, Node node) =>
        Give(Checked(name), node as OverlayFile ?? throw new ErrnoException(Errno.EPERM)).Links++;

    public override void Remove(string name, Node node)
    {
        if (node is DirectoryNode directory && directory.Names.Any()) throw new ErrnoException(Errno.ENOTEMPTY);
        _entries[name] = null;
        node.Links--;
        (node as OverlayFile)?.DropIfUnused();
    }

    public override void Move(string name, Node node, DirectoryNode destination, string newName)
    {
        var target = (OverlayDirectory)destination;
        if (target.Lookup(Checked(newName)) is { } replaced) target.Remove(newName, replaced);
        _entries[name] = null;
        target.Give(newName, node);
    }

    /// <summary>Makes at a path what the guest made or changed here, but for links, which are only listed.</summary>
    public void Export(string path, List<(string Path, string Target)> links)
    {
        foreach ((string name, Node? node) in _entries)
        {
            bool isNew = _given.Contains(name);
            if (node is null || !(isNew || node is OverlayDirectory or OverlayFile { IsChanged: true })) continue;
            string inner = Path.Join(path, GuestPath.ToText(name));
            if (isNew || node is OverlayFile) Directory.CreateDirectory(node is OverlayDirectory ? inner : path);
            if (node is OverlayDirectory directory) directory.Export(inner, links);
            else if (node is OverlayFile file) file.Export(inner);
            else if (node is LinkNode link) links.Add((inner, GuestPath.ToText(link.Target)));
        }
    }

    protected override Node? Lookup(string name)
    {
        if (_entries.TryGetValue(name, out Node? known)) return known;
        if (origin is null || !HostDisk.CanName(name)) return null;
        var file = new FileInfo(Path.Join(origin, GuestPath.ToText(name)));
        overlay.WillSee(file.FullName, HostAspect.Entry);
        return _entries[name] = HostDisk.KindOf(file) is not { } kind ? null : Adopt(name, kind switch
        {
            NodeKind.Link => new HostLink(GuestPath.FromHost(file.LinkTarget!), isReadOnly),
            NodeKind.Directory => new OverlayDirectory(overlay, file.FullName, HostDisk.PermissionsOf(file), isReadOnly),
            NodeKind.File => new OverlayFile(overlay, file.FullName, HostDisk.PermissionsOf(file), isReadOnly),
            _ => new HostSpecialFile(kind, HostDisk.PermissionsOf(file), isReadOnly),
        });
    }

    protected override IEnumerable<string> List()
    {
        if (!Exists) return [];
        IEnumerable<string> names = _entries.Keys;
        if (origin is not null)
        {
            overlay.WillSee(origin, HostAspect.Listing);
            names = names.Union(
                Directory.EnumerateFileSystemEntries(origin).Select(path => GuestPath.FromText(Path.GetFileName(path))));
        }

        return [.. names.Where(name => !_entries.TryGetValue(name, out Node? node) || node is not null)];
    }

    private static string Checked(string name) => HostDisk.CanName(name) ? name : throw new ErrnoException(Errno.EINVAL);

    private Node Give(string name, Node node)
    {
        _given.Add(name);
        return _entries[name] = Adopt(name, node);
    }
}
