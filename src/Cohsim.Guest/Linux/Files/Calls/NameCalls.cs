namespace Cohsim.Guest.Linux.Files;

/// <summary>
/// The calls that make, move and remove names. Each reads all of its paths before it resolves one, so that no other
/// thread runs between the check and the change.
/// </summary>
internal sealed class NameCalls(FileState files)
{
    public void Register(Action<string, SystemCallHandler> add)
    {
        add("mkdirat", async call => MakeDirectory(Entry(call.Int(0), await GuestPath.Read(call, call[1])), call.Int(2)));
        add("mknodat", async call => MakeNode(Entry(call.Int(0), await GuestPath.Read(call, call[1])), call.Int(2)));
        add("unlinkat", async call => Remove(Entry(call.Int(0), await GuestPath.Read(call, call[1])), call.Int(2)));
        add("symlinkat", MakeSymbolicLink);
        add("linkat", MakeHardLink);
        add("renameat2", Rename);
        add("readlinkat", ReadLink);
    }

    /// <summary>Why a file that is not a directory cannot be made here, if so.</summary>
    private static Errno DeniesFile(Place place) =>
        place is { IsVacant: true, HasSlash: true } ? Errno.ENOENT : place.DeniesCreation;

    /// <summary>Why an existing entry cannot be taken from its directory, if so.</summary>
    private static Errno DeniesRemoval(Place place) =>
        place.Directory!.Denies(Rights.Write) is not Errno.None and var error ? error
        : place.Directory.IsMountPoint(place.Name) ? Errno.EBUSY
        : Errno.None;

    /// <summary>Why a file cannot be removed as, or replaced by, a directory or another file, if so.</summary>
    private static Errno DeniesAs(Node node, bool directory) => node switch
    {
        DirectoryNode when !directory => Errno.EISDIR,
        DirectoryNode full when full.Names.Any() => Errno.ENOTEMPTY,
        not DirectoryNode when directory => Errno.ENOTDIR,
        _ => Errno.None,
    };

    private static Errno DeniesRename(Place from, Place to)
    {
        if (from.Directory!.Volume != to.Directory!.Volume) return to.IsOutside ? Errno.EACCES : Errno.EXDEV;
        if (DeniesRemoval(from) is not Errno.None and var source) return source;
        if ((to.Node is null ? to.DeniesCreation : DeniesRemoval(to)) is not Errno.None and var target) return target;
        if (to.HasSlash && from.Node is not DirectoryNode) return Errno.ENOTDIR;
        if (to.Directory.IsWithin(from.Node!)) return Errno.EINVAL;
        return to.Node is null || to.Node == from.Node ? Errno.None : DeniesAs(to.Node, from.Node is DirectoryNode);
    }

    private Place Entry(int directory, string path) => files.Resolve(directory, path, Follow.Never);

    private long MakeDirectory(Place place, int mode)
    {
        if (place.DeniesCreation != Errno.None) return -place.DeniesCreation;
        int permissions = mode & (Rights.All | Rights.Sticky) & ~files.Umask;
        files.Created(place.Directory, place.Directory!.CreateDirectory(place.Name, permissions));
        return 0;
    }

    private long MakeNode(Place place, int mode)
    {
        if (DeniesFile(place) is not Errno.None and var error) return -error;
        if ((NodeKind)(mode >> 12) is not (NodeKind.Anonymous or NodeKind.File))
        {
            files.Hardware.Notice("the program tried to make a FIFO or a device, which Cohsim lacks; it got EPERM");
            return -Errno.EPERM;
        }

        Node file = place.Directory!.CreateFile(place.Name, mode & Rights.Settable & ~files.Umask);
        (files.Created(place.Directory, file) as IDisposable)?.Dispose();
        return 0;
    }

    private long Remove(Place place, int flags)
    {
        const int RemoveDirectory = 0x200;
        if ((flags & ~RemoveDirectory) != 0) return -Errno.EINVAL;
        if (place.Node is not { } node) return -place.Error;
        if (place.IsDots) return flags == 0 ? -Errno.EISDIR : place.Name == "." ? -Errno.EINVAL : -Errno.ENOTEMPTY;
        if (DeniesRemoval(place) is not Errno.None and var denied) return -denied;
        if (DeniesAs(node, directory: flags != 0) is not Errno.None and var wrongKind) return -wrongKind;
        place.Directory!.Remove(place.Name, node);
        place.Directory.Touch(files.Hardware.Now);
        return 0;
    }

    private async KernelTask<long> MakeSymbolicLink(SystemCall call)
    {
        string target = await GuestPath.Read(call, call[0]), path = await GuestPath.Read(call, call[2]);
        if (target == "") return -Errno.ENOENT;
        Place place = Entry(call.Int(1), path);
        if (DeniesFile(place) is not Errno.None and var error) return -error;
        files.Created(place.Directory, place.Directory!.CreateLink(place.Name, target));
        return 0;
    }

    private async KernelTask<long> MakeHardLink(SystemCall call)
    {
        const int FollowLink = 0x400;
        int flags = call.Int(4);
        if ((flags & ~(FollowLink | FileState.EmptyPath)) != 0) return -Errno.EINVAL;
        string oldPath = await GuestPath.Read(call, call[1]), newPath = await GuestPath.Read(call, call[3]);
        Place from = files.Resolve(call.Int(0), oldPath, flags | ((flags & FollowLink) != 0 ? 0 : FileState.NoFollow));
        if (from.Node is not { } node) return -from.Error;
        Place to = Entry(call.Int(2), newPath);
        if (DeniesFile(to) is not Errno.None and var error) return -error;

        // A second name in a writable directory would make a read-only file writable.
        if (node.IsReadOnly || node.Volume != to.Directory!.Volume) return -Errno.EXDEV;
        if (node is DirectoryNode) return -Errno.EPERM;
        to.Directory.Link(to.Name, node);
        to.Directory.Touch(call.Now);
        return 0;
    }

    private async KernelTask<long> Rename(SystemCall call)
    {
        const int NoReplace = 1;
        if ((call.Int(4) & ~NoReplace) != 0) return -Errno.EINVAL;
        string oldPath = await GuestPath.Read(call, call[1]), newPath = await GuestPath.Read(call, call[3]);
        Place from = Entry(call.Int(0), oldPath), to = Entry(call.Int(2), newPath);
        if (from.Node is not { } node) return -from.Error;
        if (to.Directory is null) return -to.Error;
        if (from.IsDots || to.IsDots) return -Errno.EBUSY;
        if (call.Int(4) == NoReplace && to.Node is not null) return -Errno.EEXIST;
        if (DeniesRename(from, to) is not Errno.None and var error) return -error;
        if (to.Node == node) return 0;
        from.Directory!.Move(from.Name, node, to.Directory, to.Name);
        from.Directory.Touch(call.Now);
        to.Directory.Touch(call.Now);
        return 0;
    }

    private async KernelTask<long> ReadLink(SystemCall call)
    {
        if (call.Int(3) <= 0) return -Errno.EINVAL;
        string path = await GuestPath.Read(call, call[1]);
        Place place = files.Resolve(call.Int(0), path, FileState.NoFollow | FileState.EmptyPath);
        if (place.Node is not LinkNode link)
            return place.Node is null ? -place.Error : path == "" ? -Errno.ENOENT : -Errno.EINVAL;
        byte[] target = GuestPath.ToBytes(link.Target);
        int length = Math.Min(target.Length, call.Int(3));
        await call.Write(call[2], target.AsMemory(0, length));
        return length;
    }
}
