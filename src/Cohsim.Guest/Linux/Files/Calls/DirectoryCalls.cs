namespace Cohsim.Guest.Linux.Files;

/// <summary>The calls that list directories, and those about the current one.</summary>
internal sealed class DirectoryCalls(FileState files)
{
    public void Register(Action<string, SystemCallHandler> add)
    {
        add("getdents64", ReadEntries);
        add("getcwd", NameCurrent);
        add("chdir", async call =>
            Enter(files.Resolve(FileState.CurrentDescriptor, await GuestPath.Read(call, call[0]), Follow.Always)));
        add("fchdir", call => files.Descriptors.Find(call.Int(0)) is { } file ? Enter(Place.Of(file.Node)) : -Errno.EBADF);
    }

    private long Enter(Place place)
    {
        if (place.Node is not DirectoryNode directory) return place.Node is null ? -place.Error : -Errno.ENOTDIR;
        Errno error = directory.Denies(Rights.Execute);
        if (error == Errno.None) files.Current = directory;
        return -error;
    }

    private async KernelTask<long> NameCurrent(SystemCall call)
    {
        if (!files.Current.Exists) return -Errno.ENOENT;
        byte[] path = GuestPath.ToBytes(files.Tree.PathOf(files.Current) + '\0');
        if ((ulong)path.Length > call[1]) return -Errno.ERANGE;
        await call.Write(call[0], path);
        return path.Length;
    }

    private async KernelTask<long> ReadEntries(SystemCall call)
    {
        OpenFile file = files.Descriptors[call.Int(0)];
        if (file.Node is not DirectoryNode directory) return -Errno.ENOTDIR;
        if (!directory.Exists) return -Errno.ENOENT;
        if (file.Position == 0 || file.Listing is null) file.Listing = files.Tree.List(directory);

        List<byte> bytes = [];
        for (; file.Position < file.Listing.Count; file.Position++)
        {
            (string name, Node node) = file.Listing[(int)file.Position];
            byte[] entry = FileAbi.DirectoryEntry(name, node.Kind, files.Tree.InodeOf(node), file.Position + 1);
            if (bytes.Count + entry.Length > (uint)call.Int(2)) break;
            bytes.AddRange(entry);
        }

        if (bytes.Count == 0) return file.Position < file.Listing.Count ? -Errno.EINVAL : 0;
        await call.Write(call[1], bytes.ToArray());
        return bytes.Count;
    }
}
