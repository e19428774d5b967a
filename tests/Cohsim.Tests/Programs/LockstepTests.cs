using Cohsim.Guest;
using Cohsim.Machines;
using Cohsim.Machines.Cores;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Programs;

/// <summary>Running ahead, inline hits and skipped spins must change no statistic.</summary>
public sealed class LockstepTests
{
    /// <summary>One for each protocol.</summary>
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Catalogue.Protocols.Count)];

    [Theory]
    [InlineData("fft -n 4096", "")]
    [InlineData("radix -n 8192", "")]
    [InlineData("fft -n 1024 -p 7", "cores=3 os.time_slice=5us protocol=dir-moesi")]
    [InlineData("radix -n 2048", "cores=64 protocol=dir-msi l1d.latency=3 os.quantum=37")]
    [InlineData("radix -n 4096", "cores=4 l2.shared=false l1d.size=1KB l1i.size=1KB l2.size=2KB network.clock=1300MHz")]
    [InlineData("radix -n 4096", "consistency=processor")]
    [InlineData("fft -n 1024", "consistency=weak cores=5 l1d.size=1KB l1d.ways=1")]
    [InlineData("radix -n 4096", "consistency=release l2.shared=false l2.inclusive=false l2.size=2KB l1d.size=1KB")]
    [InlineData("radix -n 4096", "ideal.fetches=true ideal.private=true l1d.size=infinite l1i.size=infinite line=16B")]
    [InlineData("radix -n 2048", "ideal.synchronization=true consistency=weak protocol=dir-fifo cache.fill_latency=6")]
    [InlineData("fft -n 4096", "run.max_cycles=300001")]
    public void A_workload_gives_the_same_statistics_however_it_is_stepped(string command, string machine) =>
        AssertExact(Guests.Workload(command), machine);

    [Theory]
    [InlineData("snoop-mesi", "fft -n 4096", "cores=4")]
    [InlineData("snoop-msi", "radix -n 2048", "cores=3 bus.mode=atomic network.clock=333MHz l1d.size=1KB")]
    [InlineData("snoop-moesi", "radix -n 4096", "cores=8 consistency=release l1d.size=1KB l2.size=2KB l2.shared=false")]
    [InlineData("snoop-berkeley", "fft -n 1024", "cores=4 snoop.silent_evictions=false l1d.size=1KB bus.request_latency=30")]
    [InlineData("snoop-dragon", "radix -n 4096", "cores=8")]
    [InlineData("snoop-msi", "radix -n 2048", "cores=4 ideal.fetches=true ideal.synchronization=true bus.multiplexed=true")]
    [InlineData("snoop-dragon", "fft -n 1024 -p 7", "cores=3 os.time_slice=5us consistency=processor")]
    public void So_it_does_on_a_bus(string protocol, string command, string machine) =>
        AssertExact(Guests.Workload(command), $"{Guests.MachineFor(protocol)} {machine}");

    [Theory]
    [MemberData(nameof(Seeds))]
    public void So_it_does_on_random_machines(int seed) => AssertExact(Guests.Workload("fft -n 64 -p 4"), RandomMachine(seed));

    [LongTheory]
    [MemberData(nameof(Seeds))]
    public void So_it_does_on_more_of_them(int seed) => So_it_does_on_random_machines(Catalogue.Protocols.Count + seed);

    internal static string RandomMachine(int seed)
    {
        Random random = new(seed);
        string protocol = Catalogue.Protocols[seed % Catalogue.Protocols.Count].Name;
        string caches = random.Next(2) == 0 ? "" : "l1i.size=3KB l1i.ways=3 l1d.size=2KB l1d.ways=2";
        return $"{RandomAccessTests.RandomMachine(protocol, random)} {caches} l1d.latency={random.Next(1, 4)} "
            + $"os.quantum={random.Next(1, 3000)} os.time_slice=20us consistency={(Consistency)random.Next(4)} "
            + $"core.store_buffer={random.Next(1, 9)} cache.miss_buffers={random.Next(1, 5)}";
    }

    /// <returns>The ordinary run.</returns>
    internal static GuestRun AssertExact(GuestProgram program, string machine)
    {
        GuestRun fast = Guests.Run(program, machine);
        if (!machine.Contains("max_cycles", StringComparison.Ordinal))
            Assert.True(fast.Result.Outcome != RunOutcome.Failed, $"{machine}: {fast.Result.Problem}");
        foreach (string stepping in (string[])["", "run.lockstep=true", "run.check=true"])
        {
            GuestRun other = Guests.Run(program, $"{machine} {stepping}");
            SameStatistics.Assert(fast.Result, other.Result, $"{program.Name} with {machine} {stepping}: {other.Result.Problem}");
            Assert.Equal(fast.Output, other.Output);
        }

        return fast;
    }
}
