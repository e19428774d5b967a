namespace Cohsim.Guest.Linux.Files;

/// <summary>A directory of the private <c>/tmp</c> or <c>/dev/shm</c>.</summary>
internal sealed class MemoryDirectory(IHardware hardware, int permissions = Rights.All | Rights.Sticky)
    : DirectoryNode(Volume.Memory, permissions)
{
    /// <summary>What an entry counts as: about what the host holds for a node with the longest name.</summary>
    private const int EntryBytes = 1024;

    private readonly Dictionary<string, Node> _entries = [];

    /// <summary>Whether the guest has ever put anything here.</summary>
    public bool WasUsed { get; private set; }

    public override Node CreateFile(string name, int permissions) => Add(name, new MemoryFile(hardware, permissions));

    public override Node CreateDirectory(string name, int permissions) => Add(name, new MemoryDirectory(hardware, permissions));

    public override Node CreateLink(string name, string target) => Add(name, new LinkNode(target, Volume.Memory));

    public override void Link(string name, Node node) => Add(name, node).Links++;

    public override void Remove(string name, Node node)
    {
        Drop(name, node);
        node.Links--;
        (node as MemoryFile)?.FreeIfUnreachable();
    }

    public override void Move(string name, Node node, DirectoryNode destination, string newName)
    {
        if (destination.Find(newName) is { } replaced) destination.Remove(newName, replaced);
        Drop(name, node);
        ((MemoryDirectory)destination).Add(newName, node);
    }

    protected override Node? Lookup(string name) => _entries.GetValueOrDefault(name);

    protected override IEnumerable<string> List() => _entries.Keys;

    private static long Cost(Node node) => EntryBytes + (node is LinkNode ? sizeof(char) * node.Size : 0);

    private Node Add(string name, Node node)
    {
        hardware.ChargeMemory(Cost(node));
        WasUsed = true;
        return _entries[name] = Adopt(name, node);
    }

    private void Drop(string name, Node node)
    {
        _entries.Remove(name);
        hardware.ChargeMemory(-Cost(node));
    }
}
