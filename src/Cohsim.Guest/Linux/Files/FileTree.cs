namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// All that the guest can name. Granted directories stand where they do on the host, joined by passages, so the user's
/// absolute and relative paths hold. The working directory is also, and to the guest first, <see cref="WorkPath"/>.
/// </summary>
internal sealed class FileTree
{
    public const string WorkPath = "/cohsim/work";

    private readonly DirectoryNode _root, _home;
    private readonly DirectoryNode? _sysroot;
    private long _inodes;

    /// <param name="program">Names the host's directories.</param>
    /// <param name="hardware">Is charged for files in memory.</param>
    /// <param name="builtIn">The directories <c>dev</c>, <c>proc</c> and <c>sys</c>.</param>
    public FileTree(GuestProgram program, IHardware hardware, params (string Name, DirectoryNode Directory)[] builtIn)
    {
        Grant? work = program.WorkingDirectory is { } start
            ? Grant.Of("the working directory", start, false).WithShellAlias() : null;
        Grant? sysroot = program.Sysroot is { } libraries ? Grant.Of("--sysroot", libraries, true) : null;
        List<Grant> grants = [];
        if (work is not null) grants.Add(work);
        foreach (string directory in program.Directories) grants.Add(Grant.Of("--dir", directory, false));
        if (sysroot is not null) grants.Add(sysroot);

        // Outer directories come first, so that inner ones cover them. Of two equal ones the sysroot comes last and wins.
        grants = [.. grants.OrderBy(grant => grant.RealPath.Length)];
        Grant? whole = grants.FindLast(grant => grant.RealPath == "/");
        _root = whole is null ? new Passage() : OfHost(program, "/", whole.IsReadOnly);
        if (whole is not { IsReadOnly: false }) Temporary = _root.Mount("tmp", new MemoryDirectory(hardware), builtIn: true);
        foreach ((string name, DirectoryNode directory) in builtIn) _root.Mount(name, directory, builtIn: true);
        foreach (Grant grant in grants)
        {
            if (NamesOf(grant.RealPath) is [.. var way, var name])
                MakeWay(way).Mount(name, OfHost(program, grant.RealPath, grant.IsReadOnly));
        }

        foreach (Grant grant in grants)
        {
            foreach ((string path, string real) in grant.Aliases) AddAlias(path, real);
        }

        _home = _root.Mount("cohsim", MakeWay(["cohsim"]), builtIn: true);
        Work = _home.Mount("work", work is null ? new Passage() : MakeWay(NamesOf(work.RealPath)), builtIn: true);
        _home.Mount(Path.GetFileName(IProcessFacts.ProgramPath), new FixedFile(program.Image), builtIn: true);

        if (sysroot is null) return;
        _sysroot = OfHost(program, sysroot.RealPath, isReadOnly: true);
        foreach (string name in (string[])["cohsim", "dev", "proc", "sys", "tmp"])
        {
            if (_root.IsBuiltIn(name)) _sysroot.Mount(name, _root.Find(name)!, builtIn: true);
        }
    }

    public DirectoryNode Work { get; }

    /// <summary>The private <c>/tmp</c>, which a grant of the host's covers.</summary>
    public MemoryDirectory? Temporary { get; }

    /// <summary>Files are numbered in the order in which the guest asks, which nothing on the host can change.</summary>
    public long InodeOf(Node node) => node.Inode != 0 ? node.Inode : node.Inode = ++_inodes;

    public Place Resolve(DirectoryNode start, string path, Follow follow)
    {
        if (path == "") return Place.Failure(Errno.ENOENT);
        path = GuestPath.WithHostSyntax(path);
        var walk = new PathWalk(follow);
        Place place = walk.Run(path[0] == '/' ? _root : start, path, directory => directory == _root || directory == _home);
        if (place.Node is not (null or Passage) || walk.Fork is not var (fork, rest, hasSlash)) return place;

        if (fork == _root && _sysroot is not null)
        {
            Place library = walk.Run(_sysroot, rest, hasSlash);
            if (library.Node is not null) return library;
            if (place.IsOutside && library.DeadEnd != _sysroot)
                place = library with { IsOutside = library.Error == Errno.ENOENT };
        }

        // realpath() applies ".." to the text of the working directory's name, and so turns ../data into /cohsim/data
        // and ../../data into /data. Such names stand for what they were made from.
        DirectoryNode? above = fork == _home ? Work.Parent : Work.Parent?.Parent;
        for (; place.IsOutside && above is not null; above = fork == _home ? null : above.Parent)
        {
            Place found = walk.Run(above, rest, hasSlash);
            if (found.Node is not null || (!found.IsOutside && (fork == _home || found.DeadEnd != above))) return found;
        }

        return place;
    }

    /// <summary>The entries, after <c>.</c> and <c>..</c>, in the order of their bytes.</summary>
    public List<(string Name, Node Node)> List(DirectoryNode directory)
    {
        DirectoryNode? beneath = directory == _root ? _sysroot : null;
        List<(string, Node)> entries = [(".", directory), ("..", directory.Parent ?? directory)];
        foreach (string name in directory.Names.Union(beneath?.Names ?? []).Order(StringComparer.Ordinal))
        {
            if ((directory.Find(name) ?? beneath?.Find(name)) is { } node) entries.Add((name, node));
        }

        return entries;
    }

    public string PathOf(DirectoryNode directory)
    {
        Stack<string> names = [];
        for (; directory != Work && directory.Parent is { } parent; directory = parent) names.Push("/" + directory.Name);
        string path = (directory == Work && Work != _root ? WorkPath : "") + string.Concat(names);
        return path != "" ? path : Work == _root ? WorkPath : "/";
    }

    public string PathOf(DirectoryNode directory, string name) => $"{PathOf(directory).TrimEnd('/')}/{name}";

    private static DirectoryNode OfHost(GuestProgram program, string realPath, bool isReadOnly) =>
        program.Overlay?.Root(realPath, isReadOnly) ?? new HostDirectory(realPath, isReadOnly);

    private static string[] NamesOf(string hostPath) => GuestPath.Split(GuestPath.FromHost(hostPath));

    /// <summary>Mounts each directory of a path in its own place, so that the guest cannot move what leads to a grant.</summary>
    private DirectoryNode MakeWay(string[] names)
    {
        DirectoryNode directory = _root;
        foreach (string name in names) directory = directory.Mount(name, directory.Find(name) as DirectoryNode ?? new Passage());
        return directory;
    }

    /// <summary>Adds a link, unless the path already means something or runs through a granted directory.</summary>
    private void AddAlias(string hostPath, string realPath)
    {
        if (NamesOf(hostPath) is not [.. var way, var last]) return;
        DirectoryNode directory = _root;
        foreach (string name in way)
        {
            if (directory.Volume == Volume.Host
                || (directory.Find(name) ?? directory.Mount(name, new Passage())) is not DirectoryNode next)
                return;
            directory = next;
        }

        if (directory.Volume != Volume.Host && directory.Find(last) is null)
            directory.Mount(last, new LinkNode(GuestPath.FromHost(realPath)));
    }
}
