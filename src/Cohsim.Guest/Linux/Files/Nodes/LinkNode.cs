namespace Cohsim.Guest.Linux.Files;

/// <summary>A symbolic link.</summary>
internal class LinkNode(string target, Volume volume = Volume.Kernel) : Node(NodeKind.Link, volume, Rights.All)
{
    public virtual string Target => target;

    /// <summary>For the links of <c>/proc</c>: the file itself, which may have no name.</summary>
    public virtual Node? Destination => null;

    public override long Size => Target.Length;
}

/// <summary>A link of <c>/proc</c> to whatever is open or current now.</summary>
internal sealed class LiveLink(Func<string> describe, Func<Node?> destination) : LinkNode("")
{
    public override string Target => describe();

    public override Node? Destination => destination();
}
