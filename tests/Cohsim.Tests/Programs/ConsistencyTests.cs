using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Programs;

/// <summary>Store buffers on the timed machine really reorder values, and fences really stop that.</summary>
[Trait("Needs", "Tools")]
public sealed class ConsistencyTests
{
    // Store buffering needs a load to pass a store, and message passing a store to pass a store.
    [ToolTheory]
    [InlineData("sc", "none", false, false)]
    [InlineData("processor", "none", true, false)]
    [InlineData("processor", "release", true, false)]
    [InlineData("processor", "full", false, false)]
    [InlineData("weak", "none", true, true)]
    [InlineData("weak", "release", false, false)]
    [InlineData("release", "none", true, true)]
    [InlineData("release", "release", true, false)]
    [InlineData("release", "full", false, false)]
    public void A_program_sees_the_reorderings_of_its_model(string model, string fence, bool storeBuffering, bool messagePassing)
    {
        GuestRun run = Guests.Run(
            Guests.Load("cohsim-only/cores-reordering.c") with { Arguments = [fence] },
            $"consistency={model} network.jitter=150 run.check=true");
        Assert.True(run.Result.Outcome == RunOutcome.Exited, run.Result.Problem);
        Assert.Equal([storeBuffering, messagePassing], run.Output.Split(' ').Select(count => int.Parse(count) > 0));
    }

    [ToolTheory]
    [InlineData("sc", "mprotect")]
    [InlineData("release", "mprotect")]
    [InlineData("processor", "mremap")]
    public void No_store_reaches_a_page_after_the_call_that_took_it_away(string model, string call)
    {
        GuestRun run = Guests.Run(
            Guests.Load("cohsim-only/cores-shootdown.c") with { Arguments = [call] },
            $"cores=4 consistency={model} network.jitter=500");
        Assert.True(run.Result.Outcome == RunOutcome.Exited, run.Result.Problem);
        Assert.Equal("0 late, writer ran\n", run.Output);
    }

    [Fact]
    public void Each_relaxation_hides_more_of_the_time_of_stores()
    {
        static StatGroup Run(string settings) => Guests.Run(Guests.Workload("radix -n 16384"), settings).Result.Stats;
        StatGroup sc = Run(""), processor = Run("consistency=processor"), release = Run("consistency=release");
        Assert.True(sc.Count("time.writeStall") > processor.Count("time.writeStall"));
        Assert.True(processor.Count("time.writeStall") > 2 * release.Count("time.writeStall"));
        Assert.Equal(0, processor.Count("storeBuffer.passingStores"));
        Assert.True(release.Count("storeBuffer.passingStores") > 0 && release.Count("storeBuffer.forwardedLoads") > 0);

        // Overlap needs both kinds of buffer.
        Assert.True(Run("consistency=release cache.miss_buffers=1").Count("cycles") > release.Count("cycles"));
        Assert.True(Run("consistency=release core.store_buffer=1").Count("cycles") > release.Count("cycles"));
    }
}
