namespace Cohsim.Guest.Linux.Files;

/// <summary>The guest's <c>/sys</c>: one package and one memory node, with a core for each processor.</summary>
internal sealed class SysFiles(IHardware hardware)
{
    private ProcessorSet All => ProcessorSet.All(hardware);

    public DirectoryNode Root() =>
        VirtualDirectory.Of(("devices", () => VirtualDirectory.Of(
            ("system", () => VirtualDirectory.Of(("cpu", Processors), ("node", Nodes))))));

    private VirtualDirectory Processors() => VirtualDirectory.Of(
    [
        ("kernel_max", GeneratedFile.Line(All.Count - 1)),
        ("offline", GeneratedFile.Line("")),
        ("online", GeneratedFile.Line(All.List)),
        ("possible", GeneratedFile.Line(All.List)),
        ("present", GeneratedFile.Line(All.List)),
        .. Enumerable.Range(0, All.Count).Select(cpu => ($"cpu{cpu}", (Func<Node>)(() => Processor(new(cpu, 1, All.Count))))),
    ]);

    private VirtualDirectory Processor(ProcessorSet self) =>
        VirtualDirectory.Of(("cache", () => Caches(self)), ("online", GeneratedFile.Line(1)), ("topology", () => Topology(self)));

    private VirtualDirectory Topology(ProcessorSet self) => VirtualDirectory.Of(
        ("core_cpus", GeneratedFile.Line(self.Mask)),
        ("core_cpus_list", GeneratedFile.Line(self.List)),
        ("core_id", GeneratedFile.Line(self.First)),
        ("core_siblings", GeneratedFile.Line(All.Mask)),
        ("core_siblings_list", GeneratedFile.Line(All.List)),
        ("package_cpus", GeneratedFile.Line(All.Mask)),
        ("package_cpus_list", GeneratedFile.Line(All.List)),
        ("physical_package_id", GeneratedFile.Line(0)),
        ("thread_siblings", GeneratedFile.Line(self.Mask)),
        ("thread_siblings_list", GeneratedFile.Line(self.List)));

    private VirtualDirectory Caches(ProcessorSet self)
    {
        HardwareFacts facts = hardware.Facts;
        (CacheFacts Facts, int Level, string Type)[] caches =
            [(facts.L1D, 1, "Data"), (facts.L1I, 1, "Instruction"), (facts.L2, 2, "Unified")];
        return new(() => caches.Where(cache => cache.Facts is { Bytes: > 0, Ways: > 0 })
            .Select((cache, i) => ($"index{i}", (Func<Node>)(() => Cache(cache.Facts, cache.Level, cache.Type, self)))));
    }

    private VirtualDirectory Cache(CacheFacts cache, int level, string type, ProcessorSet users) => VirtualDirectory.Of(
        ("coherency_line_size", GeneratedFile.Line(hardware.Facts.LineBytes)),
        ("level", GeneratedFile.Line(level)),
        ("number_of_sets", GeneratedFile.Line(cache.Bytes / cache.Ways / hardware.Facts.LineBytes)),
        ("shared_cpu_list", GeneratedFile.Line(users.List)),
        ("shared_cpu_map", GeneratedFile.Line(users.Mask)),
        ("size", GeneratedFile.Line($"{cache.Bytes >> 10}K")),
        ("type", GeneratedFile.Line(type)),
        ("ways_of_associativity", GeneratedFile.Line(cache.Ways)));

    private VirtualDirectory Nodes() => VirtualDirectory.Of(
        ("node0", () => VirtualDirectory.Of(("cpulist", GeneratedFile.Line(All.List)), ("cpumap", GeneratedFile.Line(All.Mask)))),
        ("online", GeneratedFile.Line(0)),
        ("possible", GeneratedFile.Line(0)));
}
