using System.Text;
using Cohsim.Guest;
using Cohsim.Guest.Elf;
using Cohsim.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests;

public class WorkloadTests
{
    [Fact]
    public void The_listed_workloads_are_the_embedded_ones_and_are_RISC_V_programs()
    {
        string[] resources = typeof(Workloads).Assembly.GetManifestResourceNames();
        Assert.Equal(
            resources.Where(name => name.StartsWith("workloads/", StringComparison.Ordinal)).Order(),
            Workloads.All.Select(workload => $"workloads/{workload.Name}").Order());
        foreach (Workload workload in Workloads.All)
        {
            GuestProgram program = Assert.IsType<GuestProgram>(Workloads.Find(workload.Name.ToUpperInvariant()));
            Assert.Equal(workload.Name, program.Name);
            Assert.Null(ElfImage.Parse(program.Name, program.Image).Interpreter);
        }
    }

    [Fact]
    public void An_unknown_name_finds_nothing() => Assert.Null(Workloads.Find("./fft"));

    [Theory]
    [InlineData("NOTICE", "relink")]
    [InlineData("licenses/LGPL-2.1.txt", "GNU LESSER GENERAL PUBLIC LICENSE")]
    [InlineData("Makefile", "CROSS")]
    public void The_C_librarys_notice_and_the_means_to_relink_travel_with_the_assembly(string file, string words) =>
        Assert.Contains(words, File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "workloads", file)));
}

[Trait("Needs", "Tools")]
public sealed class WorkloadUnderQemuTests : IDisposable
{
    /// <summary>A thread for each core, and then spinning threads that must take turns.</summary>
    private static readonly (string Machine, string Team)[] Teams =
        [("cores=1", ""), ("cores=16", ""), ("cores=64", ""), ("cores=2 consistency=release", " --sync spin --threads 5")];

    private readonly string _binary = Path.GetTempFileName();

    public void Dispose() => File.Delete(_binary);

    [ToolFact]
    public void Radix_prints_the_checksum_of_its_keys_as_sorted_here()
    {
        const ulong Odd = 0x9e3779b97f4a7c15;
        ulong checksum = Enumerable.Range(1, 5000)
            .Select(index => (ulong)index * Odd)
            .Select(bits => (bits ^ (bits >> 29)) * Odd)
            .Select(bits => (uint)(bits ^ (bits >> 32)))
            .Order()
            .Index()
            .Aggregate(0UL, (sum, key) => sum + ((ulong)(key.Index + 1) * key.Item));
        ToolResult result = Run("radix --keys 5000 --bits 5 --threads 3");
        Assert.Equal($"radix: 5000 keys, all in order, checksum {checksum:x16}\n", Encoding.ASCII.GetString(result.Output));
    }

    [ToolTheory]
    [InlineData("fft -n 1000", "fft: --points cannot be '1000'; give a power of two from 4 to 16777216")]
    [InlineData("fft -p 1025", "fft: --threads cannot be '1025'; give a whole number from 1 to 1024")]
    [InlineData("radix --keys 12x", "--keys cannot be '12x'")]
    [InlineData("radix 16", "'16' is not an option")]
    [InlineData("radix --size 4", "usage: radix")]
    [InlineData("lu --sync poll", "lu: --sync cannot be 'poll'; give sleep or spin")]
    [InlineData("barriers -k 1", "give central, tree, dissemination, tournament or pthread")]
    [InlineData("barriers --radix 8", "--radix is only for --kind tree")]
    [InlineData("ocean -n 128", "--points cannot be '128'; give two more than a power of two")]
    public void A_bad_option_gets_status_64_and_its_cause(string command, string cause)
    {
        ToolResult result = Run(command);
        Assert.Equal(64, result.Status);
        Assert.Contains(cause, result.Errors);
    }

    [ToolFact]
    public void The_list_and_the_help_call_each_a_stand_in()
    {
        foreach (Workload workload in Workloads.All)
        {
            Assert.StartsWith("Stand-in for ", workload.Summary, StringComparison.Ordinal);
            Assert.Contains("a stand-in for ", Encoding.ASCII.GetString(Run($"{workload.Name} --help").Output));
        }
    }

    [ToolTheory]
    [MemberData(nameof(WorkloadRunTests.SmallRuns), MemberType = typeof(WorkloadRunTests))]
    public void A_checked_run_prints_what_QEMU_does_at_1_16_and_64_cores(string command)
    {
        ToolResult expected = Run($"{command} --threads 2");
        Assert.Equal(0, expected.Status);
        foreach ((string machine, string team) in Teams)
        {
            GuestRun run = Guests.Run(Guests.Workload(command + team), $"{machine} run.check=true");
            Assert.Equal(
                (null, 0, Encoding.ASCII.GetString(expected.Output)), (run.Result.Problem, run.Result.ExitStatus, run.Output));
        }
    }

    private ToolResult Run(string command)
    {
        string[] words = command.Split(' ');
        File.WriteAllBytes(_binary, Workloads.Find(words[0])!.Image.Span);
        if (!OperatingSystem.IsWindows()) File.SetUnixFileMode(_binary, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        return Tool.Run("qemu-riscv64", [_binary, .. words[1..]]);
    }
}
