using Cohsim.Engine;
using Cohsim.Networks;

namespace Cohsim.Tests.Networks;

/// <summary>A network built from settings such as <c>topology=ring</c>, which remembers what arrives.</summary>
internal sealed class TestNetwork : IPacketSink
{
    public static readonly Clock Core = new(500);

    public TestNetwork(int nodes, string settings = "", MessageOrder needed = MessageOrder.None, long seed = 1)
    {
        Settings = SettingsOf(settings);
        Network = NetworkSettings.Build(new(Settings, nodes, Core, this) { Order = needed, Seed = seed });
    }

    public Settings Settings { get; }

    public Network Network { get; }

    public List<(int Tag, int Node, long Time)> Arrivals { get; } = [];

    public static Settings SettingsOf(string text) => text
        .Split(' ', StringSplitOptions.RemoveEmptyEntries)
        .Select(pair => pair.Split('='))
        .Aggregate(new Settings(NetworkSettings.All), (settings, pair) => settings.With("network." + pair[0], pair[1]));

    public void Arrives(int tag, int node, long time) => Arrivals.Add((tag, node, time));

    /// <summary>Hands over a packet at time 0 to leave in a core cycle, and returns the core cycle of its arrival.</summary>
    public long Send(int source, int destination, int bytes, long departure = 0, int messageClass = 0)
    {
        Network.Send(new Packet(source, bytes, messageClass, Arrivals.Count), destination, 0, Core.TimeOf(departure));
        return Core.CycleFrom(Arrivals[^1].Time);
    }

    public StatGroup Report(long cycle)
    {
        var stats = new StatGroup();
        Network.Report(stats, Core.TimeOf(cycle));
        return stats;
    }
}
