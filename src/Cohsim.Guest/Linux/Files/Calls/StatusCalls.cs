namespace Cohsim.Guest.Linux.Files;

/// <summary>The calls that read and change what is known about a file: its status, rights, owner and times.</summary>
internal sealed class StatusCalls(FileState files)
{
    private const int PathFlags = FileState.NoFollow | FileState.EmptyPath;

    /// <summary>AT_NO_AUTOMOUNT, AT_STATX_SYNC_TYPE and AT_EACCESS, which make no difference here.</summary>
    private const int NoAutomount = 0x800, Synchronization = 0x6000, EffectiveIds = 0x200;

    /// <summary>The size that every host directory's volume claims to have.</summary>
    private const long DiskBytes = 1L << 40;

    private delegate KernelTask<long> NodeAction(SystemCall call, Node node);

    public void Register(Action<string, SystemCallHandler> add)
    {
        add("fstat", call => OnDescriptor(call, (_, node) => Reply(call, call[1], FileAbi.Stat(node, files.Tree.InodeOf(node)))));
        add("newfstatat", call => OnPath(call, call.Int(3) & ~(NoAutomount | Synchronization),
            (_, node) => Reply(call, call[2], FileAbi.Stat(node, files.Tree.InodeOf(node)))));
        add("statx", call => OnPath(call, call.Int(2) & ~(NoAutomount | Synchronization),
            (_, node) => Reply(call, call[4], FileAbi.ExtendedStat(node, files.Tree.InodeOf(node)))));
        add("fstatfs", call => OnDescriptor(call, DescribeVolume));
        add("statfs", async call =>
            await On(call, files.Resolve(FileState.CurrentDescriptor, await GuestPath.Read(call, call[0]), 0), DescribeVolume));
        add("faccessat", call => OnPath(call, 0, CheckAccess));
        add("faccessat2", call => OnPath(call, call.Int(3) & ~EffectiveIds, CheckAccess));
        add("fchmod", call => ChangeMode(files.Descriptors[call.Int(0)].Node, call.Int(1), call.Now));
        add("fchmodat", call => OnPath(call, 0, (_, node) => ChangeMode(node, call.Int(2), call.Now)));
        add("fchown", call => ChangeOwner(files.Descriptors[call.Int(0)].Node, call.Int(1), call.Int(2)));
        add("fchownat", call => OnPath(call, call.Int(4), (_, node) => ChangeOwner(node, call.Int(2), call.Int(3))));
        add("utimensat", ChangeTimes);
        add("umask", call => ChangeUmask(call.Int(0)));
        foreach (string verb in (string[])["get", "set", "list", "remove"])
        {
            foreach (string form in (string[])["", "l", "f"]) add($"{form}{verb}xattr", _ => -Errno.EOPNOTSUPP);
        }
    }

    private static async KernelTask<long> Reply(SystemCall call, ulong address, byte[] bytes)
    {
        await call.Write(address, bytes);
        return 0;
    }

    private static KernelTask<long> On(SystemCall call, Place place, NodeAction action) =>
        place.Node is null ? -place.Error : action(call, place.Node);

    private static KernelTask<long> CheckAccess(SystemCall call, Node node) =>
        (call.Int(2) & ~0b111) != 0 ? -Errno.EINVAL : -node.Denies(call.Int(2) << 6);

    private static long ChangeMode(Node node, int mode, long now)
    {
        if (node.IsReadOnly) return -Errno.EROFS;
        if (node is LinkNode) return -Errno.EOPNOTSUPP;
        node.ChangePermissions(mode & Rights.Settable);
        node.Changed = TimeSpec.WallClock(now);
        return 0;
    }

    /// <summary>The guest is no superuser, so it can give its files only to itself.</summary>
    private static long ChangeOwner(Node node, int user, int group) =>
        node.IsReadOnly ? -Errno.EROFS
            : user is -1 or IProcessFacts.UserId && group is -1 or IProcessFacts.UserId ? 0 : -Errno.EPERM;

    private KernelTask<long> OnDescriptor(SystemCall call, NodeAction action) =>
        files.Descriptors.Find(call.Int(0)) is { } file ? action(call, file.Node) : -Errno.EBADF;

    /// <summary>For a call whose first arguments are a directory and a path.</summary>
    private async KernelTask<long> OnPath(SystemCall call, int flags, NodeAction action)
    {
        if ((flags & ~PathFlags) != 0) return -Errno.EINVAL;
        string path = await GuestPath.Read(call, call[1]);
        return await On(call, files.Resolve(call.Int(0), path, flags), action);
    }

    private KernelTask<long> DescribeVolume(SystemCall call, Node node) =>
        Reply(call, call[1], FileAbi.VolumeStat(node, node.Volume == Volume.Host ? DiskBytes : files.Hardware.Facts.MemoryBytes));

    private long ChangeUmask(int mask)
    {
        int old = files.Umask;
        files.Umask = mask & Rights.All;
        return old;
    }

    /// <summary>The times are the guest's alone: the host's files keep their real ones.</summary>
    private async KernelTask<long> ChangeTimes(SystemCall call)
    {
        const long Now = (1 << 30) - 1, Omit = (1 << 30) - 2;
        TimeSpec[] times = call[2] == 0 ? [new(0, Now), new(0, Now)] : await FileAbi.ReadArray<TimeSpec>(call, call[2], 2);
        if (times.Any(time => time.Nanoseconds is not (Now or Omit or (>= 0 and < 1_000_000_000)))) return -Errno.EINVAL;
        return await (call[1] == 0 ? OnDescriptor(call, Change) : OnPath(call, call.Int(3), Change));

        KernelTask<long> Change(SystemCall call, Node node)
        {
            if (node.IsReadOnly) return -Errno.EROFS;
            var now = TimeSpec.WallClock(call.Now);
            TimeSpec Choose(TimeSpec asked, TimeSpec old) =>
                asked.Nanoseconds == Now ? now : asked.Nanoseconds == Omit ? old : asked;
            (node.Accessed, node.Modified, node.Changed) =
                (Choose(times[0], node.Accessed), Choose(times[1], node.Modified), now);
            return 0;
        }
    }
}
