namespace Cohsim.Guest.Linux.Files;

/// <summary>Where a path leads.</summary>
/// <param name="Directory">The directory of the last name; null if the path broke off before it, or there was none.</param>
/// <param name="Name">The last name, which may be <c>.</c> or <c>..</c>.</param>
/// <param name="Node">The file; null if and only if there is an error.</param>
/// <param name="Error">ENOENT with a directory means that the file could be created there.</param>
internal readonly record struct Place(DirectoryNode? Directory, string Name, Node? Node, Errno Error = Errno.None)
{
    /// <summary>Whether the path left what the guest may see.</summary>
    public bool IsOutside { get; init; }

    /// <summary>Whether the path ended in a slash, so that only a directory may have this name.</summary>
    public bool HasSlash { get; init; }

    /// <summary>The directory that lacked a name on the path.</summary>
    public DirectoryNode? DeadEnd { get; init; }

    public bool IsVacant => Node is null && Directory is not null;

    public bool IsDots => Name is "." or "..";

    /// <summary>Why nothing can be created here, if so.</summary>
    public Errno DeniesCreation => Node is not null ? Errno.EEXIST : Directory is null ? Error : Directory.Denies(Rights.Write);

    public static Place Failure(Errno error) => new(null, "", null, error);

    public static Place Of(Node node) => new(null, "", node);
}

/// <summary>Whether a link at the end of a path stands for its target.</summary>
internal enum Follow
{
    Always,

    /// <summary>Only if a slash comes after it, as for <c>lstat</c>.</summary>
    BeforeSlash,

    /// <summary>For calls that change the entry itself.</summary>
    Never,
}
