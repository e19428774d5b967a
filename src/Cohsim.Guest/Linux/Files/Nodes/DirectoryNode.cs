namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// A directory. Its entries can be covered by mounts, which the guest can neither remove nor rename. Callers of the
/// changing operations have checked rights, names and kinds.
/// </summary>
internal abstract class DirectoryNode(Volume volume, int permissions) : Node(NodeKind.Directory, volume, permissions)
{
    // Where the host ignores case, another spelling must not lead around a read-only mount.
    private readonly Dictionary<string, (Node Node, bool IsBuiltIn)> _mounts =
        new(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);

    /// <summary>Null at a root.</summary>
    public DirectoryNode? Parent { get; private set; }

    public string Name { get; private set; } = "";

    public override long Size => FileAbi.BlockBytes;

    /// <summary>False once it has been removed.</summary>
    public virtual bool Exists => Links > 0;

    public IEnumerable<string> Names => List().Union(_mounts.Where(m => m.Value.IsBuiltIn).Select(m => m.Key));

    public Node? Find(string name) => _mounts.TryGetValue(name, out var mount) ? mount.Node : Lookup(name);

    public bool IsMountPoint(string name) => _mounts.ContainsKey(name);

    public bool IsBuiltIn(string name) => _mounts.TryGetValue(name, out var mount) && mount.IsBuiltIn;

    /// <summary>A directory that is mounted twice keeps its first parent.</summary>
    /// <param name="name">The entry to add or cover.</param>
    /// <param name="node">What the name then leads to.</param>
    /// <param name="builtIn">Whether it is the same on every host. Only such mounts show in a listing.</param>
    public T Mount<T>(string name, T node, bool builtIn = false)
        where T : Node
    {
        _mounts[name] = (node, builtIn || IsBuiltIn(name));
        if (node is DirectoryNode { Parent: null } directory && !IsWithin(directory)) Adopt(name, directory);
        return node;
    }

    public bool IsWithin(Node other)
    {
        DirectoryNode? directory = this;
        while (directory is not null && directory != other) directory = directory.Parent;
        return directory is not null;
    }

    public override long Read(long offset, Span<byte> bytes) => -Errno.EISDIR;

    public virtual Node CreateFile(string name, int permissions) => throw new ErrnoException(Errno.EACCES);

    public virtual Node CreateDirectory(string name, int permissions) => throw new ErrnoException(Errno.EACCES);

    public virtual Node CreateLink(string name, string target) => throw new ErrnoException(Errno.EACCES);

    /// <summary>Gives a file of the same volume one more name.</summary>
    public virtual void Link(string name, Node node) => throw new ErrnoException(Errno.EACCES);

    public virtual void Remove(string name, Node node) => throw new ErrnoException(Errno.EACCES);

    /// <summary>Moves an entry to a directory of the same volume, in place of any that has the new name.</summary>
    public virtual void Move(string name, Node node, DirectoryNode destination, string newName) =>
        throw new ErrnoException(Errno.EACCES);

    protected abstract Node? Lookup(string name);

    protected abstract IEnumerable<string> List();

    protected Node Adopt(string name, Node child)
    {
        if (child is DirectoryNode directory) (directory.Parent, directory.Name) = (this, name);
        return child;
    }
}

/// <summary>Stands for a host directory that the guest may only pass through. It holds nothing but mounts.</summary>
internal sealed class Passage() : DirectoryNode(Volume.Kernel, Rights.AllReadExecute)
{
    protected override Node? Lookup(string name) => null;

    protected override IEnumerable<string> List() => [];
}
