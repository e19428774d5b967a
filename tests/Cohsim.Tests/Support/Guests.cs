using System.Collections.Concurrent;
using System.Text;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Protocols;

namespace Cohsim.Tests.Support;

/// <summary>A finished run, and what the guest wrote.</summary>
internal sealed record GuestRun(RunResult Result, string Output, string Errors);

/// <summary>Compiles guest programs and runs them in this process.</summary>
internal static class Guests
{
    public const string Sysroot = "/usr/riscv64-linux-gnu";

    public const string TinyCaches = "l1i.size=1KB l1d.size=1KB l2.size=1KB";

    public const string SlottedRing = "network.model=flit network.topology=slotted-ring";

    private static readonly ConcurrentDictionary<(string Source, bool Dynamic), Lazy<string>> Built = new();
    private static readonly ConcurrentDictionary<string, MachineSettings> UsualMachines = [];

    /// <summary>The root of the checkout.</summary>
    public static string Repository { get; } = FindRepository();

    /// <summary>Settings from text such as <c>cores=4 protocol=dir-msi</c>.</summary>
    public static Settings SettingsOf(string text) =>
        text.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('=', 2))
            .Aggregate(new Settings(Catalogue.Settings), (settings, pair) => settings.With(pair[0], pair[1]));

    /// <summary>Settings for a protocol and a machine that can run it. Others, such as l2.size, may follow.</summary>
    public static string MachineFor(string protocol) => TraitsOf(protocol) switch
    {
        { Snoops: true } => $"protocol={protocol} network.topology=bus network.clock=1GHz l2.size=0 l2.inclusive=false",
        { Probes: ProbeSenders.All } => $"protocol={protocol} {SlottedRing} l2.inclusive=false",
        { Probes: ProbeSenders.Homes } => $"protocol={protocol} {SlottedRing}",
        { Order: MessageOrder.Total } => $"protocol={protocol} network.order=total",
        _ => $"protocol={protocol}",
    };

    /// <summary>What a protocol needs of the network. Under a two-level one, that is the network between clusters.</summary>
    public static ProtocolTraits TraitsOf(string protocol) => UsualMachine(protocol).OuterTraits;

    public static bool HasClusters(string protocol) => UsualMachine(protocol).IsClustered;

    /// <summary>Such a protocol runs on no flit network, and has no ideal accesses.</summary>
    public static bool NeedsTotalOrder(string protocol) => TraitsOf(protocol).Order == MessageOrder.Total;

    /// <summary>Builds a C or C++ file, once for the whole test run. It needs the cross-compilers.</summary>
    /// <param name="source">A full path, or one under <c>tests/programs</c>.</param>
    /// <param name="dynamic">Whether to link dynamically.</param>
    /// <returns>The path of the binary.</returns>
    public static string Compile(string source, bool dynamic = false) =>
        Built.GetOrAdd((Path.Combine(Repository, "tests", "programs", source), dynamic), key =>
            new(() => Build(key.Source, key.Dynamic))).Value;

    /// <summary>A compiled program, with Debian's sysroot at hand.</summary>
    public static GuestProgram Load(string source, bool dynamic = false) =>
        new(Path.GetFileNameWithoutExtension(source), File.ReadAllBytes(Compile(source, dynamic)))
        {
            Sysroot = dynamic ? Sysroot : null,
        };

    /// <summary>A bundled workload, which needs no tools.</summary>
    public static GuestProgram Workload(string command) =>
        Workloads.Find(command.Split(' ')[0])! with { Arguments = command.Split(' ')[1..] };

    /// <summary>Runs a program; in a new empty directory, unless it has one.</summary>
    public static GuestRun Run(GuestProgram program, string settings = "", RunOptions? options = null)
    {
        using MemoryStream output = new(), errors = new();
        DirectoryInfo empty = Directory.CreateTempSubdirectory("cohsim-");
        try
        {
            program = program with
            {
                Output = output,
                Error = errors,
                WorkingDirectory = program.WorkingDirectory ?? empty.FullName
            };
            RunResult result = Simulation.Run(SettingsOf(settings), program, options);
            return new(result, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(errors.ToArray()));
        }
        finally
        {
            empty.Delete(recursive: true);
        }
    }

    /// <summary>Runs a binary under QEMU in a new empty directory, with no environment.</summary>
    public static (int Status, string Output) RunInQemu(string binary, params string[] arguments)
    {
        DirectoryInfo empty = Directory.CreateTempSubdirectory("cohsim-");
        try
        {
            ToolResult result = Tool.Run(
                "env", ["-i", "-C", empty.FullName, "qemu-riscv64", "-L", Sysroot, binary, .. arguments]);
            return (result.Status, Encoding.UTF8.GetString(result.Output));
        }
        finally
        {
            empty.Delete(recursive: true);
        }
    }

    private static MachineSettings UsualMachine(string protocol) =>
        UsualMachines.GetOrAdd(protocol, name => new(SettingsOf($"protocol={name}")));

    private static string Build(string source, bool dynamic)
    {
        string folder = Directory.CreateDirectory(
            Path.Combine(AppContext.BaseDirectory, "guests", dynamic ? "dynamic" : "static")).FullName;
        string binary = Path.Combine(folder, Path.GetFileNameWithoutExtension(source));
        string compiler = source.EndsWith(".cpp", StringComparison.Ordinal) ? "riscv64-linux-gnu-g++" : "riscv64-linux-gnu-gcc";
        string[] linking = dynamic ? [] : ["-static"];
        Tool.Output(compiler, ["-O2", "-pthread", "-fopenmp", .. linking, "-I", Path.Combine(Repository, "workloads", "include"),
            source, "-o", binary, "-lm"]);
        return binary;
    }

    private static string FindRepository()
    {
        DirectoryInfo? folder = new(AppContext.BaseDirectory);
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "Cohsim.slnx"))) folder = folder.Parent;
        return folder?.FullName ?? throw new DirectoryNotFoundException("The tests must run from inside the checkout.");
    }
}
