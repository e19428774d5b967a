using System.Text;
using System.Text.Json.Nodes;
using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Programs;

public sealed class SeveralProgramsTests
{
    private static GuestProgram Fft => Guests.Workload("fft -n 256");

    private static GuestProgram Radix => Guests.Workload("radix -n 2000 -b 6");

    private static GuestProgram Fault => new("fault", TinyPrograms.Fault);

    [Fact]
    public void Each_prints_what_it_prints_alone_and_has_its_own_figures()
    {
        (RunResult result, string[] printed) = Run("cores=6 home.placement=first-touch", [2, 3], Fft, Radix);
        Assert.Equal([Guests.Run(Fft, "cores=2").Output, Guests.Run(Radix, "cores=3").Output], printed);
        Assert.Equal((RunOutcome.Exited, 0, null), (result.Outcome, result.ExitStatus, result.Problem));
        Assert.Equal([(0, 2), (2, 3)], result.Programs.Select(one => (one.FirstCore, one.Cores)));
        Assert.Equal(result.TotalCycles, result.Programs.Max(one => one.TotalCycles));
        Assert.Equal(result.TotalInstructions, result.Programs.Sum(one => one.TotalInstructions));

        // The machine's region is the union of the two, and the sixth core is nobody's.
        long[] regions = [.. result.Stats.Items("programs").Select(one => one.Count("cycles"))];
        Assert.InRange(result.Stats.Count("cycles"), regions.Max(), regions.Sum());
        Assert.All(result.Programs.Zip(regions), pair => Assert.InRange(pair.Second, 1, pair.First.TotalCycles - 1));
        Assert.Equal(result.Stats.Count("cycles"), result.Stats.Count("cores[5].time.idle"));
        Assert.Equal(0, result.Stats.Count("homes[5].l2.accesses"));
    }

    [Fact]
    public void A_program_that_meets_nobody_runs_as_it_does_alone()
    {
        // Its pages are at home on its own tiles, each with its own memory, and the network has no contention.
        const string Apart = "cores=4 home.placement=first-touch memory.controllers=4 network.topology=fixed";
        RunResult alone = Run(Apart, [2], Fft).Result, beside = Run(Apart, null, Fft, Radix).Result;
        Assert.Equal(alone.Stats.Items("programs")[0].Values(), beside.Stats.Items("programs")[0].Values());
        Assert.Equal(alone.Stats.Count("cycles"), alone.Stats.Count("programs[0].cycles"));
    }

    [Fact]
    public void Programs_slow_each_other_on_a_bus()
    {
        string bus = $"cores=4 {Guests.MachineFor("snoop-mesi")}";
        Assert.True(Run(bus, [2], Fft).Result.Programs[0].TotalCycles < Run(bus, null, Fft, Fft).Result.Programs[0].TotalCycles);
    }

    [Fact]
    public void The_statistics_are_those_of_lock_step_on_random_machines()
    {
        int machines = int.Parse(Environment.GetEnvironmentVariable("COHSIM_TEST_MACHINES") ?? "2");
        for (int seed = 0; seed < machines; seed++)
        {
            AssertExact(
                $"{LockstepTests.RandomMachine(seed)} cores=5", [2, 1, 2], Guests.Workload("fft -n 64 -p 3"), Fault,
                Guests.Workload("radix -n 50 -b 4"));
        }
    }

    [ToolTheory]
    [InlineData("dir-mesi", "sc")]
    [InlineData("snoop-dragon", "release")]
    public void A_program_sees_only_its_cores_and_its_exit_stops_its_busy_threads(string protocol, string consistency)
    {
        GuestProgram leaving = Guests.Load("cohsim-only/own-machine.c");
        string machine = $"cores=8 {Guests.MachineFor(protocol)} consistency={consistency}";
        (RunResult result, string[] printed) = AssertExact(machine, [1, 4, 3], Radix, leaving, leaving);
        Assert.Equal(["pid 100 on 0 of 4, 4 listed, 0-3 online\n", "pid 100 on 0 of 3, 3 listed, 0-2 online\n"], printed[1..]);
        Assert.True(result.Programs[1].TotalCycles < result.Programs[0].TotalCycles);
        Assert.Equal(result.TotalInstructions, result.Programs.Sum(one => one.TotalInstructions));
    }

    [ToolFact]
    public void Programs_that_hang_are_named_and_the_others_finish()
    {
        GuestProgram deadlock = Guests.Load("cohsim-only/mishaps.c") with { Arguments = ["empty-pipe"] };
        RunResult result = Run("cores=8", null, Fault, Guests.Load("cohsim-only/cores-waiting.c"), Radix, deadlock).Result;
        Assert.Equal((RunOutcome.Failed, 70), (result.Outcome, result.ExitStatus));
        Assert.Equal([139, 70, 0, 70], result.Programs.Select(one => one.ExitStatus));
        Assert.True(result.Programs[3].TotalCycles < result.Programs[2].TotalCycles);
        Assert.Matches(@"program 3 \(mishaps\): the program hangs", result.Problem);
        Assert.Matches(@"(?s)program 1 \(cores-waiting\): the program hangs.*core 1 spins at wait_for_go", result.Problem);
    }

    [Fact]
    public void The_status_is_that_of_the_first_that_ended_worst()
    {
        static GuestProgram Exits(int status) =>
            new("exit", TinyPrograms.CountArguments) { Arguments = [.. Enumerable.Repeat("", status - 1)] };

        Assert.Equal(2, Run("cores=3", null, Fft, Exits(2), Exits(3)).Result.ExitStatus);
        (RunResult faulted, string[] printed) = Run("cores=3", null, Exits(2), Fault, Fft);
        Assert.Equal((RunOutcome.Faulted, 139), (faulted.Outcome, faulted.ExitStatus));
        Assert.StartsWith("program 1 (fault): thread 100 was killed by SIGSEGV", faulted.Problem);
        Assert.Equal(Guests.Run(Fft, "cores=1").Output, printed[2]);

        RunResult stopped = Run("cores=2 run.max_cycles=9000", null, Fault, new("endless", TinyPrograms.Endless)).Result;
        Assert.Equal((70, 9000), (stopped.ExitStatus, stopped.Stats.Count("programs[1].cycles")));
        Assert.Equal([RunOutcome.Faulted, RunOutcome.Failed], stopped.Programs.Select(one => one.Outcome));
        Assert.Matches("(?s)SIGSEGV.*run.max_cycles", stopped.Problem);
    }

    [Fact]
    public void The_memory_limit_is_for_all_together()
    {
        const string Small = "cores=8 run.max_memory=512KB";
        Assert.Equal(0, Run(Small, [1], Fft).Result.ExitStatus);
        Assert.Contains("together need more memory", Run(Small, null, [.. Enumerable.Repeat(Fft, 8)]).Result.Problem);
    }

    [Fact]
    public void Output_goes_on_in_whole_lines()
    {
        using MemoryStream sink = new();
        using WholeLines first = new(sink), second = new(sink);
        first.Write("a"u8);
        second.Write("1\n2"u8);
        first.Write("b\nc\nd"u8);
        second.Write("3\n"u8);
        first.Release();
        Assert.Equal("1\nab\nc\n23\nd", Encoding.UTF8.GetString(sink.ToArray()));
    }

    [Fact]
    public void An_unfinished_line_comes_last_and_only_the_first_program_has_the_input()
    {
        using Folder folder = new();
        File.WriteAllBytes(folder["prompt"], TinyPrograms.Prompt);
        using MemoryStream input = new("xyz"u8.ToArray()), output = new();
        using Cohsim.Cli.Interruption interruption = new();
        Cohsim.Cli.CommandLine.Run(
            ["run", folder["prompt"], "--with", "fft -n 16", "--copies", "2", "-s", "cores=4", "--json", folder["r.json"]],
            new(input, output, Stream.Null), interruption);

        // A prompt writes the low byte of its argument count, and exits with the number of bytes that it read.
        string fft = Guests.Run(Guests.Workload("fft -n 16"), "cores=1").Output;
        Assert.Equal($"{fft}{fft}\u0001\u0001", Encoding.UTF8.GetString(output.ToArray()));
        Assert.Equal([1, 0, 0, 0], Read(folder["r.json"])["programs"]!.AsArray().Select(one => (int)one!["exitStatus"]!));
    }

    [Fact]
    public void A_result_holds_what_it_takes_to_run_it_again()
    {
        using Folder folder = new();
        var run = Invocation.Of(
            "run", "fft", "--with", "radix '-n' 100", "-s", "cores=3", "--split", "2,1", "--json", folder["a.json"],
            "--", "-n", "16");
        Assert.Matches(@"(?s)fft \+ radix on mesh16.*\n  0-1 .* fft \(region\): exit status 0\n  2 .* radix", run.Error);

        JsonObject first = Read(folder["a.json"]);
        JsonArray programs = first["programs"]!.AsArray();
        string[] Words(int at) =>
            [(string)programs[at]!["program"]!, .. programs[at]!["arguments"]!.AsArray().GetValues<string>()];
        Invocation.Of(
        [
            "run", Words(0)[0], "--with", string.Join(' ', Words(1)), "-m", folder["a.json"], "--json", folder["b.json"],
            "--split", string.Join(',', programs.Select(one => one!["cores"])), "--", .. Words(0)[1..],
        ]);
        JsonObject second = Read(folder["b.json"]);
        Assert.True(first.Remove("host") && second.Remove("host"));
        Assert.Equal(first.ToJsonString(), second.ToJsonString());

        Invocation.Of("run", "fft", "-s", "cores=1", "--json", folder["alone.json"], "--", "-n", "16");
        Assert.DoesNotContain("programs", File.ReadAllText(folder["alone.json"]));
    }

    [Theory]
    [InlineData("--copies 17", "17 programs need a core each")]
    [InlineData("--copies 0", "--copies cannot be '0'")]
    [InlineData("--with radix --split 8", "which makes 2")]
    [InlineData("--with radix --split 8,9", "takes 17 cores")]
    [InlineData("--with radix --split 8,", "--split cannot be ''")]
    [InlineData("--with ''", "names no program")]
    [InlineData("--with radiks", "did you mean 'radix'")]
    public void What_does_not_fit_is_refused(string options, string reason)
    {
        var run = Invocation.Of(["run", "fft", .. options.Split(' ')]);
        Assert.Equal(64, run.Status);
        Assert.Contains(reason, run.Error);
    }

    [Fact]
    public void Cores_that_equal_shares_leave_over_are_pointed_out() =>
        Assert.Contains("leave 1 of the 5 cores idle", Assert.Single(Run("cores=5", null, Fault, Fault).Result.Notices));

    private static JsonObject Read(string path) => JsonNode.Parse(File.ReadAllText(path))!.AsObject();

    private static (RunResult Result, string[] Printed) AssertExact(string machine, int[] split, params GuestProgram[] programs)
    {
        (RunResult fast, string[] printed) = Run(machine, split, programs);
        Assert.True(fast.Outcome != RunOutcome.Failed, $"{machine}: {fast.Problem}");
        (RunResult stepped, string[] alike) = Run($"{machine} run.lockstep=true run.check=true", split, programs);
        SameStatistics.Assert(stepped, fast, machine);
        Assert.Equal(alike, printed);
        return (fast, printed);
    }

    private static (RunResult Result, string[] Printed) Run(string machine, int[]? split, params GuestProgram[] programs)
    {
        MemoryStream[] outputs = [.. programs.Select(_ => new MemoryStream())];
        RunResult result = Simulation.Run(
            Guests.SettingsOf(machine), [.. programs.Zip(outputs, (one, output) => one with { Output = output })], split);
        return (result, [.. outputs.Select(output => Encoding.UTF8.GetString(output.ToArray()))]);
    }
}
