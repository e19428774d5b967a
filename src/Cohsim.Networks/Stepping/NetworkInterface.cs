using Cohsim.Engine;

namespace Cohsim.Networks.Stepping;

/// <summary>
/// The time that nodes spend on sending and receiving each packet. With sequence numbers it is the total FIFO channel of
/// Dai and Panda, "Exploiting the Benefits of Multiple-Path Network in DSM Systems".
/// </summary>
internal sealed class NetworkInterface
{
    private static readonly Setting<Duration> SendSetting = Setting.Duration(
        "interface.send", "0", 0, 100_000, "The time for a node to put a packet on a flit network, in network cycles");

    private static readonly Setting<Duration> ReceiveSetting = Setting.Duration(
        "interface.receive", "0", 0, 100_000, "The time for a node to take a packet off it, in network cycles");

    private static readonly Setting<Duration> SequencingSetting = Setting.Duration(
        "interface.sequencing", "0", 0, 100_000,
        "If not 0, sequence numbers keep all packets between two nodes in order, and stamping or testing one takes this long");

    private static readonly Setting<bool> PipelinedSetting = Setting.Flag(
        "interface.pipelined", false, "Whether those times only delay a packet; otherwise the next one waits for them too");

    private readonly long[] _sendFree, _receiveFree;
    private readonly int _send, _receive, _sequencing;
    private readonly bool _pipelined;

    private NetworkInterface(NetworkPlan plan)
    {
        (_send, _receive, _sequencing) = (plan.Cycles(SendSetting), plan.Cycles(ReceiveSetting), plan.Cycles(SequencingSetting));
        _pipelined = plan.Settings.Get(PipelinedSetting);
        (_sendFree, _receiveFree) = (new long[plan.Nodes], new long[plan.Nodes]);
    }

    public static IReadOnlyList<Setting> Settings =>
        [SendSetting, ReceiveSetting, SequencingSetting, PipelinedSetting, Reordering.Enabled];

    public bool Sequences => _sequencing > 0;

    /// <summary>The cycles that both ends add to a packet that waits for nothing.</summary>
    public long LeastCycles => _send + _receive + (2L * _sequencing);

    /// <returns>Null if interfaces take no time.</returns>
    public static NetworkInterface? For(NetworkPlan plan) =>
        plan.Cycles(SendSetting) + plan.Cycles(ReceiveSetting) + plan.Cycles(SequencingSetting) > 0 ? new(plan) : null;

    /// <summary>Each of these takes the cycle in which work is ready, and gives that in which it is done.</summary>
    public long Send(int node, long cycle) => Work(ref _sendFree[node], cycle, _send + _sequencing);

    /// <inheritdoc cref="Send"/>
    public long Receive(int node, long cycle) => Work(ref _receiveFree[node], cycle, _receive + _sequencing);

    /// <summary>Puts an early packet into the reorder buffer, or takes one out.</summary>
    public long Shelve(int node, long cycle) => Work(ref _receiveFree[node], cycle, 2 * _sequencing);

    private long Work(ref long free, long cycle, int cycles) =>
        _pipelined || cycles == 0 ? cycle + cycles : free = Math.Max(free, cycle) + cycles;
}
