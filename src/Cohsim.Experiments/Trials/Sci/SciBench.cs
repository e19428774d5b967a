using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Networks;
using Cohsim.Networks.Sci;
using Cohsim.Networks.Stepping;

namespace Cohsim.Experiments.Trials.Sci;

/// <summary>An SCI ring with a node for each core, whose hosts a scenario plays.</summary>
internal sealed class SciBench : IPacketSink
{
    /// <summary>A packet without data, and one with a line of 64 bytes.</summary>
    public const int Short = 16, Long = 80;

    private const long Patience = 10_000_000;

    private readonly CancellationToken _cancellation;
    private readonly List<Packet> _sent = [];

    /// <exception cref="InputException">The settings give no SCI ring, or one of a single node.</exception>
    public SciBench(Settings settings, CancellationToken cancellation)
    {
        MachineSettings machine = new(settings);
        NetworkPlan plan = new(settings, machine.Cores, machine.Clock, this) { SinkRefuses = true, Seed = machine.Seed };
        Ring = NetworkSettings.Build(plan) as SciRing ?? throw settings.Refuse("the trial needs sci-ring", NetworkSettings.Shape);
        Need(nodes: 2);
        _cancellation = cancellation;
    }

    public SciRing Ring { get; }

    public int Nodes => Ring.Nodes.Count;

    public StatGroup Stats { get; } = new();

    /// <summary>The cycle in progress, or the next to run.</summary>
    public long Cycle { get; private set; }

    public long Now => Ring.Plan.Clock.TimeOf(Cycle);

    /// <summary>Whether a node's host will unload a packet now.</summary>
    public Func<Packet, int, bool> Takes { get; set; } = (_, _) => true;

    /// <summary>Told of each packet that a host has unloaded, and where.</summary>
    public Action<Packet, int>? Arrived { get; set; }

    public List<long> ArrivalTimes { get; } = [];

    public void Need(int nodes)
    {
        if (Nodes < nodes) throw Ring.Plan.Settings.Refuse($"the trial needs {nodes} nodes", MachineSettings.CoresSetting);
    }

    public void Send(int source, int target, int bytes, bool isResponse = false, int @class = 0)
    {
        _sent.Add(new(source, bytes, @class, _sent.Count) { IsResponse = isResponse });
        Ring.Send(_sent[^1], target, Now, Now);
    }

    public void Run(long cycles, Action? afterEach = null)
    {
        for (long end = Cycle + cycles; Cycle < end; Cycle++)
        {
            _cancellation.ThrowIfCancellationRequested();
            if (Ring.NextStep <= Now) Ring.Step();
            afterEach?.Invoke();
        }
    }

    /// <exception cref="SimulationException">It does not come about.</exception>
    public void RunUntil(Func<bool> done, Action? afterEach = null)
    {
        for (long end = Cycle + Patience; !done(); Run(1, afterEach))
        {
            if (Cycle == end) throw new SimulationException($"the trial does not end\n{SciAudit.Describe(Ring)}");
        }
    }

    public void Drain(Action? afterEach = null) => RunUntil(() => Ring.NextStep == EventQueue.Never, afterEach);

    public void Note(string name, string unit, string meaning, long value, long per = 1) =>
        Stats.AddRatio(new(name, unit, meaning), value, per);

    /// <summary>Has every hop described to a listener, with its cycle.</summary>
    public void Watch(Action<string, long> listener) => Ring.Watcher = new Listener(listener);

    void IPacketSink.Arrives(int tag, int node, long time)
    {
        ArrivalTimes.Add(time);
        Arrived?.Invoke(_sent[tag], node);
    }

    bool IPacketSink.Accepts(in Packet packet, int node) => Takes(packet, node);

    private sealed class Listener(Action<string, long> listener) : IHopWatcher
    {
        public bool Follows(in Packet packet) => true;

        public void Hop(in Packet packet, long cycle, string what) => listener(what, cycle);
    }
}
