using System.Text;
using Cohsim.Engine;
using Cohsim.Guest.Linux.Memory;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux;

/// <summary>The calls about the system and the process as a whole: names, limits, randomness, the region of interest.</summary>
internal sealed class SystemFactCalls(GuestProcess process)
{
    /// <summary>The <c>prctl</c> option of <c>workloads/include/cohsim.h</c>: "Cohs" in ASCII.</summary>
    private const int CohsimOption = 0x436F6873;

    private readonly SeededRandom _random = new(process.Hardware.Facts.Seed, "getrandom");

    public void Register(SystemCallTable table)
    {
        table.Add("uname", ReportNames);
        table.Add("sysinfo", ReportSystem);
        table.Add("getrandom", GetRandom);
        table.Add("prctl", Control);
        table.Add("personality", call => call.Int(0) is 0 or -1 ? 0 : -Errno.EINVAL);
        table.Add("getrlimit", call => ExchangeLimit(call, (Resource)call.Int(0), 0, call[1]));
        table.Add("setrlimit", call => ExchangeLimit(call, (Resource)call.Int(0), call[1], 0));
        table.Add("prlimit64", call => call.Int(0) is 0 or IProcessFacts.ProcessId || process.Find(call.Int(0)) is not null
            ? ExchangeLimit(call, (Resource)call.Int(1), call[2], call[3])
            : -Errno.ESRCH);

        // The C library tries these by itself and does well without, so they deserve no notice.
        table.Add("rseq", _ => -Errno.ENOSYS);
        table.Add("riscv_hwprobe", _ => -Errno.ENOSYS);
    }

    private async KernelTask<long> ReportNames(SystemCall call)
    {
        const int FieldBytes = 65;
        string[] fields = ["Linux", "cohsim", "6.1.0", "#1 SMP", process.Abi.Machine, "(none)"];
        string padded = string.Concat(fields.Select(field => field.PadRight(FieldBytes, '\0')));
        await call.Write(call[0], Encoding.ASCII.GetBytes(padded));
        return 0;
    }

    private async KernelTask<long> ReportSystem(SystemCall call)
    {
        long total = process.Hardware.Facts.MemoryBytes;
        long[] words = new long[14];
        (words[0], words[4], words[5]) = (call.Now / GuestTime.PerSecond, total, Math.Max(total - process.ResidentBytes, 0));
        (words[10], words[13]) = (process.Threads.Count, 1);   // procs, mem_unit
        await call.WriteWords(call[0], words);
        return 0;
    }

    private async KernelTask<long> GetRandom(SystemCall call)
    {
        const int KnownFlags = 7;
        if ((call.Int(2) & ~KnownFlags) != 0) return -Errno.EINVAL;
        long wanted = (long)Math.Min(call[1], int.MaxValue), done = 0;
        byte[] bytes = new byte[(Math.Min(wanted, IHardware.PageBytes) + 7) & ~7];
        while (done < wanted)
        {
            for (int i = 0; i < bytes.Length; i += sizeof(ulong)) BitConverter.TryWriteBytes(bytes.AsSpan(i), _random.Next());
            int step = (int)Math.Min(wanted - done, bytes.Length);
            int written = await call.TryWrite(call[0] + (ulong)done, bytes.AsMemory(0, step));
            done += written;
            if (written < step) return done == 0 ? -Errno.EFAULT : done;
        }

        return done;
    }

    private async KernelTask<long> Control(SystemCall call)
    {
        const int SetName = 15, GetName = 16, GetExitWord = 40, NameBytes = IProcessFacts.NameBytes;
        const ulong RegionBegins = 1, RegionEnds = 2;
        switch (call.Int(0))
        {
            case CohsimOption when call[1] is RegionBegins or RegionEnds:
                await call.Boundary();
                process.Hardware.MarkRegion(begin: call[1] == RegionBegins);
                return 0;
            case CohsimOption when call[1] is >= (ulong)MemoryUse.Shared and <= (ulong)MemoryUse.Synchronization:
                if (call[3] > ulong.MaxValue - call[2]) return -Errno.EINVAL;
                process.Memory.Marks.Mark(call[2], call[2] + call[3], (MemoryUse)call[1]);
                return 0;
            case SetName:
                call.Thread.Name = Encoding.Latin1.GetString(await call.ReadString(call[1], NameBytes));
                return 0;
            case GetName:
                await call.Write(call[1], Encoding.Latin1.GetBytes(call.Thread.Name.PadRight(NameBytes + 1, '\0')));
                return 0;
            case GetExitWord:
                await call.WriteValue(call[1], call.Thread.ClearOnExit);
                return 0;
            default:
                call.Notice($"the prctl option {call.Int(0)} is not emulated, and returns EINVAL");
                return -Errno.EINVAL;
        }
    }

    private async KernelTask<long> ExchangeLimit(SystemCall call, Resource resource, ulong newAddress, ulong oldAddress)
    {
        if ((uint)resource >= ResourceLimits.Count) return -Errno.EINVAL;
        Limit? given = newAddress == 0 ? null : await call.ReadValue<Limit>(newAddress);
        Limit old = process.Limits[resource];
        if (given is { } limit)
        {
            if (limit.Soft > limit.Hard) return -Errno.EINVAL;
            if (limit.Hard > old.Hard) return -Errno.EPERM;
            process.Limits[resource] = limit;
            if (resource == Resource.Stack) process.Memory.GrowStack(limit.Soft);
            if (!Enum.IsDefined(resource) && limit.Soft != ResourceLimits.Unlimited)
                call.Notice($"the program's resource limit number {(int)resource} is recorded, but not enforced");
        }

        if (oldAddress != 0) await call.WriteValue(oldAddress, old);
        return 0;
    }
}
