using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>A node's output: it merges the node's own packets with the passing ones, by the rules of the go bits.</summary>
internal sealed class Transmitter(SciNode node)
{
    private readonly SciRing _ring = node.Ring;
    private readonly SendQueue _requests = node.Sends[0], _responses = node.Sends[1];
    private readonly Queue<int> _bypass = new();
    private readonly bool _needsGo = node.Ring.Design.NeedsGo;
    private Frame? _own;
    private bool _responseIsNext;
    private int _counts, _heldFlips;

    /// <summary>The latest pair put out.</summary>
    public int Last { get; private set; }

    /// <summary>The counts of the latest idle put out.</summary>
    public int LastCounts { get; private set; }

    /// <summary>Whether a go bit has come in and not gone out.</summary>
    public bool HoldsGo { get; private set; }

    public IReadOnlyCollection<int> Bypass => _bypass;

    /// <summary>The most pairs that the bypass FIFO has held.</summary>
    public int Peak { get; private set; }

    /// <summary>When the head of this node's latest clock strobe left.</summary>
    public long StrobeLeft { get; private set; }

    public bool IsBlocked => _own is not null || _bypass.Count > 0;

    /// <summary>Whether the latest pair, if it was the input too, would pass again and change nothing.</summary>
    public bool IsSteady => !IsBlocked && (Pair.IsBody(Last) || (Pair.IsIdle(Last) && !MayStart));

    private bool MayStart => (_needsGo ? Pair.IsGo(Last) : Pair.IsIdle(Last)) && _requests.Ready + _responses.Ready > 0;

    public void Settle(int output) => (Last, LastCounts, _counts) = (output, output & Pair.Counts, output & Pair.Counts);

    /// <exception cref="SimulationException">The bypass FIFO overflows.</exception>
    public int Step(int pair, long cycle)
    {
        if (!IsBlocked && MayStart) Start(cycle);
        if (Pair.IsIdle(pair)) TakeIdle(pair, cycle);
        else if (!IsBlocked && !Pair.IsTail(Last)) return Last = Forward(pair, cycle);
        else _bypass.Enqueue(pair);

        Last = _own is not null ? Continue(_own, cycle)
            : _bypass.Count > 0 && !Pair.IsTail(Last) ? Forward(_bypass.Dequeue(), cycle)
            : MakeIdle();
        node.Counters.BypassDepth += _bypass.Count;
        if (_bypass.Count > Peak && (Peak = _bypass.Count) > _ring.Design.BypassPairs)
        {
            throw new SimulationException(
                $"the bypass FIFO of node {node.Number} overflows in the ring's cycle {cycle}; " +
                $"raise {SciSettings.BypassFifo.Key} to the size of the largest packet" +
                (_ring.Design.Drift > 0 ? ", and beyond it for the idles that slow clocks drop" : ""));
        }

        return Last;
    }

    private void TakeIdle(int idle, long cycle)
    {
        if (((idle ^ _counts) & Pair.Allocation) != 0 && IsBlocked && ++_heldFlips > 1) node.Log(LinkError.AllocationRuns, cycle);
        _counts = idle & Pair.Counts;
        HoldsGo |= Pair.IsGo(idle);
    }

    private int MakeIdle()
    {
        int idle;
        if (_bypass.Count > 0)
        {
            idle = (_counts & Pair.Circulation) | (LastCounts & Pair.Allocation);
        }
        else
        {
            // A go bit that was put out is extended to the next idle, and so on to the next packet.
            idle = _counts | (HoldsGo || Pair.IsGo(Last) ? Pair.Go : 0);
            (HoldsGo, _heldFlips) = (false, 0);
        }

        if ((idle & Pair.Counts) != LastCounts) _ring.Flips[node.Number].Add(idle ^ LastCounts, 1);
        LastCounts = idle & Pair.Counts;
        return idle;
    }

    private int Forward(int pair, long cycle)
    {
        if (Pair.IsHead(pair) && _ring.Frames.Of(pair).Piece.IsStrobe)
            node.Counters.StrobePasses(_ring.Design.NodeCycles + cycle - node.Stripper.StrobeCame);
        return pair;
    }

    private void Start(long cycle)
    {
        SendQueue queue = _requests.Ready == 0 || (_responseIsNext && _responses.Ready > 0) ? _responses : _requests;
        _responseIsNext = queue == _requests;
        _own = queue.Start();
        _ring.Faults.Leave(_own, node.Number);
        node.Counters.Send(_own, _ring.Design.Comparator);
        if (_own.Piece.IsStrobe) StrobeLeft = cycle;
        else _ring.Leaves(_own, cycle);
    }

    private int Continue(Frame own, long cycle)
    {
        int pair = own.NextPair();
        node.Counters.SentPairs++;
        if (!Pair.IsTail(pair)) return pair;
        node.Sends[own.Piece.Queue].Finish(_ring.Faults.HadBadParity(node.Number), cycle);
        _own = null;
        return pair;
    }
}
