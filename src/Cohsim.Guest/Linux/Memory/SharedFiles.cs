using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Memory;

/// <summary>
/// Keeps files and their shared mappings in agreement. A mapped page's bytes live in the caches, so they are compared
/// with a clean copy through ordinary accesses, and only those that differ travel, in either direction.
/// </summary>
internal sealed class SharedFiles(AddressSpace memory, Func<int, IMappableFile?> mappable)
{
    /// <summary>Makes the calls that read or change a file's bytes see its mappings, and be seen in them.</summary>
    public void Surround(SystemCallTable table)
    {
        foreach (string name in (string[])["read", "readv", "pread64", "preadv", "preadv2", "fsync", "fdatasync"])
            table.Wrap(name, inner => call => Around(call, inner, positioned: name == "pread64", changes: false));
        foreach (string name in (string[])["write", "writev", "pwrite64", "pwritev", "pwritev2", "ftruncate"])
            table.Wrap(name, inner => call => Around(call, inner, positioned: name == "pwrite64", changes: true));
    }

    /// <summary>Gives the files what the guest has stored in a range of addresses.</summary>
    public KernelTask WriteBack(SystemCall call, ulong start, ulong end) =>
        memory.Mappings.SharingFiles == 0 ? default : Reconcile(call, start, end, refresh: false);

    /// <summary>Writes back and, if asked, also gives the pages what has changed in the files.</summary>
    public async KernelTask Reconcile(SystemCall call, ulong start, ulong end, bool refresh)
    {
        foreach (Mapping part in memory.Mappings.Within(start, end).Where(part => part.SharesFile))
        {
            foreach (ulong address in memory.Resident(part.Start, part.End)) await ReconcilePage(call, address, refresh);
        }
    }

    private KernelTask<long> Around(SystemCall call, SystemCallHandler inner, bool positioned, bool changes) =>
        memory.Mappings.SharingFiles == 0 ? inner(call) : AroundMapped(call, inner, positioned, changes);

    private async KernelTask<long> AroundMapped(SystemCall call, SystemCallHandler inner, bool positioned, bool changes)
    {
        object? identity = IdentityOf(call.Int(0));
        List<(ulong Start, ulong End)> ranges = [];
        foreach (Mapping mapping in memory.Mappings.All.Where(mapping => mapping.Shares(identity)))
        {
            Int128 first = positioned ? (Int128)mapping.Start + call[3] - mapping.Offset : mapping.Start;
            Int128 last = positioned ? first + call[2] : mapping.End;
            ulong Clamp(Int128 address) => (ulong)Int128.Clamp(address, mapping.Start, mapping.End);
            ranges.Add((Page.Floor(Clamp(first)), Page.Ceiling(Clamp(last))));
        }

        foreach ((ulong start, ulong end) in ranges) await WriteBack(call, start, end);
        long result = await inner(call);
        if (!changes) return result;
        foreach ((ulong start, ulong end) in ranges) await Reconcile(call, start, end, refresh: true);
        return result;
    }

    private object? IdentityOf(int descriptor)
    {
        try
        {
            using IMappableFile? file = mappable(descriptor);
            return file?.Identity;
        }
        catch (ErrnoException)
        {
            return null;   // a pipe or the like
        }
    }

    private async KernelTask ReconcilePage(SystemCall call, ulong address, bool refresh)
    {
        ulong frame = memory[address].Frame;
        byte[]? clean = memory.CleanCopy(frame);
        if (clean is null && !refresh) return;
        byte[] present = new byte[Page.Bytes];
        await call.Thread.Call.ReadPhysical(frame, present);

        // Another thread may have unmapped the page meanwhile.
        if (!Holds(address, frame) || memory.Mappings.At(address) is not { File.Contents: var file } mapping) return;
        long offset = mapping.OffsetOf(address);
        if (clean is not null)
        {
            int length = (int)Math.Clamp(file.Length - offset, 0, IHardware.PageBytes);
            foreach (Range run in Differences(present, clean, length)) file.Write(offset + run.Start.Value, present.AsSpan(run));
            present.CopyTo(clean, 0);
        }

        if (!refresh) return;
        byte[] stored = new byte[Page.Bytes];
        file.Read(offset, stored);
        foreach (Range run in Differences(stored, present, stored.Length))
        {
            if (!Holds(address, frame)) return;
            await call.Thread.Call.WritePhysical(frame + (ulong)run.Start.Value, stored.AsMemory(run));
            if (clean is not null) stored.AsSpan(run).CopyTo(clean.AsSpan(run));
        }
    }

    private bool Holds(ulong address, ulong frame) => memory[address] is { IsResident: true } page && page.Frame == frame;

    private static IEnumerable<Range> Differences(byte[] left, byte[] right, int length)
    {
        for (int end = 0; end < length; end++)
        {
            int start = end;
            while (end < length && left[end] != right[end]) end++;
            if (end > start) yield return start..end;
        }
    }
}
