using Cohsim.Guest.Linux;
using static Cohsim.Tests.Linux.KernelScript;

namespace Cohsim.Tests.Linux;

/// <summary>When things take effect, which no guest program can observe exactly.</summary>
public class BoundaryTests
{
    private const int Wait = 0, Wake = 1, EAGAIN = 11;

    [Fact]
    public void All_woken_threads_run_at_the_next_boundary_on_their_own_cores()
    {
        using KernelScript script = new(cores: 8);
        script.Spawn(5);
        var harts = script.Running.Select(script.Hart).ToList();
        foreach (int core in (int[])[5, 2, 4, 1, 3]) script.Call(core, Futex, Counter, Wait, 0);
        script.Call(0, Futex, Counter, Wake, 100);
        Assert.Equal(5, script.Result(0));
        Assert.Equal([0], script.Running);

        long before = script.Hardware.Now;
        script.Boundary();
        Assert.Equal(before + ScriptedHardware.Quantum, script.Hardware.Now);
        Assert.Equal(harts, script.Running.Select(script.Hart));
    }

    [Fact]
    public void A_wake_during_the_comparison_is_not_lost()
    {
        using KernelScript script = new(cores: 2);
        script.Spawn(1);
        script.Begin(1, Futex, Counter, Wait, 0);
        script.Call(0, Futex, Counter, Wake, 1);
        script.Finish(1);
        Assert.Equal((1, 0), (script.Result(0), script.Result(1)));
    }

    [Fact]
    public void A_wake_that_falls_on_a_failing_comparison_goes_to_a_sleeper()
    {
        using KernelScript script = new(cores: 3);
        script.Spawn(2);
        script.Begin(1, Futex, Counter, Wait, 7);
        script.Call(2, Futex, Counter, Wait, 0);
        script.Call(0, Futex, Counter, Wake, 1);
        script.Finish(1);
        script.Boundary();
        Assert.Equal((-EAGAIN, 0), (script.Result(1), script.Result(2)));
    }

    [Fact]
    public void A_page_stays_mapped_until_the_boundary()
    {
        using KernelScript script = new(cores: 1);
        script.Memory(Counter)[0] = 1;
        int frames = script.Hardware.Frames;
        script.Call(0, Munmap, Counter & ~4095, 4096);
        Assert.Equal(1UL, script.Word(Counter));
        Assert.Empty(script.Running);

        script.Boundary();
        Assert.Equal(PageRights.None, script.Kernel.Translate(0, Counter, PageRights.Read, out _));
        Assert.Equal(frames - 1, script.Hardware.Frames);
        Assert.Equal(["forget translations", "thread 100: munmap(0x11000, 4096) = 0"], script.Hardware.Events);
    }

    [Fact]
    public void The_marking_thread_resumes_at_the_boundary_of_its_mark()
    {
        using KernelScript script = new(cores: 1);
        script.Call(0, Prctl, 0x436F6873, 1);
        Assert.Empty(script.Running);
        script.Boundary();
        Assert.Contains("region begins", script.Hardware.Events);
        Assert.Equal(0, script.Result(0));
    }

    [Fact]
    public void The_first_of_two_exits_in_a_quantum_gives_the_status()
    {
        using KernelScript script = new(cores: 2);
        script.Spawn(1);
        script.Call(1, ExitGroup, 256 + 3);
        script.Call(0, ExitGroup, 4);
        script.Boundary();
        Assert.Equal("exit 3", Assert.Single(script.Hardware.Events, text => text.StartsWith("exit", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_sleep_is_work_ahead_and_needs_no_boundaries_until_it_ends()
    {
        using KernelScript script = new(cores: 1);
        script.Memory(Counter)[0] = 2;   // a timespec of two seconds
        script.Call(0, NanoSleep, Counter);
        script.Boundary();
        Assert.True(script.Kernel.HasWorkAhead);
        script.Boundary();
        Assert.Equal((2_000_000_000_000, 0), (script.Hardware.Now, script.Result(0)));
    }

    [Fact]
    public void A_wait_that_nothing_can_end_runs_out_of_work_and_names_its_futex()
    {
        using KernelScript script = new(cores: 1);
        script.Call(0, Futex, Counter, Wait, 0);
        for (int i = 0; i < 3; i++) script.Boundary();
        Assert.False(script.Kernel.HasWorkAhead);
        Assert.Equal(
            "thread 100 at pc 0x10184 (malloc+0x4) waits for the futex at 0x11200 (counter)", script.Kernel.DescribeThreads());
    }

    [Fact]
    public void Threads_that_each_have_a_core_need_no_boundaries()
    {
        using KernelScript script = new(cores: 1024);
        script.Spawn(1023);
        Assert.Equal(1024, script.Running.Length);
        Assert.Null(script.Hardware.Requested);
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(1, 5)]
    [InlineData(4, 5)]
    [InlineData(4, 8)]
    [InlineData(3, 10)]
    public void Threads_that_never_sleep_share_the_cores_evenly(int cores, int threads)
    {
        const int Slices = 400;
        using KernelScript script = new(cores);
        script.Spawn(threads - 1);
        long[] time = new long[threads];
        while (script.Hardware.Now < Slices * TimeSlice)
        {
            for (int core = 0; core < cores; core++)
            {
                script.Call(core, GetTid);
                time[script.Result(core) - IProcessFacts.ProcessId] += script.Hardware.Requested!.Value - script.Hardware.Now;
            }

            script.Boundary();
        }

        // In a round robin no thread is ever more than one round ahead of another.
        Assert.InRange(time.Max() - time.Min(), 0, threads * TimeSlice);
    }
}
