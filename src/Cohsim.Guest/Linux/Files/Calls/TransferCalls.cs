using System.Buffers;

namespace Cohsim.Guest.Linux.Files;

/// <summary>The calls that move bytes. They work in chunks, each of which meets the file in one step.</summary>
internal sealed class TransferCalls(FileState files)
{
    private const int ChunkBytes = 1 << 16;

    /// <summary>As an offset: at the file's position, which then moves.</summary>
    private const long AtPosition = -1;

    private readonly DescriptorTable _descriptors = files.Descriptors;

    private delegate KernelTask<long> Transfer(SystemCall call, OpenFile file, GuestBuffers buffers, long offset, byte[] chunk);

    public void Register(Action<string, SystemCallHandler> add)
    {
        foreach ((string verb, Transfer transfer) in (ReadOnlySpan<(string, Transfer)>)[("read", Read), ("write", Write)])
        {
            add(verb, call => Run(transfer, call, vectored: false, AtPosition));
            add($"{verb}v", call => Run(transfer, call, vectored: true, AtPosition));
            add($"p{verb}64", call => call.Long(3) < 0 ? -Errno.EINVAL : Run(transfer, call, vectored: false, call.Long(3)));
            add($"p{verb}v", call => call.Long(3) < 0 ? -Errno.EINVAL : Run(transfer, call, vectored: true, call.Long(3)));
            add($"p{verb}v2", call => call.Long(3) < AtPosition ? -Errno.EINVAL
                : call.Int(5) != 0 ? -Errno.EOPNOTSUPP : Run(transfer, call, vectored: true, call.Long(3)));
        }

        add("lseek", call => _descriptors.Usable(call.Int(0)) is { } file ? Seek(file, call.Long(1), call.Int(2)) : -Errno.EBADF);
        add("sendfile", call => CopyBetween(call, call.Int(1), call[2], call.Int(0), 0, call[3]));
        add("copy_file_range", call => call.Int(5) != 0 || _descriptors[call.Int(2)].Node.Kind != NodeKind.File
            ? -Errno.EINVAL : CopyBetween(call, call.Int(0), call[1], call.Int(2), call[3], call[4]));
    }

    private static long Later(long offset, long bytes) => offset == AtPosition ? AtPosition : offset + bytes;

    private static async KernelTask<long> Read(SystemCall call, OpenFile file, GuestBuffers buffers, long offset, byte[] chunk)
    {
        if (!file.CanRead) return -Errno.EBADF;
        Node node = file.Contents;
        bool moves = offset == AtPosition && node.Kind == NodeKind.File;
        if (buffers.Length > long.MaxValue - (moves ? file.Position : Math.Max(offset, 0))) return -Errno.EINVAL;
        long done = 0;
        while (done < buffers.Length)
        {
            long at = offset == AtPosition ? file.Position : offset + done;
            int wanted = (int)Math.Min(Math.Min(ChunkBytes, buffers.Length - done), long.MaxValue - at);
            long count = node.Read(at, chunk.AsSpan(0, wanted));
            if (count == -Errno.EAGAIN && done == 0 && file.IsBlocking)
            {
                string awaited = node is Pipe ? "data in a pipe" : "a write to an eventfd";
                if (await call.Sleep(node.Waiters!, awaited) == Wakeup.Interrupted) return -Errno.ERESTARTSYS;
                continue;
            }

            if (count <= 0) return done > 0 ? done : count;
            if (moves) file.Position += count;
            int copied = await buffers.Copy(call, chunk.AsMemory(0, (int)count), toGuest: true);
            done += copied;
            if (copied < count)
            {
                if (moves && file.Position == at + count) file.Position = at + copied;
                return done > 0 ? done : -Errno.EFAULT;
            }

            if (count < wanted) break;
        }

        return done;
    }

    private static async KernelTask<long> Write(SystemCall call, OpenFile file, GuestBuffers buffers, long offset, byte[] chunk)
    {
        if (!file.CanWrite) return -Errno.EBADF;
        long done = 0;
        while (done < buffers.Length)
        {
            int wanted = (int)Math.Min(ChunkBytes, buffers.Length - done);
            int copied = await buffers.Copy(call, chunk.AsMemory(0, wanted), toGuest: false);
            long count = copied == 0 ? -Errno.EFAULT : await Put(call, file, Later(offset, done), chunk.AsMemory(0, copied));
            if (count < 0) return done > 0 ? done : count;
            done += count;
            if (count < wanted) break;
        }

        return done;
    }

    /// <summary>Writes one chunk, waiting for room if the file blocks.</summary>
    private static async KernelTask<long> Put(SystemCall call, OpenFile file, long offset, ReadOnlyMemory<byte> bytes)
    {
        Node node = file.Contents;
        if (node.Kind == NodeKind.File)
        {
            long at = file.Flags.HasFlag(OpenFlags.Append) ? node.Size : offset == AtPosition ? file.Position : offset;
            long written = bytes.Length > long.MaxValue - at ? -Errno.EFBIG : node.Write(at, bytes.Span);
            if (written < 0) return written;
            if (offset == AtPosition) file.Position = at + written;
            node.Touch(call.Now);
            return written;
        }

        for (int done = 0; ;)
        {
            long count = node.Write(0, bytes.Span[done..]);
            if (count == -Errno.EAGAIN && file.IsBlocking)
            {
                string awaited = node is Pipe ? "room in a pipe" : "a read of an eventfd";
                if (await call.Sleep(node.Waiters!, awaited) != Wakeup.Interrupted) continue;
                count = -Errno.ERESTARTSYS;
            }

            if (count == -Errno.EPIPE) call.SignalBrokenPipe();
            if (count < 0) return done > 0 ? done : count;
            done += (int)count;
            if (done == bytes.Length || node is not Pipe || !file.IsBlocking) return done;
        }
    }

    private static long Seek(OpenFile file, long offset, int whence)
    {
        const int Start = 0, Current = 1, End = 2, Data = 3, Hole = 4;
        if (whence is < Start or > Hole) return -Errno.EINVAL;
        if (!file.Node.IsSeekable) return -Errno.ESPIPE;
        if (file.Node is Device) return 0;
        if (whence is Data or Hole && (ulong)offset >= (ulong)file.Node.Size) return -Errno.ENXIO;
        long position = whence switch
        {
            Current => file.Position + offset,
            End => file.Node.Size + offset,
            Hole => file.Node.Size,
            _ => offset,
        };
        return position < 0 ? -Errno.EINVAL : file.Position = position;
    }

    private async KernelTask<long> Run(Transfer transfer, SystemCall call, bool vectored, long offset)
    {
        // The hold keeps the file open if another thread closes its descriptor meanwhile.
        using OpenFile? file = _descriptors.Usable(call.Int(0))?.Hold();
        if (file is null) return -Errno.EBADF;
        if (offset != AtPosition && !file.Node.IsSeekable) return -Errno.ESPIPE;
        GuestBuffers buffers = vectored
            ? await GuestBuffers.Many(call, call[1], call.Int(2)) : GuestBuffers.One(call[1], call.Long(2));
        byte[] chunk = ArrayPool<byte>.Shared.Rent((int)Math.Min(ChunkBytes, buffers.Length));
        long result = await transfer(call, file, buffers, offset, chunk);
        ArrayPool<byte>.Shared.Return(chunk);
        return result;
    }

    /// <summary>Each side goes by the offset at the given address, and updates it, or by its position if that is 0.</summary>
    private async KernelTask<long> CopyBetween(
        SystemCall call, int from, ulong fromAddress, int to, ulong toAddress, ulong length)
    {
        using OpenFile source = _descriptors[from].Hold(), target = _descriptors[to].Hold();
        if (!source.CanRead || !target.CanWrite) return -Errno.EBADF;
        long start = fromAddress == 0 ? source.Position : await call.ReadValue<long>(fromAddress);
        long offset = toAddress == 0 ? AtPosition : await call.ReadValue<long>(toAddress);
        if (source.Node is GeneratedFile or not { Kind: NodeKind.File }) return -Errno.EINVAL;
        if (target.Flags.HasFlag(OpenFlags.Append) || start < 0 || (toAddress != 0 && offset < 0)) return -Errno.EINVAL;

        long done = 0, total = Math.Clamp(source.Node.Size - start, 0, (long)Math.Min(length, GuestBuffers.MostBytes));
        byte[] chunk = new byte[Math.Min(ChunkBytes, total)];
        while (done < total)
        {
            int count = (int)source.Contents.Read(start + done, chunk.AsSpan(0, (int)Math.Min(ChunkBytes, total - done)));
            if (count == 0) break;
            long written = await Put(call, target, Later(offset, done), chunk.AsMemory(0, count));
            if (written < 0 && done == 0) return written;
            done += Math.Max(written, 0);
            if (written < count) break;
        }

        if (fromAddress == 0) source.Position = start + done;
        else await call.WriteValue(fromAddress, start + done);
        if (toAddress != 0) await call.WriteValue(toAddress, offset + done);
        return done;
    }
}
