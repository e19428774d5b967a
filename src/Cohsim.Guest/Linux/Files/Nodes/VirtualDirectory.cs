namespace Cohsim.Guest.Linux.Files;

/// <summary>A directory of <c>/dev</c>, <c>/proc</c> or <c>/sys</c>, whose entries are made on first use.</summary>
/// <param name="entries">The names, each with the way to make its file.</param>
/// <param name="changing">Whether names come and go.</param>
internal sealed class VirtualDirectory(Func<IEnumerable<(string Name, Func<Node> Make)>> entries, bool changing = false)
    : DirectoryNode(Volume.Kernel, Rights.AllReadExecute)
{
    private readonly Dictionary<string, Node> _made = [];

    public static VirtualDirectory Of(params (string Name, Func<Node> Make)[] entries) => new(() => entries);

    protected override Node? Lookup(string name)
    {
        Node? node = _made.GetValueOrDefault(name);
        if (node is not null && !changing) return node;
        foreach ((string candidate, Func<Node> make) in entries())
        {
            if (candidate == name) return _made[name] = node ?? Adopt(name, make());
        }

        return null;
    }

    protected override IEnumerable<string> List() => entries().Select(entry => entry.Name);
}
