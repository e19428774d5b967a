using Cohsim.Guest.Execution;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

public sealed class CacheOccupancyTests
{
    // Messages that leave together arrive together.
    private const string Machine = "cores=8 l2.size=0 home.in_memory=true network.topology=fixed network.latency=1000";

    // The data and six acknowledgements: the data comes a hop early, and each acknowledgement but the first waits.
    [Fact]
    public void A_writer_takes_its_acknowledgements_one_after_another()
    {
        static (long Time, AccessRig Rig) Write(int occupancy)
        {
            AccessRig rig = new($"{Machine} protocol=dir-msi cache.occupancy={occupancy}");
            for (int reader = 1; reader < 7; reader++) rig.Read(reader, 0);
            return (rig.Write(7, 0), rig);
        }

        (long time, AccessRig rig) = Write(10);
        Assert.Equal((5 * 10, 5), (time - Write(0).Time, rig.Stats().Count("inbox.waits")));
    }

    // Seven caches miss at once, so each gets six direct requests after a hop, and its data after another. It takes one request
    // at once and the next 600 cycles later. With priority, the data waits for that one alone.
    [Theory]
    [InlineData(100_000, 2 * 600, 0)]
    [InlineData(0, 6 * 600, 0)]
    [InlineData(599, 1000, 6 + (7 * 5))]
    public void Direct_requests_go_last_and_are_dropped_when_stale(int staleAfter, int dataAfter, int drops)
    {
        AccessRig rig = new(
            $"{Machine} protocol=patch-notify predictor.policy=all cache.occupancy=600 network.stale_after={staleAfter}");
        long[] times = rig.Time(MemoryOperation.Load, [.. Enumerable.Range(1, 7).Select(core => (core, 512UL * (ulong)core))]);
        Assert.All(times, time => Assert.InRange(time - 1000 - dataAfter, 0, 30));
        Assert.Equal(drops, rig.Stats().Count("inbox.drops"));
    }

    [Theory]
    [InlineData("snoop-mesi")]
    [InlineData("ring-snoop")]
    public void Caches_that_snoop_say_that_they_have_none(string protocol)
    {
        AccessRig rig = new(Guests.SettingsOf($"{Guests.MachineFor(protocol)} cache.occupancy=3").Tracked());
        Assert.Contains("cache.occupancy", string.Concat(rig.System.Machine.Values.Unread()), StringComparison.Ordinal);
    }
}
