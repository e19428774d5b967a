using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Networks;

public sealed class BestEffortTests
{
    private const int Ordinary = 1, Spare = 2;

    [Fact]
    public void It_delays_no_ordinary_packet()
    {
        Rig alone = new(), crowded = new();
        for (int count = 0; count < 50; count++) crowded.Send(Spare, bytes: 64);
        alone.Send(Ordinary, bytes: 64);
        crowded.Send(Ordinary, bytes: 64);
        Assert.Equal(alone.Arrivals.Single(), crowded.Arrivals[^1]);
    }

    [Theory]
    [InlineData(100, 0)]
    [InlineData(101, 1)]
    public void It_waits_behind_ordinary_packets_until_it_is_stale(int flitsAhead, int dropped)
    {
        Rig rig = new();
        rig.Send(Ordinary, bytes: 16 * flitsAhead);
        rig.Send(Spare, bytes: 8);
        Assert.Equal((dropped, 2 - dropped), (rig.Drops.Count, rig.Arrivals.Count));
        Assert.Equal(dropped, rig.Stats().Count("drops"));
        if (dropped == 0) Assert.Equal(rig.Arrivals[0].Cycle + 1, rig.Arrivals[1].Cycle);
    }

    [Fact]
    public void Without_a_limit_it_is_like_any_other()
    {
        Rig rig = new("network.stale_after=0");
        rig.Send(Spare, bytes: 16 * 200);
        rig.Send(Ordinary, bytes: 8);
        Assert.Equal(rig.Arrivals[0].Cycle + 1, rig.Arrivals[1].Cycle);
    }

    [Fact]
    public void A_multicast_loses_only_the_copies_beyond_the_crowded_link()
    {
        Rig rig = new("network.single_port=false");
        rig.Network.Send(new(Source: 1, Bytes: 16 * 200, Class: 0, Ordinary), destination: 2, now: 0, departure: 0);
        rig.Network.Multicast(new(Source: 0, Bytes: 8, Class: 0, Spare) { IsBestEffort = true }, [1, 2, 3, 4], 0, 0);
        Assert.Equal([2, 3], rig.Drops);
        Assert.Equal((16 * 200) + (2 * 8), rig.Stats().Count("linkBytes"));
    }

    private sealed class Rig : IPacketSink
    {
        private static readonly Clock Clock = Clock.FromHertz(1_000_000_000);

        public Rig(string settings = "") =>
            Network = NetworkSettings.Build(new(Guests.SettingsOf(settings), Nodes: 16, Clock, this) { HasBestEffort = true });

        public Network Network { get; }

        public List<(int Tag, long Cycle)> Arrivals { get; } = [];

        public List<int> Drops { get; } = [];

        public void Send(int kind, int bytes) =>
            Network.Send(new(Source: 0, bytes, Class: 0, kind) { IsBestEffort = kind == Spare }, destination: 3, 0, 0);

        public void Arrives(int tag, int node, long time) => Arrivals.Add((tag, Clock.CycleAt(time)));

        public void Dropped(int tag, int node) => Drops.Add(node);

        public StatGroup Stats()
        {
            StatGroup stats = new();
            Network.Report(stats, Clock.TimeOf(1000));
            return stats;
        }
    }
}
