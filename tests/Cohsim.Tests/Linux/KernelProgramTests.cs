using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Linux;

/// <summary>Programs for which QEMU is no judge.</summary>
[Trait("Needs", "Tools")]
public class KernelProgramTests
{
    [ToolTheory]
    [InlineData("cores=1")]
    [InlineData("cores=3 os.time_slice=2us")]
    [InlineData("cores=8")]
    public void Robust_and_inheriting_locks_behave_as_the_manual_says(string settings) =>
        Assert.Equal("", Succeed(Guests.Run(Guests.Load("cohsim-only/owned-futexes.c"), $"{settings} run.check=true")));

    [ToolTheory]
    [InlineData(2)]
    [InlineData(5)]
    public void Threads_keep_their_cores_and_are_preempted_only_within_their_affinity(int cores) =>
        Assert.Equal($"{cores} cores\n", Succeed(Guests.Run(Guests.Load("cohsim-only/scheduling.c"), $"cores={cores}")));

    [ToolFact]
    public void A_vast_mapping_costs_nothing_and_a_shared_one_is_written_at_exit()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("cohsim-");
        try
        {
            GuestProgram program = Guests.Load("cohsim-only/address-space.c") with { WorkingDirectory = folder.FullName };
            Succeed(Guests.Run(program, "run.max_memory=2MB"));
            Assert.Equal("kept", File.ReadAllText(Path.Combine(folder.FullName, "left-behind")));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [ToolTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_deadlock_names_the_mutexes_their_holders_and_the_callers(bool dynamic)
    {
        RunResult result = Mishap("deadlock", dynamic).Result;
        Assert.Equal(70, result.ExitStatus);
        Assert.Matches("thread 100 .* waits for thread 102 to exit", result.Problem);
        Assert.Matches(@"thread 101 .*\(right\), which thread 102 holds\n.*take_left_then_right", result.Problem);
        Assert.Matches(@"thread 102 .*\(left\), which thread 101 holds\n.*take_right_then_left", result.Problem);
        Assert.DoesNotContain("give_up", result.Problem);
    }

    [ToolTheory]
    [InlineData("empty-pipe", 70, "thread 100 .* waits for .*pipe.* in read\n.*main$")]
    [InlineData("short-barrier", 70,
        "thread 101 .*barrier.*\n.*wait_at, start_thread\n +likewise threads 102-109, 111, 113-130$")]
    [InlineData("ignored-timer", 70, "thread 100 .*pause")]
    [InlineData("alarm", 128 + 14, "SIGALRM.*a timer expired")]
    [InlineData("null", 128 + 11, @"thread 101 .*SIGSEGV.*\(store_to\+0x\w+\): a write to 0x10, which is not mapped")]
    [InlineData("constant", 128 + 11, @"a write to 0x\w+ \(constant\), which the page's protection forbids")]
    [InlineData("recursion", 128 + 11, @"recurse.*a stack overflow")]
    [InlineData("misaligned", 128 + 7, @"SIGBUS.*\(words\S*\), which is atomic and not aligned")]
    [InlineData("illegal", 128 + 4, @"SIGILL at pc 0x\w+ \(main\+")]
    [InlineData("abort", 128 + 6, "SIGABRT.*\n.*abort, .*give_up, main$")]
    public void A_mishap_says_what_and_where(string mishap, int status, string pattern)
    {
        RunResult result = Mishap(mishap).Result;
        Assert.Matches(pattern, result.Problem);
        Assert.Equal(status, result.ExitStatus);
    }

    [ToolTheory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Calls_with_senseless_arguments_only_fail(int seed) =>
        Assert.Equal("survived\n", Succeed(Guests.Run(Guests.Load("cohsim-only/senseless-calls.c"), $"cores=2 seed={seed}")));

    [ToolFact]
    public void A_day_of_sleep_is_no_hang_and_moves_the_clock_from_its_epoch() =>
        Assert.Equal($"{new DateTimeOffset(2024, 1, 2, 0, 0, 0, default).ToUnixTimeSeconds()}\n", Succeed(Mishap("long-sleep")));

    [ToolFact]
    public void What_is_not_emulated_fails_and_is_named_once()
    {
        GuestRun run = Mishap("impossible");
        Succeed(run);
        string[] topics = ["fork", "exec", "socket", "io_uring_setup", "number 9999"];
        Assert.Equal(topics.Length, run.Result.Notices.Count);
        Assert.All(topics.Zip(run.Result.Notices), pair => Assert.Contains(pair.First, pair.Second));
    }

    private static GuestRun Mishap(string name, bool dynamic = false) =>
        Guests.Run(Guests.Load("cohsim-only/mishaps.c", dynamic) with { Arguments = [name] }, "cores=2");

    private static string Succeed(GuestRun run)
    {
        Assert.True(run.Result.ExitStatus == 0, $"Status {run.Result.ExitStatus}: {run.Output}{run.Result.Problem}");
        return run.Output;
    }
}
