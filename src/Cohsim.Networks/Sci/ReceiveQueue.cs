using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>The requests, or the responses, that a node has taken whole and its host has not yet unloaded.</summary>
internal sealed class ReceiveQueue(SciNode node)
{
    private static readonly Statistic
        Queued = new("queued", "packets", "Packets that the SCI receive queue took"),
        Refused = new("refused", "packets", "Packets that it answered with a busy echo"),
        Depth = new("receiveDepth", "packets", "The mean number of packets in it");

    private readonly Queue<(Piece Piece, long Since)> _packets = new();
    private Gauge _depth;
    private long _queued, _refused;

    public Reservation Reservation { get; } = new(node);

    public int Count => _packets.Count;

    public IEnumerable<Piece> Pieces => _packets.Select(one => one.Piece);

    /// <summary>The oldest packet, and the cycle from which the host can see it.</summary>
    public (Piece Piece, long Since) First => _packets.Peek();

    /// <summary>Decides on a packet as its head comes in. If it is refused, it is told the phase to come back with.</summary>
    public bool Admits(Phase phase, long cycle, out Phase next)
    {
        if (Reservation.Admits(phase, _packets.Count < node.Ring.Design.ReceiveSlots, cycle, out next)) return true;
        _refused++;
        return false;
    }

    public void Add(in Piece piece, long cycle)
    {
        _packets.Enqueue((piece, cycle + 1));
        _depth.Set(_packets.Count, cycle + 1);
        _queued++;
        node.Ring.Messages.Queue(piece);
        node.Ring.Call(node.Number, cycle);
    }

    public Piece Remove(long cycle)
    {
        _depth.Set(_packets.Count - 1, cycle + 1);
        return _packets.Dequeue().Piece;
    }

    public void Report(StatGroup stats, long cycles)
    {
        stats.Add(Queued, _queued);
        stats.Add(Refused, _refused);
        stats.AddRatio(Depth, _depth.Total(cycles), cycles);
        Reservation.Report(stats, cycles);
    }
}
