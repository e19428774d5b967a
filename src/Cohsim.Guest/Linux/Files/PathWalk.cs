namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// Resolves one path, name by name, in the guest's own tree. This is all the confinement there is: a link or a
/// <c>..</c> can lead only to another node of the tree, and nothing outside has a node.
/// </summary>
internal sealed class PathWalk(Follow follow)
{
    public const int LinkLimit = 40;

    /// <summary>The last time that the walk stood where several trees meet, and what was left of the path.</summary>
    public (DirectoryNode Directory, Step Remainder, bool HasSlash)? Fork { get; private set; }

    public Place Run(DirectoryNode start, string path, Predicate<DirectoryNode> isFork) =>
        Run(path[0] == '/' ? RootOf(start) : start, Prepend(path, null), path[^1] == '/', isFork);

    public Place Run(DirectoryNode directory, Step step, bool hasSlash, Predicate<DirectoryNode>? isFork = null)
    {
        bool exists = directory.Exists, isRedirected = false;
        for (int links = 0; ;)
        {
            (string name, Step? rest) = (step.Name, step.Next);
            if (directory.Denies(Rights.Execute) != Errno.None) return Place.Failure(Errno.EACCES);
            if (name.Length > GuestPath.NameMax) return Place.Failure(Errno.ENAMETOOLONG);
            if (!exists && name is not ("." or "..")) return Place.Failure(Errno.ENOENT);

            // A link at a fork, such as the host's /lib, belongs to this tree: the others go by the name as written.
            bool atFork = isFork?.Invoke(directory) == true;
            if (atFork && (name is "." or ".." || directory.IsBuiltIn(name))) Fork = null;
            else if (atFork && !isRedirected) Fork = (directory, step, hasSlash);
            isRedirected = false;

            Node? node = name == "." ? directory : name == ".." ? directory.Parent ?? directory : directory.Find(name);
            if (node is null)
            {
                return new Place(rest is null ? directory : null, name, null, Errno.ENOENT)
                {
                    IsOutside = directory is Passage,
                    HasSlash = hasSlash,
                    DeadEnd = directory,
                };
            }

            bool follows = rest is not null || follow == Follow.Always || (follow == Follow.BeforeSlash && hasSlash);
            if (follows && node is LinkNode link)
            {
                if (++links > LinkLimit) return Place.Failure(Errno.ELOOP);
                if (link.Destination is not { } destination)
                {
                    string target = link.Target;
                    if (target == "") return Place.Failure(Errno.ENOENT);
                    if (target[0] == '/') directory = RootOf(directory);
                    hasSlash |= rest is null && target[^1] == '/';
                    (step, isRedirected) = (Prepend(target, rest), atFork);
                    continue;
                }

                (node, Fork) = (destination, null);
                exists = node is not DirectoryNode { Exists: false };
            }

            if (node is not DirectoryNode && (rest is not null || hasSlash)) return Place.Failure(Errno.ENOTDIR);
            if (rest is null) return new Place(directory, name, node) { HasSlash = hasSlash };
            (directory, step) = ((DirectoryNode)node, rest);
            if (!exists) exists = directory.Exists;
        }
    }

    /// <summary>The sysroot is a tree of its own, so the absolute links in it stay in it.</summary>
    private static DirectoryNode RootOf(DirectoryNode directory)
    {
        while (directory.Parent is { } parent) directory = parent;
        return directory;
    }

    private static Step Prepend(string path, Step? rest)
    {
        string[] names = GuestPath.Split(path);
        for (int i = names.Length - 1; i >= 0; i--) rest = new Step(names[i], rest);
        return rest ?? new Step(".", null);
    }

    /// <summary>The names still to walk.</summary>
    internal sealed class Step(string name, Step? next)
    {
        public string Name => name;

        public Step? Next => next;
    }
}
