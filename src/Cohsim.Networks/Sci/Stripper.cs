namespace Cohsim.Networks.Sci;

/// <summary>
/// A node's input: it takes the node's packets off the ring, leaves idles and an echo in their place, and checks what passes.
/// In one node it is the scrubber too.
/// </summary>
internal sealed class Stripper(SciNode node)
{
    private readonly SciRing _ring = node.Ring;
    private readonly NodeCounters _counters = node.Counters;
    private readonly bool _scrubs = node.Number == node.Ring.Design.Scrubber;
    private readonly int _inverts = node.Number == node.Ring.Design.Scrubber ? Pair.Counts : 0;
    private Frame? _stripped, _echo;
    private bool _sawGo;

    /// <summary>The last good idle that came in.</summary>
    public int LastIdle { get; private set; }

    /// <summary>When the head of the latest clock strobe came in.</summary>
    public long StrobeCame { get; private set; }

    public void Settle(int output) => (LastIdle, _sawGo) = (output ^ _inverts, true);

    /// <returns>What goes on towards the node's output.</returns>
    public int Step(int pair, long cycle)
    {
        if (Pair.IsIdle(pair)) return TakeIdle(pair, cycle) ^ _inverts;
        if (Pair.IsHead(pair)) Begin(_ring.Frames.Of(pair), cycle);
        if (_stripped is not { } frame) return pair;

        frame.Stripped++;
        int output = (LastIdle & Pair.Counts) ^ _inverts;
        if (_echo is not null && _echo.Target != node.Number && (Pair.IsClosing(pair) || Pair.IsTail(pair)))
        {
            output = _echo.NextPair();
            _counters.EchoPairs++;
        }

        if (Pair.IsTail(pair)) End(frame, cycle);
        return output;
    }

    private int TakeIdle(int idle, long cycle)
    {
        if ((idle & Pair.BadParity) != 0)
        {
            node.Log(LinkError.BadIdle, cycle);
            idle = LastIdle;
        }

        int changed = idle ^ LastIdle;
        LastIdle = idle;
        _sawGo |= Pair.IsGo(idle);
        if ((changed & Pair.Circulation) != 0)
        {
            foreach (SendQueue queue in node.Sends) queue.CirculationFlips(cycle);
        }

        if ((changed & Pair.Allocation) == 0) return idle;
        foreach (ReceiveQueue queue in node.Receives) queue.Reservation.AllocationFlips(cycle);

        // A blocked node holds the allocation bit back with the go bits, so a whole interval without one means that none is left.
        if (_scrubs && !_sawGo)
        {
            node.Log(LinkError.NoGoBits, cycle);
            idle |= Pair.Go;
        }

        _sawGo = false;
        return idle;
    }

    private void Begin(Frame frame, long cycle)
    {
        _ring.Faults.Cross(frame, node.Number);
        bool isMine = frame.Target == node.Number;
        if (!isMine && !(_scrubs && frame.IsOld))
        {
            Pass(frame, cycle);
            return;
        }

        _stripped = frame;
        if (frame.Crc == Crc.Bad) node.Log(LinkError.BadStrippedCrc, cycle);
        if (isMine) _counters.Receive(frame, _ring.Design.Comparator);
        else _counters.Scrubbed++;
        if (frame.Piece.IsStrobe)
        {
            if (isMine && frame.Crc == Crc.Good) _counters.StrobeReturns(cycle - node.Transmitter.StrobeLeft);
        }
        else if (!frame.IsEcho)
        {
            _echo = EchoOf(frame, isMine, cycle);
            _counters.Echoes++;
        }
    }

    private void Pass(Frame frame, long cycle)
    {
        frame.IsOld |= _scrubs;
        _counters.Bypass(frame, _ring.Design.Comparator);
        if (frame.Piece.IsStrobe) StrobeCame = cycle;
        if (frame.Crc == Crc.Bad)
        {
            node.Log(LinkError.BadPassingCrc, cycle);
            frame.Crc = Crc.Stomped;
        }

        if (!frame.IsEcho && _ring.Follows(frame.Piece)) _ring.Tell(frame.Piece, cycle, $"passes node {node.Number}");
    }

    private Frame EchoOf(Frame send, bool isMine, long cycle)
    {
        Phase next = Phase.NoTry;
        FrameKind kind = !isMine ? FrameKind.None
            : send.Crc == Crc.Good && node.Receives[send.Piece.Queue].Admits(send.Phase, cycle, out next) ? FrameKind.Done
            : FrameKind.Busy;
        Frame echo = _ring.Frames.Echo(send, kind, next);
        if (send.Crc != Crc.Good) echo.Crc = Crc.Stomped;
        return echo;
    }

    private void End(Frame frame, long cycle)
    {
        if (frame.Piece.IsStrobe)
        {
            _ring.StrobeEnds();
        }
        else if (_echo is not null)
        {
            if (_ring.Follows(frame.Piece)) _ring.Tell(frame.Piece, cycle, $"is {FateOf(_echo)} node {node.Number}");
            if (_echo.Kind == FrameKind.Done)
            {
                _counters.Queue(frame, _ring.Design.Comparator);
                node.Receives[frame.Piece.Queue].Add(frame.Piece, cycle);
            }

            // An echo for this node stays in it. The time-outs allow for one trip, which the packet has already made.
            if (_echo.Target == node.Number) Retire(_echo, cycle);
        }

        Retire(frame, cycle);
        (_stripped, _echo) = (null, null);
    }

    private void Retire(Frame frame, long cycle)
    {
        if (frame.IsEcho && frame.Crc == Crc.Good && frame.Target == node.Number)
            node.Sends[frame.Piece.Queue].TakeEcho(frame, cycle);
        _ring.Frames.Free(frame);
    }

    private static string FateOf(Frame echo) => echo.Kind switch
    {
        FrameKind.None => "scrubbed by",
        FrameKind.Done => "queued at",
        _ => echo.Crc == Crc.Good ? "refused by" : "found damaged by",
    };
}
