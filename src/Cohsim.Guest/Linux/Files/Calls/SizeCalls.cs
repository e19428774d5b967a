namespace Cohsim.Guest.Linux.Files;

/// <summary>The calls that set a file's size, and those about its storage.</summary>
internal sealed class SizeCalls(FileState files)
{
    private readonly DescriptorTable _descriptors = files.Descriptors;

    public static long Resize(Node node, long size, long now)
    {
        using OpenFile file = new OpenFile(node, OpenFlags.WriteOnly, () => "").Hold();
        node.Resize(size);
        node.Touch(now);
        return 0;
    }

    public void Register(Action<string, SystemCallHandler> add)
    {
        add("truncate", Truncate);
        add("ftruncate", call =>
            _descriptors[call.Int(0)] is { CanWrite: true, Node.Kind: NodeKind.File } file && call.Long(1) >= 0
            ? Resize(file.Node, call.Long(1), call.Now) : -Errno.EINVAL);
        add("fallocate", call => Allocate(_descriptors[call.Int(0)], call.Int(1), call.Long(2), call.Long(3), call.Now));
        foreach (string name in (string[])["fsync", "fdatasync"]) add(name, call => Flush(_descriptors[call.Int(0)].Node));

        // The guest's writes go straight to the host and take no simulated disk time, so advice has nothing to change.
        add("sync", _ => 0);
        add("syncfs", call => _descriptors.Usable(call.Int(0)) is null ? -Errno.EBADF : 0);
        add("sync_file_range", call => _descriptors[call.Int(0)].Node.IsSeekable ? 0 : -Errno.ESPIPE);
        add("readahead", call => _descriptors[call.Int(0)].Node.Kind == NodeKind.File ? 0 : -Errno.EINVAL);
        add("fadvise64", call => !_descriptors[call.Int(0)].Node.IsSeekable ? -Errno.ESPIPE
            : call.Long(2) < 0 || call.Int(3) is < 0 or > 5 ? -Errno.EINVAL : 0);
    }

    private static long Flush(Node node)
    {
        if (node.Kind is not (NodeKind.File or NodeKind.Directory)) return -Errno.EINVAL;
        node.Flush();
        return 0;
    }

    /// <summary>Makes the file long enough. It stays sparse, so its pages are charged when they are written.</summary>
    private static long Allocate(OpenFile file, int mode, long offset, long length, long now)
    {
        const int KeepSize = 1;
        if (offset < 0 || length <= 0) return -Errno.EINVAL;
        if ((mode & ~KeepSize) != 0) return -Errno.EOPNOTSUPP;
        if (!file.CanWrite) return -Errno.EBADF;
        if (file.Node.Kind != NodeKind.File) return file.Node.Kind == NodeKind.Pipe ? -Errno.ESPIPE : -Errno.ENODEV;
        if (length > long.MaxValue - offset) return -Errno.EFBIG;
        return mode == 0 && offset + length > file.Node.Size ? Resize(file.Node, offset + length, now) : 0;
    }

    private async KernelTask<long> Truncate(SystemCall call)
    {
        if (call.Long(1) < 0) return -Errno.EINVAL;
        Place place = files.Resolve(FileState.CurrentDescriptor, await GuestPath.Read(call, call[0]), Follow.Always);
        if (place.Node is not { } node) return -place.Error;
        if (node.Kind != NodeKind.File) return node is DirectoryNode ? -Errno.EISDIR : -Errno.EINVAL;
        return node.Denies(Rights.Write) is not Errno.None and var error ? -error : Resize(node, call.Long(1), call.Now);
    }
}
