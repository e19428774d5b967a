using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Stepping;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Networks;

/// <summary>A stepped network that a test feeds and moves on. Unless it has its own clock, a cycle is 1,000 ps.</summary>
internal sealed class SteppedRig : IPacketSink
{
    private readonly List<(Packet Packet, int Destination)> _sent = [];

    /// <param name="nodes">How many there are.</param>
    /// <param name="settings">Such as <c>network.topology=torus</c>.</param>
    /// <param name="adjust">Changes the plan.</param>
    public SteppedRig(int nodes, string settings, Func<NetworkPlan, NetworkPlan>? adjust = null)
    {
        NetworkPlan plan = new(Guests.SettingsOf($"network.model=flit {settings}"), nodes, new(1000), this)
        {
            MarksUrgent = true,
        };
        Network = (SteppedNetwork)NetworkSettings.Build(adjust?.Invoke(plan) ?? plan);
    }

    public SteppedNetwork Network { get; }

    /// <summary>The time of the latest step.</summary>
    public long Now { get; private set; }

    /// <summary>In the order announced. Tags count the packets sent, from 0.</summary>
    public List<(int Tag, int Node, long Time)> Arrivals { get; } = [];

    public List<int> Drops { get; } = [];

    public Func<Packet, int, bool> HasRoom { get; set; } = (_, _) => true;

    /// <summary>
    /// Sends random bursts, and asserts what every network promises: each packet arrives once or is reported dropped, none
    /// beats the least time, the order asked for holds, and nothing is made or lost on the way.
    /// </summary>
    public static SteppedRig AssertSound(int nodes, string settings, int seed, int packets = 600, bool mayDrop = false)
    {
        Random random = new(seed);
        SteppedRig rig = new(nodes, settings, plan => plan with
        {
            Classes = random.Next(1, 5),
            Order = (MessageOrder)random.Next(3),
            CarriesLocal = random.Next(2) == 0,
            Seed = seed,
        });
        NetworkPlan plan = rig.Network.Plan;
        List<long> ready = [];
        while (ready.Count < packets)
        {
            int hot = random.Next(2) == 0 ? random.Next(nodes) : -1;
            for (int burst = random.Next(1, 80); burst > 0; burst--)
            {
                int @class = random.Next(plan.Classes);
                Packet packet = new(random.Next(nodes), random.Next(2) == 0 ? 8 : plan.MostBytes, @class, 0)
                {
                    Block = random.Next(4),
                    IsResponse = @class % 2 == 1,
                    IsUrgent = random.Next(4) == 0,
                };
                ready.Add(rig.Now + plan.Clock.TimeOf(random.Next(6)));
                rig.Send(packet, hot < 0 ? random.Next(nodes) : hot, ready[^1]);
            }

            rig.Run(steps: random.Next(1, 150));
            rig.Network.Audit();
        }

        rig.Drain();
        string where = $"{nodes} nodes, {settings}, seed {seed}";
        Assert.True(mayDrop || rig.Drops.Count == 0, where);
        Assert.Equal(Enumerable.Range(0, ready.Count), rig.Arrivals.Select(one => one.Tag).Concat(rig.Drops).Order());
        Dictionary<(int, int, int, long), int> last = [];
        foreach ((int tag, int node, long time) in rig.Arrivals.OrderBy(one => one.Time))
        {
            (Packet packet, int destination) = rig._sent[tag];
            Assert.Equal(destination, node);
            Assert.True(node == packet.Source || time >= ready[tag] + rig.Network.LeastTime(packet.Source, node), where);
            long block = plan.Order == MessageOrder.Address ? packet.Block : 0;
            (int, int, int, long) flow = (packet.Class, packet.Source, node, block);
            Assert.True(plan.Order == MessageOrder.None || last.GetValueOrDefault(flow, -1) < tag, $"out of order: {where}");
            last[flow] = tag;
        }

        return rig;
    }

    /// <returns>The packet's tag.</returns>
    public int Send(Packet packet, int destination, long? departure = null)
    {
        _sent.Add((packet with { Tag = _sent.Count }, destination));
        Network.Send(_sent[^1].Packet, destination, Now, departure ?? Now);
        return _sent.Count - 1;
    }

    /// <summary>The network's cycles from when a packet is handed over until it arrives, with nothing else under way.</summary>
    public long Latency(int source, int destination, int bytes)
    {
        Clock clock = Network.Plan.Clock;
        long departure = clock.TimeOf(clock.CycleAt(Now) + 100);
        Send(new(source, bytes, 0, 0), destination, departure);
        Drain();
        return clock.CycleFrom(Arrivals[^1].Time - departure);
    }

    public void Run(long steps)
    {
        for (; steps > 0 && Network.NextStep != EventQueue.Never; steps--)
        {
            Now = Network.NextStep;
            Network.Step();
        }
    }

    /// <summary>Runs until the network rests, which it must do soon after it is empty.</summary>
    public void Drain()
    {
        Run(steps: 5_000_000);
        Assert.Equal((0, EventQueue.Never), (Network.UnderWay, Network.NextStep));
        Network.Audit();
    }

    public StatGroup Stats()
    {
        StatGroup stats = new();
        Network.Report(stats, Now);
        return stats;
    }

    public void Arrives(int tag, int node, long time)
    {
        Assert.True(time > Now, "An arrival is announced before its time.");
        Arrivals.Add((tag, node, time));
    }

    public void Dropped(int tag, int node) => Drops.Add(tag);

    public bool Accepts(in Packet packet, int node) => HasRoom(packet, node);
}
