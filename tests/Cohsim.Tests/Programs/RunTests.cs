using System.Text.RegularExpressions;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Programs;

/// <summary>Whole runs of the bundled workloads: their accounts, limits and logs.</summary>
public sealed class RunTests
{
    private static readonly string[] Activities =
        ["busy", "fetchStall", "readStall", "writeStall", "syncStall", "system", "idle"];

    private static GuestProgram SmallFft => Guests.Workload("fft -n 1024");

    [Fact]
    public void The_statistics_add_up()
    {
        RunResult result = Guests.Run(Guests.Workload("radix -n 8192"), "cores=5").Result;
        StatGroup stats = result.Stats;
        Assert.True(result is { Outcome: RunOutcome.Exited, ExitStatus: 0, RegionOfInterest: true, Notices: [] });
        Assert.InRange(stats.Count("instructions"), 1, result.TotalInstructions - 1);
        Assert.All(stats.Items("cores"), core =>
            Assert.Equal(stats.Count("cycles"), Activities.Sum(activity => core.Count($"time.{activity}"))));
        Assert.All(
            (string[])["instructions", "l1d.reads", "l1d.readMisses", "l1d.upgrades", "time.syncStall"],
            path => Assert.Equal(stats.Count(path), stats.Items("cores").Sum(core => core.Count(path))));
        Assert.Equal(stats.Count("network.messages"), stats.Items("network.classes").Sum(group => group.Count("messages")));
        Assert.Equal(stats.Count("network.messages"), stats.Count("network.deliveries"));
    }

    [Fact]
    public void A_run_stops_at_its_cycle_limit()
    {
        RunResult result = Guests.Run(SmallFft, "run.max_cycles=12345").Result;
        Assert.Equal((RunOutcome.Failed, 70, 12345), (result.Outcome, result.ExitStatus, result.Stats.Count("cycles")));
        Assert.Contains("run.max_cycles", result.Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void A_run_stops_at_its_memory_limit()
    {
        RunResult result = Guests.Run(Guests.Workload("fft -n 65536"), "run.max_memory=1MB").Result;
        Assert.Equal((RunOutcome.Failed, 70), (result.Outcome, result.ExitStatus));
        Assert.Contains("run.max_memory = 1MB", result.Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void A_cancelled_run_has_the_statistics_of_the_moment_at_which_it_stopped()
    {
        using CancellationTokenSource stop = new();
        RunResult cancelled = Guests.Run(
            SmallFft, options: new() { Cancellation = stop.Token, Progress = _ => stop.Cancel() }).Result;
        Assert.Equal(RunOutcome.Interrupted, cancelled.Outcome);
        RunResult limited = Guests.Run(SmallFft, $"run.max_cycles={cancelled.TotalCycles} run.lockstep=true").Result;
        SameStatistics.Assert(limited, cancelled with { Outcome = RunOutcome.Failed }, "cancelled");
    }

    [Fact]
    public void A_setting_without_effect_is_named()
    {
        string notice = Assert.Single(Guests.Run(SmallFft, "cores=2 directory.pointers=2").Result.Notices);
        Assert.Contains("directory.pointers", notice, StringComparison.Ordinal);
    }

    [Fact]
    public void A_protocol_that_deadlocks_is_blamed_and_not_the_program()
    {
        RunResult result = RunSabotaged(Sabotage.NeverAcknowledge, "");
        Assert.Equal(RunOutcome.Failed, result.Outcome);
        Assert.Matches(@"(?s)deadlock: .* waits for a line.*acks", result.Problem);
    }

    [Fact]
    public void A_wrong_protocol_gives_a_wrong_answer_and_the_check_finds_why()
    {
        static RunResult Run(string settings) => RunSabotaged(Sabotage.IgnoreData, $"run.max_cycles=5M {settings}");
        Assert.NotEqual(0, Run("").ExitStatus);
        Assert.Contains("stale load", Run("run.check=true").Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("dir-mesi", "l2.size=16KB")]
    [InlineData("dir-moesi", "l2.size=16KB l2.shared=false consistency=release")]
    [InlineData("snoop-mesi", "")]
    public void Once_its_memory_is_touched_a_run_allocates_nothing(string protocol, string machine)
    {
        // One thread, whose data is far larger than the caches, so that there are misses to memory and no system calls.
        List<long> allocated = new(10_000);
        Guests.Run(
            Guests.Workload("radix -n 100000 -p 1 --bits 4"),
            $"{Guests.MachineFor(protocol)} cores=4 l1d.size=4KB {machine}",
            new() { Progress = _ => allocated.Add(GC.GetAllocatedBytesForCurrentThread()) });
        Assert.True(allocated.Count > 20);
        Assert.Equal(allocated[allocated.Count * 4 / 10], allocated[allocated.Count * 8 / 10]);
    }

    [Fact]
    public void The_log_holds_every_instruction_once_and_changes_nothing()
    {
        GuestProgram tiny = Guests.Workload("fft -n 16");
        (RunResult logged, string[] lines) = Log(tiny, log => log with { Events = LogEvents.Instructions });
        SameStatistics.Assert(Guests.Run(tiny, "cores=2").Result, logged, "logged");
        Assert.InRange(lines.Length - logged.TotalInstructions, 0, 2); // each core may have begun one more
        long[] cycles = [.. lines.Select(line => long.Parse(line.Split(' ')[0]))];
        Assert.Equal(cycles.Order(), cycles);
    }

    [Fact]
    public void The_log_is_filtered_by_core_time_and_address()
    {
        GuestProgram tiny = Guests.Workload("fft -n 16");
        string[] all = Log(tiny, log => log).Lines;
        Assert.Contains(all, line => line.Contains(": clone(", StringComparison.Ordinal));

        string[] ofCore = [.. all.Where(line =>
            line.Contains(" core 1 ", StringComparison.Ordinal) || Regex.IsMatch(line, @"cache 1 ->|-> cache 1 "))];
        Assert.Equal(ofCore, Log(tiny, log => log with { Cores = new HashSet<int> { 1 } }).Lines);

        string[] inWindow = [.. all.Where(line => long.Parse(line.Split(' ')[0]) is >= 20_000 and <= 30_000)];
        Assert.NotEmpty(inWindow);
        Assert.Equal(inWindow, Log(tiny, log => log with { FromCycle = 20_000, UntilCycle = 30_000 }).Lines);

        string line = all.First(text => text.Contains("FwdGetM", StringComparison.Ordinal)).Split(' ')[^1];
        ulong address = Convert.ToUInt64(line, 16);
        Assert.Equal(
            all.Where(text => text.EndsWith($"line {line}", StringComparison.Ordinal)),
            Log(tiny, log => log with { Events = LogEvents.Messages, Addresses = (address + 9, address + 9) }).Lines);
    }

    private static RunResult RunSabotaged(Sabotage sabotage, string settings)
    {
        MachineSettings machine = new(Guests.SettingsOf($"cores=4 {settings}")) { Protocol = Sabotaged.Mesi(sabotage) };
        return Simulation.Run(machine, SmallFft, new());
    }

    private static (RunResult Result, string[] Lines) Log(GuestProgram program, Func<LogOptions, LogOptions> choose)
    {
        using StringWriter text = new();
        RunResult result = Guests.Run(program, "cores=2", new() { Log = choose(new(text)) }).Result;
        return (result, text.ToString().Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries));
    }
}
