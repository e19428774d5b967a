namespace Cohsim.Guest.Linux.Files;

/// <summary>The guest's <c>/proc</c>, in the formats of proc(5). Counters that Cohsim does not keep read 0.</summary>
internal sealed class ProcFiles(GuestProgram program, IHardware hardware, IProcessFacts process, FileState files)
{
    private const int Id = IProcessFacts.ProcessId, User = IProcessFacts.UserId;

    private ProcessorSet All => ProcessorSet.All(hardware);

    public DirectoryNode Root() => VirtualDirectory.Of(
        ($"{Id}", Process),
        ("cpuinfo", GeneratedFile.Of(ProcessorInfo)),
        ("meminfo", GeneratedFile.Of(MemoryInfo)),
        ("mounts", GeneratedFile.Of(Mounts)),
        ("self", () => new LinkNode($"{Id}")),
        ("stat", GeneratedFile.Of(SystemStat)),
        ("sys", () => VirtualDirectory.Of(("vm", () => VirtualDirectory.Of(("overcommit_memory", GeneratedFile.Line(0)))))),
        ("uptime", GeneratedFile.Of(() => $"{(double)hardware.Now / GuestTime.PerSecond:F2} 0.00\n")));

    private static string Mounts() =>
        "cohsim / ext4 rw 0 0\nproc /proc proc rw 0 0\nsysfs /sys sysfs rw 0 0\n"
        + "tmpfs /dev/shm tmpfs rw 0 0\ntmpfs /tmp tmpfs rw 0 0\n";

    private static string Terminated(IEnumerable<string> strings) => string.Concat(strings.Select(text => text + '\0'));

    private static string Zeros(int count) => string.Join(' ', new int[count]);

    private static string Kilobytes(string label, long bytes) => $"{label}{bytes >> 10,8} kB\n";

    private VirtualDirectory Process() => VirtualDirectory.Of(
        ("cmdline", GeneratedFile.Of(() => Terminated([IProcessFacts.ProgramPath, .. program.Arguments]))),
        ("comm", () => new ThreadNameFile(process, Id)),
        ("cwd", () => new LiveLink(() => files.Tree.PathOf(files.Current), () => files.Current)),
        ("environ", GeneratedFile.Of(() => Terminated(program.Environment))),
        ("exe", () => new LinkNode(IProcessFacts.ProgramPath)),
        ("fd", () => new VirtualDirectory(() => files.Descriptors.Numbers.Select(Descriptor), changing: true)),
        ("maps", GeneratedFile.Of(process.DescribeMappings)),
        ("mounts", GeneratedFile.Of(Mounts)),
        ("root", () => new LinkNode("/")),
        ("stat", GeneratedFile.Of(() => Stat(Id))),
        ("statm", GeneratedFile.Of(PageCounts)),
        ("status", GeneratedFile.Of(() => Status(Id))),
        ("task", () => new VirtualDirectory(() => process.ThreadIds.Select(Thread), changing: true)));

    private (string, Func<Node>) Descriptor(int number) =>
        ($"{number}", () => new LiveLink(() => files.Descriptors.Find(number)?.Path ?? "",
            () => files.Descriptors.Find(number)?.Node));

    private (string, Func<Node>) Thread(int id) => ($"{id}", () => VirtualDirectory.Of(
        ("comm", () => new ThreadNameFile(process, id)),
        ("maps", GeneratedFile.Of(process.DescribeMappings)),
        ("stat", GeneratedFile.Of(() => Stat(id))),
        ("status", GeneratedFile.Of(() => Status(id)))));

    private string Name(int thread) => GuestPath.ToText(process.NameOf(thread));

    private string ProcessorInfo() => string.Concat(Enumerable.Range(0, All.Count)
        .Select(cpu => $"processor\t: {cpu}\nhart\t\t: {cpu}\nisa\t\t: rv64imafdc_zicsr_zifencei\nmmu\t\t: sv48\n\n"));

    private string MemoryInfo()
    {
        long total = hardware.Facts.MemoryBytes, free = Math.Max(0, total - process.ResidentBytes);
        return Kilobytes("MemTotal:       ", total) + Kilobytes("MemFree:        ", free) + Kilobytes("MemAvailable:   ", free)
            + Kilobytes("Buffers:        ", 0) + Kilobytes("Cached:         ", 0)
            + Kilobytes("SwapTotal:      ", 0) + Kilobytes("SwapFree:       ", 0);
    }

    private string SystemStat() =>
        $"cpu  {Zeros(10)}\n" + string.Concat(Enumerable.Range(0, All.Count).Select(cpu => $"cpu{cpu} {Zeros(10)}\n"))
        + $"intr 0\nctxt 0\nbtime {GuestTime.EpochSeconds}\nprocesses 1\n";

    /// <summary>Of the 52 fields, the 20th is the number of threads, and the 23rd and 24th are the sizes.</summary>
    private string Stat(int thread) =>
        $"{thread} ({Name(thread)}) R {IProcessFacts.ParentId} {Id} {Id} 0 -1 {Zeros(9)} 20 0 {process.ThreadIds.Count} 0 0 "
        + $"{process.MappedBytes} {process.ResidentBytes / IHardware.PageBytes} {Zeros(28)}\n";

    private string PageCounts() =>
        $"{process.MappedBytes / IHardware.PageBytes} {process.ResidentBytes / IHardware.PageBytes} {Zeros(5)}\n";

    private string Status(int thread) =>
        $"Name:\t{Name(thread)}\nUmask:\t{Convert.ToString(files.Umask, 8).PadLeft(4, '0')}\nState:\tR (running)\n"
        + $"Tgid:\t{Id}\nPid:\t{thread}\nPPid:\t{IProcessFacts.ParentId}\nTracerPid:\t0\n"
        + $"Uid:\t{User}\t{User}\t{User}\t{User}\nGid:\t{User}\t{User}\t{User}\t{User}\n"
        + Kilobytes("VmSize:\t", process.MappedBytes) + Kilobytes("VmHWM:\t", process.PeakResidentBytes)
        + Kilobytes("VmRSS:\t", process.ResidentBytes)
        + $"Threads:\t{process.ThreadIds.Count}\nCpus_allowed:\t{All.Mask}\nCpus_allowed_list:\t{All.List}\n";
}
