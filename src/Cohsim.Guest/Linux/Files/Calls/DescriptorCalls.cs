namespace Cohsim.Guest.Linux.Files;

/// <summary>The calls that close, duplicate, lock and configure descriptors.</summary>
internal sealed class DescriptorCalls(FileState files)
{
    private const OpenFlags Changeable = OpenFlags.Append | OpenFlags.NonBlocking | OpenFlags.Direct | OpenFlags.NoAccessTime;

    private readonly DescriptorTable _descriptors = files.Descriptors;

    public void Register(Action<string, SystemCallHandler> add)
    {
        add("close", call => _descriptors.Close(call.Int(0)) ? 0 : -Errno.EBADF);
        add("close_range", call => CloseRange((uint)call.Int(0), (uint)call.Int(1), call.Int(2)));
        add("dup", call => _descriptors.Find(call.Int(0)) is { } file
            ? _descriptors.Install(_descriptors.Free(), file, false) : -Errno.EBADF);
        add("dup3", call => DuplicateTo(call.Int(0), call.Int(1), (OpenFlags)call.Int(2)));
        add("fcntl", Control);
        add("ioctl", ControlDevice);
        add("flock", LockFile);
    }

    /// <summary>Record locks belong to a process and there is only one, so every one is granted and none is in the way.</summary>
    private static async KernelTask<long> LockRecord(SystemCall call, OpenFile file, bool isQuery)
    {
        short type = await call.ReadValue<short>(call[2]);
        if (type is not (FileAbi.ReadLock or FileAbi.WriteLock) && (isQuery || type != FileAbi.Unlocked)) return -Errno.EINVAL;
        if (isQuery) await call.WriteValue(call[2], FileAbi.Unlocked);
        else if ((type == FileAbi.ReadLock && !file.CanRead) || (type == FileAbi.WriteLock && !file.CanWrite))
            return -Errno.EBADF;
        return 0;
    }

    private long CloseRange(uint first, uint last, int flags)
    {
        const int Unshare = 2, CloseOnExec = 4;
        if (first > last || (flags & ~(Unshare | CloseOnExec)) != 0) return -Errno.EINVAL;
        foreach (int descriptor in _descriptors.Numbers.Where(number => first <= number && number <= last))
        {
            if ((flags & CloseOnExec) != 0) _descriptors.SetCloseOnExec(descriptor, true);
            else _descriptors.Close(descriptor);
        }

        return 0;
    }

    private long DuplicateTo(int from, int to, OpenFlags flags)
    {
        if (from == to || (flags & ~OpenFlags.CloseOnExec) != 0) return -Errno.EINVAL;
        if (to < 0 || to >= _descriptors.Limit || _descriptors.Find(from) is not { } file) return -Errno.EBADF;
        return _descriptors.Install(to, file, flags != 0);
    }

    private KernelTask<long> Control(SystemCall call)
    {
        (int descriptor, var command, int argument) = (call.Int(0), (FileControl)call.Int(1), call.Int(2));
        if (_descriptors.Find(descriptor) is not { } file) return -Errno.EBADF;
        switch (command)
        {
            case FileControl.Duplicate or FileControl.DuplicateCloseOnExec:
                if (argument < 0 || argument >= _descriptors.Limit) return -Errno.EINVAL;
                return _descriptors.Install(_descriptors.Free(argument), file, command != FileControl.Duplicate);
            case FileControl.GetDescriptorFlags:
                return _descriptors.ClosesOnExec(descriptor) ? 1 : 0;
            case FileControl.SetDescriptorFlags:
                _descriptors.SetCloseOnExec(descriptor, (argument & 1) != 0);
                return 0;
            case FileControl.GetStatusFlags:
                return (long)file.Flags;
            case var _ when file.IsPathOnly:
                return -Errno.EBADF;
            case FileControl.SetStatusFlags:
                file.Flags = (file.Flags & ~Changeable) | ((OpenFlags)argument & Changeable);
                return 0;
            case FileControl.GetLock or FileControl.SetLock or FileControl.SetLockOrWait:
                return LockRecord(call, file, command == FileControl.GetLock);
            case FileControl.GetPipeSize:
                return file.Node.Kind != NodeKind.Pipe ? -Errno.EBADF : (file.Node as Pipe)?.Capacity ?? Pipe.DefaultCapacity;
            case FileControl.SetPipeSize:
                return file.Node.Kind != NodeKind.Pipe ? -Errno.EBADF
                    : (file.Node as Pipe)?.SetCapacity((uint)argument) ?? -Errno.EPERM;
            default:
                call.Notice(
                    "the program used an fcntl command that Cohsim lacks (seals, leases, signals or F_OFD locks); it got EINVAL");
                return -Errno.EINVAL;
        }
    }

    private async KernelTask<long> ControlDevice(SystemCall call)
    {
        if (_descriptors.Usable(call.Int(0)) is not { } file) return -Errno.EBADF;
        switch ((DeviceControl)call.Int(1))
        {
            case DeviceControl.BytesToRead when file.Node.Kind is NodeKind.File or NodeKind.Pipe:
                long count = file.Node is Pipe pipe ? pipe.Count : file.Node.Size - file.Position;
                await call.WriteValue(call[2], (int)Math.Clamp(count, 0, int.MaxValue));
                return 0;
            case DeviceControl.SetNonBlocking:
                bool nonBlocking = await call.ReadValue<int>(call[2]) != 0;
                file.Flags = nonBlocking ? file.Flags | OpenFlags.NonBlocking : file.Flags & ~OpenFlags.NonBlocking;
                return 0;
            case (DeviceControl.SetCloseOnExec or DeviceControl.ClearCloseOnExec) and var request:
                _descriptors.SetCloseOnExec(call.Int(0), request == DeviceControl.SetCloseOnExec);
                return 0;
            default:
                return -Errno.ENOTTY;
        }
    }

    private async KernelTask<long> LockFile(SystemCall call)
    {
        const int Shared = 1, Exclusive = 2, NonBlocking = 4, Unlock = 8;
        int operation = call.Int(1) & ~NonBlocking;
        if (operation is not (Shared or Exclusive or Unlock)) return -Errno.EINVAL;
        using OpenFile file = _descriptors[call.Int(0)].Hold();
        LockHolders locks = file.Node.Locks;
        while (true)
        {
            locks.Release(file);
            if (operation == Unlock || locks.TryTake(file, operation == Exclusive)) return 0;
            if ((call.Int(1) & NonBlocking) != 0) return -Errno.EAGAIN;
            if (await call.Sleep(locks.Waiters, "a file lock") == Wakeup.Interrupted) return -Errno.ERESTARTSYS;
        }
    }
}
