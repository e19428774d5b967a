using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Memory;

/// <summary>The calls that concern pages' frames and contents, and leave the map as it is. Nothing is ever swapped out.</summary>
internal sealed class ResidencyCalls(AddressSpace memory, SharedFiles sharedFiles, IHardware hardware)
{
    public void Register(SystemCallTable table)
    {
        table.Add("madvise", Advise);
        table.Add("msync", Synchronize);
        table.Add("mincore", ReportResidency);
        table.Add("mlock", call => Lock(call, touch: true));
        table.Add("mlock2", call => call[2] > 1 ? -Errno.EINVAL : Lock(call, touch: call[2] == 0));
        table.Add("munlock", call => Lock(call, touch: false));
        table.Add("mlockall", call => call.Int(0) is < 1 or 4 or > 7 ? -Errno.EINVAL : 0);
        table.Add("munlockall", _ => 0);
        table.Add("membarrier", Barrier);
        table.Add("riscv_flush_icache", call => call[2] > 1 ? -Errno.EINVAL : RefetchCode(call));
    }

    /// <summary>Gives frames to the readable pages of a range, as if the calling processor had touched each.</summary>
    public static void Touch(AddressSpace memory, SystemCall call, ulong start, ulong end)
    {
        foreach (Mapping part in memory.Mappings.Within(start, end))
        {
            for (ulong address = part.Start; address < part.End; address += Page.Bytes)
            {
                if (!memory.Translate(call.Thread.Cpu.Index, address, PageRights.Read, out _).HasFlag(PageRights.Read)) break;
            }
        }
    }

    private async KernelTask<long> Advise(SystemCall call)
    {
        const int DontNeed = 4, Free = 8, Remove = 9, PopulateRead = 22, PopulateWrite = 23, DontNeedLocked = 24;
        (ulong start, int advice) = (call[0], call.Int(2));
        if (!Page.IsAligned(start) || advice is < 0 or (> DontNeed and < Free) or > DontNeedLocked) return -Errno.EINVAL;
        if (MappingCalls.EndOf(start, call[1]) is not { } end) return -Errno.ENOMEM;
        if (advice is PopulateRead or PopulateWrite) Touch(memory, call, start, end);
        if (advice is DontNeed or DontNeedLocked or Remove)
        {
            await call.Boundary();
            List<Mapping> parts = memory.Mappings.Within(start, end);
            if (advice == Remove && parts.Exists(part => !part.IsShared)) return -Errno.EINVAL;
            if (advice == Remove && parts.Exists(part => part.SharesFile)) return -Errno.EOPNOTSUPP;
            foreach (Mapping part in parts.Where(part => !part.IsShared || advice == Remove))
                memory.Discard(part.Start, part.End);
        }

        return memory.Mappings.Covers(start, end) ? 0 : -Errno.ENOMEM;
    }

    private async KernelTask<long> Synchronize(SystemCall call)
    {
        const int Async = 1, Sync = 4;
        if (!Page.IsAligned(call[0]) || (uint)call.Int(2) > 7 || (call.Int(2) & (Async | Sync)) == (Async | Sync))
            return -Errno.EINVAL;
        if (MappingCalls.EndOf(call[0], call[1]) is not { } end) return -Errno.ENOMEM;
        await sharedFiles.Reconcile(call, call[0], end, refresh: true);
        return memory.Mappings.Covers(call[0], end) ? 0 : -Errno.ENOMEM;
    }

    private async KernelTask<long> ReportResidency(SystemCall call)
    {
        if (!Page.IsAligned(call[0])) return -Errno.EINVAL;
        if (MappingCalls.EndOf(call[0], call[1]) is not { } end || !memory.Mappings.Covers(call[0], end)) return -Errno.ENOMEM;
        byte[] flags = new byte[Page.Bytes];
        for (ulong address = call[0], output = call[2]; address < end; output += Page.Bytes)
        {
            int count = 0;
            for (; count < flags.Length && address < end; address += Page.Bytes)
                flags[count++] = (byte)(memory[address].IsResident ? 1 : 0);
            await call.Write(output, flags.AsMemory(0, count));
        }

        return 0;
    }

    private long Lock(SystemCall call, bool touch)
    {
        ulong start = Page.Floor(call[0]);
        if (MappingCalls.EndOf(call[0], call[1]) is not { } end || !memory.Mappings.Covers(start, end)) return -Errno.ENOMEM;
        if (touch) Touch(memory, call, start, end);
        return 0;
    }

    private static async KernelTask<long> Barrier(SystemCall call)
    {
        const int Query = 0, Global = 1, GlobalExpedited = 2, PrivateExpedited = 8, RegisterGlobal = 4, RegisterPrivate = 16;
        if (call.Int(1) != 0) return -Errno.EINVAL;
        switch (call.Int(0))
        {
            case Query:
                return Global | GlobalExpedited | PrivateExpedited | RegisterGlobal | RegisterPrivate;
            case RegisterGlobal or RegisterPrivate:
                return 0;
            case Global or GlobalExpedited or PrivateExpedited:
                await call.Thread.Call.FenceOtherThreads();
                return 0;
            default:
                return -Errno.EINVAL;
        }
    }

    private async KernelTask<long> RefetchCode(SystemCall call)
    {
        await call.Boundary();
        hardware.ForgetTranslations();
        return 0;
    }
}
