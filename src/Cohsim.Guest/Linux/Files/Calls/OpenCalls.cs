namespace Cohsim.Guest.Linux.Files;

/// <summary>The calls that make open files.</summary>
internal sealed class OpenCalls(FileState files)
{
    private const OpenFlags DescriptorFlags = OpenFlags.CloseOnExec | OpenFlags.NonBlocking;

    private DescriptorTable Descriptors => files.Descriptors;

    public void Register(Action<string, SystemCallHandler> add)
    {
        add("openat", async call => Open(call.Int(0), await GuestPath.Read(call, call[1]), (OpenFlags)call.Int(2), call.Int(3)));
        add("pipe2", MakePipe);
        add("eventfd2", call => MakeEventCounter((uint)call.Int(0), call.Int(1)));
        add("memfd_create", MakeMemoryFile);
    }

    private static int RightsFor(OpenFlags flags) =>
        ((flags & (OpenFlags.WriteOnly | OpenFlags.ReadWrite)) != OpenFlags.WriteOnly ? Rights.Read : 0)
        | ((flags & (OpenFlags.WriteOnly | OpenFlags.ReadWrite | OpenFlags.Truncate)) != 0 ? Rights.Write : 0);

    private static Errno Denies(Node node, OpenFlags flags) => node switch
    {
        not DirectoryNode when flags.HasFlag(OpenFlags.Directory) => Errno.ENOTDIR,
        _ when flags.HasFlag(OpenFlags.PathOnly) => Errno.None,
        LinkNode => Errno.ELOOP,
        DirectoryNode when flags.HasFlag(OpenFlags.Create) || (RightsFor(flags) & Rights.Write) != 0 => Errno.EISDIR,
        HostSpecialFile or EventCounter => Errno.ENXIO,
        _ => node.Denies(RightsFor(flags)),
    };

    private long Open(int directory, string path, OpenFlags flags, int mode)
    {
        const OpenFlags PathFlags = OpenFlags.PathOnly | OpenFlags.CloseOnExec | OpenFlags.Directory | OpenFlags.NoFollow;
        flags = flags.HasFlag(OpenFlags.PathOnly) ? flags & PathFlags : flags | OpenFlags.LargeFile;
        bool create = flags.HasFlag(OpenFlags.Create), exclusive = create && flags.HasFlag(OpenFlags.Exclusive);
        if (create && flags.HasFlag(OpenFlags.Directory)) return -Errno.EINVAL;

        int descriptor = Descriptors.Free(), permissions = mode & Rights.Settable & ~files.Umask;
        Place place = files.Resolve(
            directory, path, exclusive || flags.HasFlag(OpenFlags.NoFollow) ? Follow.BeforeSlash : Follow.Always);
        if (create && place.IsVacant)
        {
            if (place.HasSlash) return -Errno.EISDIR;
            if (place.DeniesCreation != Errno.None) return -place.DeniesCreation;
            Node created = files.Created(place.Directory, place.Directory!.CreateFile(place.Name, permissions));
            return Install(descriptor, created, flags, NameOf(place));
        }

        if (place.Node is not { } node)
        {
            if (place.DeadEnd is MemoryDirectory { WasUsed: false } && place.DeadEnd == files.Tree.Temporary)
                files.Refusals.PrivateTemporary(path);
            return -place.Error;
        }

        if (exclusive) return -Errno.EEXIST;
        if (flags.HasFlag(OpenFlags.Temporary)) return OpenUnnamed(descriptor, node, flags, permissions);
        if (Denies(node, flags) is not Errno.None and var error)
        {
            if (error == Errno.ENXIO && node is HostSpecialFile) files.Refusals.Special(path);
            return -error;
        }

        if (flags.HasFlag(OpenFlags.Truncate) && node.Kind == NodeKind.File) SizeCalls.Resize(node, 0, files.Hardware.Now);
        return Install(descriptor, node, flags, NameOf(place));
    }

    /// <summary>
    /// O_TMPFILE. Where a file system lacks it, as the host's directories do here, glibc makes a name and removes it.
    /// </summary>
    private long OpenUnnamed(int descriptor, Node node, OpenFlags flags, int permissions)
    {
        if (!flags.HasFlag(OpenFlags.Directory) || (RightsFor(flags) & Rights.Write) == 0) return -Errno.EINVAL;
        if (node is not MemoryDirectory directory) return node is DirectoryNode ? -Errno.EOPNOTSUPP : -Errno.ENOTDIR;
        if (directory.Denies(Rights.Write) is not Errno.None and var error) return -error;
        Node file = files.Created(null, new MemoryFile(files.Hardware, permissions) { Links = 0 });
        return Install(descriptor, file, flags, () => files.Tree.PathOf(directory, $"#{files.Tree.InodeOf(file)}"));
    }

    private Func<string> NameOf(Place place) =>
        () => place.Node is DirectoryNode directory
            ? files.Tree.PathOf(directory) : files.Tree.PathOf(place.Directory!, place.Name);

    private int Install(int descriptor, Node node, OpenFlags flags, Func<string> path) =>
        Descriptors.Install(descriptor, new OpenFile(node, flags, path), flags.HasFlag(OpenFlags.CloseOnExec));

    private async KernelTask<long> MakePipe(SystemCall call)
    {
        var flags = (OpenFlags)call.Int(1);
        if ((flags & ~DescriptorFlags) != 0) return -Errno.EINVAL;
        int reader = Descriptors.Free(), writer = Descriptors.Free(reader + 1);
        Node pipe = files.Created(null, new Pipe(files.Hardware));
        Descriptors.Install(reader, files.OpenPipe(pipe, flags), flags.HasFlag(OpenFlags.CloseOnExec));
        Descriptors.Install(writer, files.OpenPipe(pipe, flags | OpenFlags.WriteOnly), flags.HasFlag(OpenFlags.CloseOnExec));
        byte[] pair = FileAbi.Bytes([reader, writer]);
        if (await call.TryWrite(call[0], pair) == pair.Length) return 0;
        Descriptors.Close(reader);
        Descriptors.Close(writer);
        return -Errno.EFAULT;
    }

    private long MakeEventCounter(uint value, int options)
    {
        const int Semaphore = 1;
        var flags = (OpenFlags)(options & ~Semaphore);
        if ((flags & ~DescriptorFlags) != 0) return -Errno.EINVAL;
        var counter = new EventCounter(value, (options & Semaphore) != 0);
        return Install(Descriptors.Free(), counter, flags | OpenFlags.ReadWrite, () => "anon_inode:[eventfd]");
    }

    private async KernelTask<long> MakeMemoryFile(SystemCall call)
    {
        const int CloseOnExec = 1, AllowSealing = 2, NameLimit = 249;
        string name = GuestPath.FromBytes(await call.ReadString(call[0], NameLimit + 1));
        if (name.Length > NameLimit || (call.Int(1) & ~(CloseOnExec | AllowSealing)) != 0) return -Errno.EINVAL;
        OpenFlags flags = OpenFlags.ReadWrite | OpenFlags.LargeFile
            | ((call.Int(1) & CloseOnExec) != 0 ? OpenFlags.CloseOnExec : 0);
        Node file = files.Created(null, new MemoryFile(files.Hardware, Rights.All) { Links = 0 });
        return Install(Descriptors.Free(), file, flags, () => $"/memfd:{name}");
    }
}
