using System.Text.Json.Nodes;
using Cohsim.Engine;
using Cohsim.Guest;
using Cohsim.Guest.Execution;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

/// <summary>What papers assume away: accesses that always hit, caches without a bound, a network without contention.</summary>
public sealed class IdealisationTests
{
    private const string All = "ideal.fetches=true ideal.private=true ideal.synchronization=true ideal.shared=true";

    // Table 2 of Nilsson and Stenström.
    private const int Cache = 1, Fill = 6, Bus = 4, Net = 100, Memory = 15, Remote = Bus + Net + Bus;

    [Theory]
    [InlineData("")]
    [InlineData("protocol=dir-fifo l2.size=0 l1d.size=1KB")]
    [InlineData("protocol=dir-moesi l2.shared=false cores=5")]
    public void When_all_accesses_are_ideal_nothing_misses_and_the_answer_is_still_right(string machine)
    {
        GuestProgram program = Guests.Workload("radix -n 4096");
        GuestRun ideal = LockstepTests.AssertExact(program, $"{machine} {All}"), real = Guests.Run(program, machine);
        Assert.Equal(real.Output, ideal.Output);
        StatGroup stats = ideal.Result.Stats;
        Assert.Equal(0, stats.Count("time.readStall") + stats.Count("time.writeStall") + stats.Count("time.fetchStall"));
        Assert.InRange(stats.Count("ideal.misses"), 1000, long.MaxValue);
        Assert.Equal(0, stats.Count("l1d.readMisses") + stats.Count("l1d.writeMisses") + stats.Count("l1d.upgrades"));
    }

    [Fact]
    public void An_ideal_access_takes_a_dirty_line_from_another_cache_in_no_time()
    {
        AccessRig rig = new("ideal.shared=true");
        rig.Do(3, MemoryOperation.Store, 64, operand: 42);
        long messages = rig.Stats().Count("network.messages");
        rig.IsIdeal = true;
        Assert.Equal(0, rig.Read(9, 64));
        Assert.Equal(42UL, rig.Do(9, MemoryOperation.Load, 64));
        Assert.Equal(0, rig.Read(9, 4096));
        Assert.Equal(messages, rig.Stats().Count("network.messages"));
    }

    [ToolTheory]
    [InlineData("plain", "private", 64)]
    [InlineData("plain", "shared", 0)]
    [InlineData("private", "private", 0)]
    [InlineData("private", "synchronization", 64)]
    [InlineData("private", "shared", 64)]
    [InlineData("private-then-lock", "synchronization", 0)]
    [InlineData("private-but-middle", "private", 16)]
    [InlineData("private-remapped", "private", 64)]
    [InlineData("stack", "private", 0)]
    [InlineData("thread", "private", 0)]
    [InlineData("constants", "private", 0)]
    public void Marks_decide_which_accesses_are_ideal(string memory, string ideal, int misses)
    {
        GuestProgram program = Guests.Load("cohsim-only/memory-marks.c") with { Arguments = [memory] };
        RunResult result = Guests.Run(program, $"cores=2 ideal.{ideal}=true").Result;
        Assert.Empty(result.Notices);
        Assert.Equal(misses, result.Stats.Count("l1d.readMisses"));
    }

    [Theory]
    [InlineData("sc")]
    [InlineData("weak")]
    public void Stress_mixes_ideal_accesses_with_timed_ones(string consistency)
    {
        using Folder folder = new();
        Invocation run = Invocation.Of("stress", "-m", "link-based-directories", "-s", $"consistency={consistency}",
            "--operations", "20000", "--json", folder["s.json"]);
        Assert.True(run.Status == 0, run.Error);
        JsonNode stats = JsonNode.Parse(File.ReadAllText(folder["s.json"]))!["stats"]!;
        Assert.All([stats["ideal"]!["misses"], stats["l1d"]!["readMisses"]], count => Assert.InRange((int)count!, 500, 20_000));
    }

    [Theory]
    [InlineData("snoop-msi")]
    [InlineData("snoop-dragon")]
    [InlineData("ring-snoop")]
    [InlineData("ring-directory")]
    public void An_ideal_access_uses_neither_a_bus_nor_a_ring(string protocol)
    {
        AccessRig rig = new($"{Guests.MachineFor(protocol)} cores=4 ideal.shared=true") { IsIdeal = true };
        rig.Do(3, MemoryOperation.Store, 64, operand: 42);
        Assert.Equal(42UL, rig.Do(1, MemoryOperation.Load, 64));
        Assert.Equal(0, rig.Write(2, 64) / 3); // a cycle for each step after the first
        Assert.Equal((3, 0), (rig.Stats().Count("ideal.misses"), rig.Stats().Items("network.classes")[0].Count("messages")));
    }

    [Fact]
    public void An_infinite_cache_misses_once_on_each_line()
    {
        const int Frames = 160, Lines = Frames * 64;
        AccessRig rig = new("cores=1 l1d.size=infinite l2.size=0", Frames);
        int made = 0;
        rig.Next = (_, access) =>
        {
            access.Set(MemoryOperation.Store, (ulong)(made % Lines * 64), 8, 1);
            return made++ < 2 * Lines;
        };
        rig.Run([0]);
        Assert.Equal((Lines, 0), (rig.Stats().Count("cores[0].l1d.writeMisses"), rig.Stats().Count("cores[0].l1d.writebacks")));
    }

    [Fact]
    public void The_link_based_preset_composes_the_papers_latencies()
    {
        AccessRig rig = new(MachineFile.Load([], "link-based-directories", []).Settings);
        const ulong AtNode0 = 0, AtNode1 = 16;
        Assert.Equal(Cache + Bus + Memory + Bus + Fill, rig.Read(1, AtNode1));
        Assert.Equal(Cache + Remote + Memory + Remote + Fill, rig.Write(1, AtNode0));
        const int FourHops = Cache + Remote + Memory + Remote + Cache + Remote + Memory + Remote + Fill;
        Assert.Equal(FourHops, rig.Read(2, AtNode0));

        // The home's bus carries the three invalidations one after another.
        rig.Read(3, AtNode0);
        Assert.Equal(FourHops + (2 * Bus), rig.Write(4, AtNode0));
    }
}
