namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// A directory of the host that the guest may use. The host is given only paths that consist of real directories and
/// one last name, so it never follows a link or a <c>..</c> for the guest. Nodes follow the guest's renames.
/// </summary>
internal sealed class HostDirectory : DirectoryNode
{
    private readonly Dictionary<string, Node> _known = [];

    /// <summary>The host's path, for a directory that the user named; one below it is found through its parents.</summary>
    private readonly string? _grantedPath;

    /// <param name="realPath">Absolute, with no link in it.</param>
    /// <param name="isReadOnly">Whether the guest may change nothing in it.</param>
    public HostDirectory(string realPath, bool isReadOnly)
        : this(Rights.AllReadExecute | Rights.Write, isReadOnly) => _grantedPath = realPath;

    private HostDirectory(int permissions, bool isReadOnly)
        : base(Volume.Host, permissions) => IsReadOnly = isReadOnly;

    public override bool IsReadOnly { get; }

    /// <summary>Also false if a link has taken the place of a directory on the way here since the guest came by.</summary>
    public override bool Exists
    {
        get
        {
            for (HostDirectory directory = this; directory._grantedPath is null; directory = (HostDirectory)directory.Parent!)
            {
                if (directory.Links == 0 || HostDisk.KindOf(new FileInfo(directory.HostPath)) != NodeKind.Directory) return false;
            }

            return true;
        }
    }

    private string HostPath
    {
        get
        {
            Stack<string> names = [];
            HostDirectory directory = this;
            for (; directory._grantedPath is null; directory = (HostDirectory)directory.Parent!) names.Push(directory.Name);
            return Path.Join(directory._grantedPath, GuestPath.ToText(string.Join(Path.DirectorySeparatorChar, names)));
        }
    }

    public string HostPathOf(string name) =>
        HostDisk.CanName(name) ? Path.Join(HostPath, GuestPath.ToText(name)) : throw new ErrnoException(Errno.EINVAL);

    public override Node CreateFile(string name, int permissions) =>
        Remember(name, HostFile.Create(HostPathOf(name), permissions));

    public override Node CreateDirectory(string name, int permissions)
    {
        if (OperatingSystem.IsWindows()) Directory.CreateDirectory(HostPathOf(name));
        else Directory.CreateDirectory(HostPathOf(name), HostDisk.ModeFor(permissions));
        return Remember(name, new HostDirectory(permissions, isReadOnly: false));
    }

    public override Node CreateLink(string name, string target)
    {
        if (!GuestPath.IsText(target)) throw new ErrnoException(Errno.EINVAL);
        File.CreateSymbolicLink(HostPathOf(name), GuestPath.ToText(target));
        return Remember(name, new HostLink(target, isReadOnly: false));
    }

    public override void Link(string name, Node node)
    {
        HostDisk.Link((node as HostFile ?? throw new ErrnoException(Errno.EPERM)).Locate().FullName, HostPathOf(name));
        Remember(name, node).Links++;
    }

    public override void Remove(string name, Node node)
    {
        if (node is DirectoryNode) Directory.Delete(HostPathOf(name), recursive: false);
        else File.Delete(HostPathOf(name));
        Forget(name);
    }

    public override void Move(string name, Node node, DirectoryNode destination, string newName)
    {
        var target = (HostDirectory)destination;
        HostDisk.Rename(HostPathOf(name), target.HostPathOf(newName));
        target.Forget(newName);
        Forget(name);
        target.Remember(newName, node).Links++;
    }

    public override void ChangePermissions(int value)
    {
        if (!Exists) throw new ErrnoException(Errno.ENOENT);
        if (!OperatingSystem.IsWindows()) File.SetUnixFileMode(HostPath, HostDisk.ModeFor(value));
        Permissions = value;
    }

    protected override Node? Lookup(string name)
    {
        if (!HostDisk.CanName(name)) return null;
        var file = new FileInfo(HostPathOf(name));
        NodeKind? kind = HostDisk.KindOf(file);
        string? target = kind == NodeKind.Link ? GuestPath.FromHost(file.LinkTarget!) : null;
        if (_known.TryGetValue(name, out Node? known) && known.Kind == kind && (known as LinkNode)?.Target == target)
            return known;

        Forget(name);
        return kind is null ? null : Remember(name, kind switch
        {
            NodeKind.Link => new HostLink(target!, IsReadOnly),
            NodeKind.Directory => new HostDirectory(HostDisk.PermissionsOf(file), IsReadOnly),
            NodeKind.File => new HostFile(HostDisk.PermissionsOf(file), IsReadOnly),
            _ => new HostSpecialFile(kind.Value, HostDisk.PermissionsOf(file), IsReadOnly),
        });
    }

    protected override IEnumerable<string> List() =>
        Exists ? Directory.EnumerateFileSystemEntries(HostPath).Select(path => GuestPath.FromText(Path.GetFileName(path))) : [];

    private Node Remember(string name, Node node)
    {
        (node as HostFile)?.Names.Add((this, name));
        return _known[name] = Adopt(name, node);
    }

    private void Forget(string name)
    {
        if (!_known.Remove(name, out Node? node)) return;
        (node as HostFile)?.Names.Remove((this, name));
        node.Links--;
    }
}

internal sealed class HostLink(string target, bool isReadOnly) : LinkNode(target, Volume.Host)
{
    public override bool IsReadOnly => isReadOnly;
}
