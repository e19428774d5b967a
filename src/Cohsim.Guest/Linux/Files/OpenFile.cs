namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// An open file description: what duplicated descriptors share. Descriptors, mappings and running calls hold it.
/// </summary>
internal sealed class OpenFile : IDisposable
{
    private readonly Func<string> _path;
    private int _holders;

    /// <summary>Opens the node, whose rights the caller has checked. The caller then takes the first hold.</summary>
    /// <param name="node">The file.</param>
    /// <param name="flags">Those that outlast the opening are kept.</param>
    /// <param name="path">Gives its name, for <c>/proc</c>.</param>
    public OpenFile(Node node, OpenFlags flags, Func<string> path)
    {
        (Node, _path) = (node, path);
        Flags = flags
            & ~(OpenFlags.Create | OpenFlags.Exclusive | OpenFlags.NoTerminal | OpenFlags.Truncate | OpenFlags.CloseOnExec);
        CanRead = !IsPathOnly && !flags.HasFlag(OpenFlags.WriteOnly);
        CanWrite = !IsPathOnly && flags.HasFlag(OpenFlags.WriteOnly) != flags.HasFlag(OpenFlags.ReadWrite);
        Contents = IsPathOnly ? node : node.Open(CanRead, CanWrite);
    }

    public Node Node { get; }

    /// <summary>What reads and writes go to.</summary>
    public Node Contents { get; }

    public OpenFlags Flags { get; set; }

    public bool CanRead { get; }

    public bool CanWrite { get; }

    public bool IsPathOnly => Flags.HasFlag(OpenFlags.PathOnly);

    public bool IsBlocking => !Flags.HasFlag(OpenFlags.NonBlocking);

    /// <summary>In bytes, or for a directory in entries of <see cref="Listing"/>.</summary>
    public long Position { get; set; }

    /// <summary>A directory's entries as they were when reading last began at the start.</summary>
    public List<(string Name, Node Node)>? Listing { get; set; }

    public string Path => _path() + (Node.Links == 0 ? " (deleted)" : "");

    public OpenFile Hold()
    {
        _holders++;
        return this;
    }

    /// <summary>Gives up one hold. The last closes the file.</summary>
    public void Dispose()
    {
        if (--_holders > 0 || IsPathOnly) return;
        Node.Locks.Release(this);
        Contents.Close(CanRead, CanWrite);
    }
}
