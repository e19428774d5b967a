using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Memory;

/// <summary>The calls that change what is mapped where. None waits between reading the map and changing it.</summary>
internal sealed class MappingCalls(GuestProcess process, SharedFiles sharedFiles, Func<int, IMappableFile?> mappable, ulong heap)
{
    /// <summary>Linux's <c>vm.max_map_count</c>.</summary>
    public const int MostMappings = 65_530;

    private const int Shared = 1, Private = 2, SharedValidate = 3, TypeMask = 0xF;
    private const int Fixed = 0x10, Anonymous = 0x20, Populate = 0x8000, HugePages = 0x4_0000, FixedNoReplace = 0x10_0000;
    private const int ForStack = 0x2_0000;
    private const int MayMove = 1, MoveToFixed = 2, KeepOld = 4;

    private readonly AddressSpace _memory = process.Memory;
    private readonly ulong _heap = heap;
    private ulong _break = heap;

    public void Register(SystemCallTable table)
    {
        table.Add("brk", Break);
        table.Add("mmap", Map);
        table.Add("munmap", Unmap);
        table.Add("mremap", Remap);
        table.Add("mprotect", Protect);
    }

    /// <summary>The end of a range of whole pages, or null if it leaves user space.</summary>
    public static ulong? EndOf(ulong start, ulong length) =>
        start <= PageTable.Limit && length <= PageTable.Limit - start ? Page.Ceiling(start + length) : null;

    // RISC-V has no pages that can be written but not read.
    private static PageRights RightsOf(int protection) =>
        (PageRights)(protection & 7) | ((protection & (int)PageRights.Write) != 0 ? PageRights.Read : 0);

    private async KernelTask<long> Break(SystemCall call)
    {
        ulong wanted = call[0];
        if (wanted < _heap || wanted > PageTable.Limit) return (long)_break;
        if (Page.Ceiling(wanted) < Page.Ceiling(_break)) await call.Boundary();
        (ulong oldEnd, ulong newEnd) = (Page.Ceiling(_break), Page.Ceiling(wanted));
        if (newEnd < oldEnd) _memory.Unmap(newEnd, oldEnd);
        if (newEnd > oldEnd)
        {
            if (!_memory.Mappings.IsFree(oldEnd, newEnd) || !HasRoom(call, newEnd - oldEnd)) return (long)_break;
            _memory.Map(new(oldEnd, newEnd, PageRights.Read | PageRights.Write) { Label = "[heap]" });
        }

        return (long)(_break = wanted);
    }

    private async KernelTask<long> Map(SystemCall call)
    {
        (int flags, long offset, PageRights rights) = (call.Int(3), call.Long(5), RightsOf(call.Int(2)));
        bool shared = (flags & TypeMask) != Private, placed = (flags & (Fixed | FixedNoReplace)) != 0;
        if ((flags & TypeMask) is not (Shared or Private or SharedValidate)) return -Errno.EINVAL;
        if (call[1] == 0 || !Page.IsAligned(call[5]) || (placed && !Page.IsAligned(call[0]))) return -Errno.EINVAL;
        if (EndOf(0, call[1]) is not { } length || (flags & HugePages) != 0) return -Errno.ENOMEM;
        if (placed && EndOf(call[0], length) is null) return -Errno.ENOMEM;
        if (placed && call[0] < AddressSpace.Lowest) return -Errno.EPERM;
        if (placed && !_memory.Mappings.IsFree(call[0], call[0] + length))
        {
            if ((flags & FixedNoReplace) != 0) return -Errno.EEXIST;
            await sharedFiles.WriteBack(call, call[0], call[0] + length);
            await call.Boundary();
        }

        if ((placed ? call[0] : _memory.FindFree(length, Page.Floor(call[0]))) is not { } start) return -Errno.ENOMEM;
        if (!HasRoom(call, length)) return -Errno.ENOMEM;
        Mapping mapping = new(start, start + length, rights) { IsShared = shared };
        if ((flags & Anonymous) == 0)
        {
            if (offset < 0 || offset > long.MaxValue - (long)length) return -Errno.EOVERFLOW;
            if (mappable(call.Int(4)) is not { } file) return -Errno.EBADF;
            bool allowed = file.IsReadable && (file.IsWritable || !shared || !rights.HasFlag(PageRights.Write));
            if (!allowed || file.IsZeroDevice) file.Dispose();
            else mapping = mapping with { File = new(file), Offset = offset };
            if (!allowed) return -Errno.EACCES;
        }

        _memory.Map(mapping);
        if ((flags & ForStack) != 0) _memory.Marks.Mark(start, start + length, MemoryUse.Private);
        if (mapping.SharesFile) NoticeAliases(call, mapping);
        if ((flags & Populate) != 0) ResidencyCalls.Touch(_memory, call, start, start + length);
        return (long)start;
    }

    private async KernelTask<long> Unmap(SystemCall call)
    {
        if (!Page.IsAligned(call[0]) || call[1] == 0 || EndOf(call[0], call[1]) is not { } end) return -Errno.EINVAL;
        await sharedFiles.WriteBack(call, call[0], end);
        await call.Boundary();
        bool splits = _memory.Mappings.At(call[0]) is { } mapping && mapping.Start < call[0] && end < mapping.End;
        if (splits && !HasRoom(call, 0)) return -Errno.ENOMEM;
        _memory.Unmap(call[0], end);
        return 0;
    }

    private async KernelTask<long> Remap(SystemCall call)
    {
        (ulong start, int flags, ulong target) = (call[0], call.Int(3), call[4]);
        bool mustMove = (flags & (MoveToFixed | KeepOld)) != 0, placed = (flags & MoveToFixed) != 0;
        if ((flags & ~(MayMove | MoveToFixed | KeepOld)) != 0 || (mustMove && (flags & MayMove) == 0)) return -Errno.EINVAL;
        if (!Page.IsAligned(start) || call[1] == 0 || call[2] == 0 || EndOf(start, call[1]) is not { } end) return -Errno.EINVAL;
        if (EndOf(0, call[2]) is not { } length) return -Errno.ENOMEM;
        if ((flags & KeepOld) != 0 && length != end - start) return -Errno.EINVAL;
        if (placed && (!Page.IsAligned(target) || EndOf(target, length) is null || (target < end && start < target + length)))
            return -Errno.EINVAL;
        if (placed && target < AddressSpace.Lowest) return -Errno.EPERM;

        ulong keptEnd = Math.Min(end, start + length), growth = start + length - keptEnd;
        await sharedFiles.WriteBack(call, keptEnd, end);
        if (placed) await sharedFiles.WriteBack(call, target, target + length);
        await call.Boundary();
        if (_memory.Mappings.At(start) is not { } whole || whole.End < keptEnd) return -Errno.EFAULT;
        if ((growth > 0 || mustMove) && !HasRoom(call, (flags & KeepOld) != 0 ? length : growth)) return -Errno.ENOMEM;
        Mapping kept = whole.Clip(start, keptEnd);
        if (keptEnd < end) _memory.Unmap(keptEnd, end);
        if (!mustMove && growth == 0) return (long)start;
        if (!mustMove && EndOf(start, length) is not null && _memory.Mappings.IsFree(end, start + length))
        {
            _memory.Mappings.Put(kept with { End = start + length });
            return (long)start;
        }

        if ((flags & MayMove) == 0 || (placed ? target : _memory.FindFree(length)) is not { } moved) return -Errno.ENOMEM;
        _memory.Map(kept with { Start = moved, End = moved + length });
        _memory.MoveFrames(start, keptEnd, moved);
        if ((flags & KeepOld) == 0) _memory.Unmap(start, keptEnd);
        await AwaitAccessesUnderWay(call);
        return (long)moved;
    }

    private async KernelTask<long> Protect(SystemCall call)
    {
        const int Known = 0xF, GrowsDown = 0x100_0000;
        (ulong start, PageRights rights) = (call[0], RightsOf(call.Int(2)));
        if (!Page.IsAligned(start) || (call.Int(2) & ~(Known | GrowsDown)) != 0) return -Errno.EINVAL;
        if (EndOf(start, call[1]) is not { } end) return -Errno.ENOMEM;
        if ((call.Int(2) & GrowsDown) != 0)
        {
            if (_memory.Mappings.At(start) is not { Label: AddressSpace.StackLabel } stack) return -Errno.EINVAL;
            start = stack.Start;
        }

        bool revokes = _memory.Mappings.Within(start, end).Exists(part => (part.Rights & ~rights) != 0);
        if (revokes) await call.Boundary();
        if (!_memory.Mappings.Covers(start, end) || !HasRoom(call, 0)) return -Errno.ENOMEM;
        if (rights.HasFlag(PageRights.Write)
            && _memory.Mappings.Within(start, end).Exists(part => part is { IsShared: true, File.Contents.IsWritable: false }))
            return -Errno.EACCES;
        _memory.Protect(start, end, rights);
        if (revokes) await AwaitAccessesUnderWay(call);
        return 0;
    }

    // A miss or a buffered store has its physical address already, and would reach the page after the call had returned.
    private async KernelTask AwaitAccessesUnderWay(SystemCall call)
    {
        if (process.Scheduler.BusyCount > 1) await call.Thread.Call.FenceOtherThreads();
    }

    private bool HasRoom(SystemCall call, ulong bytes)
    {
        if (_memory.Mappings.All.Count < MostMappings)
            return (ulong)_memory.Mappings.Bytes + bytes <= process.Limits[Resource.AddressSpace].Soft;
        call.Notice($"the program has {MostMappings} memory mappings, which is the limit; further ones fail with ENOMEM");
        return false;
    }

    private void NoticeAliases(SystemCall call, Mapping added)
    {
        bool Aliases(Mapping other) =>
            other.File != added.File && other.Shares(added.File!.Contents.Identity)
            && ((other.Rights | added.Rights) & PageRights.Write) != 0
            && other.Offset < added.OffsetOf(added.End) && added.Offset < other.OffsetOf(other.End);
        if (_memory.Mappings.All.Any(Aliases))
        {
            call.Notice($"the same part of {added.Name} is mapped shared twice; here each mapping has its own pages, "
                + "and sees the other's stores only after an msync of both");
        }
    }
}
