using Cohsim.Engine;
using Cohsim.Experiments.Claims;
using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Machines.Cores;
using Cohsim.Protocols;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Programs;

/// <summary>A theory that needs the outside tools and the shared material, whose folder COHSIM_TEST_SHARED names.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() =>
        Skip = Tool.ReasonToSkip ?? (Folder is null ? "Needs the shared material; set COHSIM_TEST_SHARED to its folder." : null);

    public static string? Folder => Environment.GetEnvironmentVariable("COHSIM_TEST_SHARED");
}

/// <summary>Ordinary threaded programs, under every protocol and memory model with every load checked, against QEMU.</summary>
[Trait("Needs", "Tools")]
public sealed class SharedProgramTests
{
    // Given a number of threads, each program's arguments.
    private static readonly Dictionary<string, Func<int, string>> Arguments = new()
    {
        ["false-sharing.c"] = threads => $"{Math.Min(threads, 8)}",
        ["primes.c"] = _ => "6000",
        ["queue.cpp"] = threads => $"{(Math.Min(threads, 16) + 1) / 2}",
        ["scatter.c"] = threads => $"{threads} 2048 {20_000 / threads}",
        ["stencil.c"] = threads => $"{threads} 70 3",
    };

    private static readonly (string Machine, int Threads)[] Machines =
    [
        ("cores=1", 1), ("cores=3", 3), ("cores=16", 16), ("cores=64", 64),
        ($"cores=16 {Guests.TinyCaches}", 16),
        ("cores=3 os.time_slice=10us", 8),
    ];

    public static TheoryData<string> Sources => [.. Arguments.Keys];

    // queue.cpp runs eleven million instructions, which takes minutes under all protocols.
    public static TheoryData<string> ShortSourcesUnlessFull => [.. Arguments.Keys.Where(name => Full || name != "queue.cpp")];

    public static TheoryData<string> PaperPresets => [.. Presets.Names.Intersect(Papers.Names)];

    private static bool Full => Environment.GetEnvironmentVariable("COHSIM_TEST_FULL") == "1";

    [SharedTheory]
    [MemberData(nameof(Sources))]
    public void A_program_prints_what_it_prints_under_QEMU(string name)
    {
        Assert.Equal(Arguments.Keys.Order(), Directory.GetFiles(PathOf("")).Select(Path.GetFileName).Order());
        int cases = 2 * Machines.Length, offset = Arguments.Keys.Order().ToList().IndexOf(name);
        for (int index = 0; index < cases; index++)
        {
            (bool dynamic, (string machine, int threads)) = (index % 2 == 1, Machines[index / 2]);
            GuestProgram program = Load(name, dynamic, threads);
            (int, string) expected = Guests.RunInQemu(Guests.Compile(PathOf(name), dynamic), [.. program.Arguments]);
            foreach ((int number, Protocol protocol) in Catalogue.Protocols.Index())
            {
                // Each protocol runs each program on one machine, under a model that changes with the program. In a full
                // run it meets each model on one of the machines, and sc on all.
                foreach (Consistency model in Enum.GetValues<Consistency>())
                {
                    bool here = ((5 * number) + (3 * (int)model) + offset) % cases == index;
                    if (!(Full ? here || model == Consistency.Sc : here && (int)model == (number + offset) % 4)) continue;
                    string settings = $"{Guests.MachineFor(protocol.Name)} {machine} consistency={model} run.check=true";
                    GuestRun run = Guests.Run(program, settings);
                    Assert.True(
                        expected == (run.Result.ExitStatus, run.Output), $"{settings}: {run.Output} {run.Result.Problem}");
                }
            }
        }
    }

    [SharedTheory]
    [MemberData(nameof(ShortSourcesUnlessFull))]
    public void So_it_does_under_every_protocol_with_tiny_caches(string name)
    {
        GuestProgram program = Load(name, dynamic: false, threads: 4);
        (int, string) expected = Guests.RunInQemu(Guests.Compile(PathOf(name)), [.. program.Arguments]);
        Assert.All(Catalogue.Protocols, protocol =>
        {
            GuestRun run = Guests.Run(program, $"{Guests.MachineFor(protocol.Name)} cores=4 {Guests.TinyCaches} run.check=true");
            Assert.True(expected == (run.Result.ExitStatus, run.Output), $"{protocol.Name}: {run.Output} {run.Result.Problem}");
        });
    }

    [SharedTheory]
    [MemberData(nameof(PaperPresets))]
    public void A_papers_machine_runs_them_all_at_its_published_size(string preset)
    {
        Settings settings = MachineFile.Load(preset).Settings;
        string machine = string.Join(' ', settings.Catalogue
            .Where(setting => settings.Text(setting) != setting.DefaultText)
            .Select(setting => $"{setting.Key}={settings.Text(setting)}"));
        foreach (string name in Arguments.Keys)
        {
            GuestProgram program = Load(name, dynamic: false, threads: settings.Get(MachineSettings.CoresSetting));
            GuestRun run = Guests.Run(program, $"{machine} run.check=true");
            Assert.True(
                Guests.RunInQemu(Guests.Compile(PathOf(name)), [.. program.Arguments]) == (run.Result.ExitStatus, run.Output),
                $"{name}: {run.Output} {run.Result.Problem}");
        }
    }

    [SharedTheory]
    [MemberData(nameof(Sources))]
    public void Its_statistics_are_those_of_lock_step(string name)
    {
        LockstepTests.AssertExact(Load(name, dynamic: false, threads: 16), "");
        LockstepTests.AssertExact(Load(name, dynamic: true, threads: 8),
            "cores=3 os.time_slice=10us protocol=dir-moesi consistency=release l1i.size=1KB l2.size=4KB");
    }

    private static string PathOf(string name) => Path.GetFullPath(Path.Combine(SharedTheoryAttribute.Folder!, "programs", name));

    private static GuestProgram Load(string name, bool dynamic, int threads) => Guests.Load(PathOf(name), dynamic) with
    {
        Arguments = Arguments[name](threads).Split(' '),
        Environment = [$"OMP_NUM_THREADS={threads}"],
    };
}
