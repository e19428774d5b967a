using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Networks;
using Cohsim.Networks.Aap;

namespace Cohsim.Experiments.Trials;

/// <summary>The AAP's timed rings, for a trial that plays their ports cycle by cycle. Every packet is one message.</summary>
internal sealed class AapBench : IPacketSink
{
    /// <exception cref="InputException">The settings are not those of the AAP's rings.</exception>
    public AapBench(Settings settings)
    {
        MachineSettings machine = new(settings);
        NetworkPlan plan = new(settings, machine.Cores, machine.Clock, this) { SinkRefuses = true, Seed = machine.Seed };
        Network = NetworkSettings.Build(plan) as AapNetwork
            ?? throw settings.Refuse("this trial needs network.topology=aap-ring", NetworkSettings.Shape);
        MessageBytes = (int)settings.Get(NetworkSettings.LinkWidth);
    }

    public AapNetwork Network { get; }

    public AapShape Shape => Network.Rings.Shape;

    public int MessageBytes { get; }

    /// <summary>The cycle that runs next.</summary>
    public long Cycle { get; private set; }

    /// <summary>Whether a tile takes a command now.</summary>
    public Func<int, bool> HasRoom { get; set; } = _ => true;

    /// <summary>Told the tag and the tile of a message that is in when the next cycle begins.</summary>
    public Action<int, int>? Arrived { get; set; }

    public void Send(int source, int destination, Kinds kind, int tag)
    {
        long now = Network.Plan.Clock.TimeOf(Cycle);
        Network.Send(new(source, MessageBytes, 0, tag) { IsResponse = kind == Kinds.Response }, destination, now, now);
    }

    public void Run(long cycles = 1)
    {
        for (; cycles > 0; cycles--, Cycle++)
        {
            if (Network.NextStep == Network.Plan.Clock.TimeOf(Cycle)) Network.Step();
        }
    }

    public void Drain()
    {
        while (Network.UnderWay > 0) Run();
        Network.Audit();
    }

    public void Arrives(int tag, int node, long time) => Arrived?.Invoke(tag, node);

    public bool Accepts(in Packet packet, int node) => HasRoom(node);
}
