using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>What can be made to go wrong at a node. All but <see cref="Parity"/> strike at its input.</summary>
internal enum Fault
{
    /// <summary>A send packet gets a bad CRC.</summary>
    Packet,
    Echo,

    /// <summary>A send packet loses its target and keeps a good CRC, as if the host had named an absent node.</summary>
    Misaddressed,

    /// <summary>An echo's target is damaged, so that nobody strips it.</summary>
    StrayEcho,

    /// <summary>A packet has bad parity as it leaves its send slot.</summary>
    Parity,

    /// <summary>An idle gets bad parity.</summary>
    Idle,

    /// <summary>An idle loses its go bit, and parity does not show it.</summary>
    ClearedGo,

    /// <summary>An idle's allocation bit is inverted, and parity does not show it.</summary>
    ForgedAllocation,
    LostSync,
}

/// <summary>Damages what is on the ring: at the rates that are set, and where a test directs.</summary>
internal sealed class Faults(NetworkPlan plan)
{
    private const int Million = 1_000_000, Kinds = (int)Fault.LostSync + 1;

    private readonly int _packetRate = plan.Settings.Get(SciSettings.PacketErrors);
    private readonly int _idleRate = plan.Settings.Get(SciSettings.IdleErrors);
    private readonly int _parityRate = plan.Settings.Get(SciSettings.ParityErrors);
    private readonly SeededRandom _random = new(plan.Seed, "sci faults");
    private readonly int[] _directed = new int[plan.Nodes * Kinds];
    private readonly bool[] _badParity = new bool[plan.Nodes];
    private bool _directsIdles;

    /// <summary>Whether <see cref="Strike"/> can do anything.</summary>
    public bool StrikesIdles => _idleRate > 0 || _directsIdles;

    /// <summary>Makes a fault strike at its next chances.</summary>
    public void Direct(Fault fault, int node, int times = 1)
    {
        _directed[(node * Kinds) + (int)fault] += times;
        _directsIdles |= fault >= Fault.Idle;
    }

    /// <summary>A packet's head leaves its send slot.</summary>
    public void Leave(Frame frame, int node)
    {
        _badParity[node] = !frame.Piece.IsStrobe && (IsDirected(Fault.Parity, node) || Happens(_parityRate));
        if (_badParity[node]) frame.Crc = Crc.Stomped;
    }

    public bool HadBadParity(int node) => _badParity[node];

    /// <summary>A packet's head has reached a node. Random damage hits any symbol, and the first is the target.</summary>
    public void Cross(Frame frame, int node)
    {
        if (IsDirected(frame.IsEcho ? Fault.Echo : Fault.Packet, node)) frame.Crc = Crc.Bad;
        if (!frame.IsEcho && IsDirected(Fault.Misaddressed, node)) frame.Target = Frame.Nobody;
        if (frame.IsEcho && IsDirected(Fault.StrayEcho, node)) (frame.Target, frame.Crc) = (Frame.Nobody, Crc.Bad);
        if (!Happens(_packetRate)) return;
        frame.Crc = Crc.Bad;
        if (_random.Below(frame.Pairs * Pair.Symbols) == 0) frame.Target = Frame.Nobody;
    }

    /// <summary>An idle has crossed the link to a node, while a packet is on the ring.</summary>
    public void Strike(ref int idle, SciNode node, long cycle)
    {
        if (IsDirected(Fault.Idle, node.Number) || Happens(_idleRate)) idle |= Pair.BadParity;
        if (IsDirected(Fault.ClearedGo, node.Number)) idle &= ~Pair.Go;
        if (IsDirected(Fault.ForgedAllocation, node.Number)) idle ^= Pair.Allocation;
        if (IsDirected(Fault.LostSync, node.Number)) node.Log(LinkError.LostSync, cycle);
    }

    private bool Happens(int rate) => rate > 0 && _random.Below(Million) < rate;

    private bool IsDirected(Fault fault, int node)
    {
        ref int times = ref _directed[(node * Kinds) + (int)fault];
        if (times == 0) return false;
        times--;
        return true;
    }
}
