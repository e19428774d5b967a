namespace Cohsim.Guest.Linux.Files;

/// <summary>What the file calls share: the tree, the descriptors, the current directory and the umask.</summary>
internal sealed class FileState
{
    /// <summary>AT_FDCWD.</summary>
    public const int CurrentDescriptor = -100;

    /// <summary>AT_SYMLINK_NOFOLLOW and AT_EMPTY_PATH.</summary>
    public const int NoFollow = 0x100, EmptyPath = 0x1000;

    public FileState(GuestProgram program, IHardware hardware, IProcessFacts process)
    {
        Hardware = hardware;
        Descriptors = new DescriptorTable(process);
        Refusals = new Refusals(hardware);
        Tree = new FileTree(
            program,
            hardware,
            ("dev", DevFiles.Root(hardware)),
            ("proc", new ProcFiles(program, hardware, process, this).Root()),
            ("sys", new SysFiles(hardware).Root()));
        Current = Tree.Work;
        Descriptors.Install(0, OpenPipe(new StandardInput(program.Input, program.InputIsTerminal), OpenFlags.ReadOnly), false);
        Descriptors.Install(1, OpenPipe(new StandardOutput(program.Output), OpenFlags.WriteOnly), false);
        Descriptors.Install(2, OpenPipe(new StandardOutput(program.Error), OpenFlags.WriteOnly), false);
    }

    public IHardware Hardware { get; }

    public FileTree Tree { get; }

    public DescriptorTable Descriptors { get; }

    public Refusals Refusals { get; }

    public DirectoryNode Current { get; set; }

    public int Umask { get; set; } = 0b000_010_010;

    public OpenFile OpenPipe(Node pipe, OpenFlags flags) => new(pipe, flags, () => $"pipe:[{Tree.InodeOf(pipe)}]");

    /// <summary>A place holds only until the next <c>await</c>, when another thread may change the tree.</summary>
    public Place Resolve(int directory, string path, Follow follow)
    {
        Node? start = directory == CurrentDescriptor || path.StartsWith('/') || path == ""
            ? Current : Descriptors.Find(directory)?.Node;
        if (start is not DirectoryNode from) return Place.Failure(start is null ? Errno.EBADF : Errno.ENOTDIR);
        Place place = Tree.Resolve(from, path, follow);
        if (place.IsOutside) Refusals.Outside(path);
        return place;
    }

    /// <summary>As the calls do that take <see cref="NoFollow"/> and <see cref="EmptyPath"/>.</summary>
    public Place Resolve(int directory, string path, int flags)
    {
        if (path != "" || (flags & EmptyPath) == 0)
            return Resolve(directory, path, (flags & NoFollow) != 0 ? Follow.BeforeSlash : Follow.Always);
        Node? node = directory == CurrentDescriptor ? Current : Descriptors.Find(directory)?.Node;
        return node is null ? Place.Failure(Errno.EBADF) : Place.Of(node);
    }

    /// <summary>Stamps a new file and its directory.</summary>
    public Node Created(DirectoryNode? directory, Node node)
    {
        directory?.Touch(Hardware.Now);
        node.Touch(Hardware.Now);
        node.Accessed = node.Modified;
        return node;
    }
}
