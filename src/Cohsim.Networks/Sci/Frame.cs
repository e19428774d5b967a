namespace Cohsim.Networks.Sci;

/// <summary>The claim of a send packet on its target's queue; in a busy echo, the one to try next.</summary>
internal enum Phase
{
    NoTry,
    DoTry,
    RetryA,
    RetryB,
}

internal enum FrameKind
{
    Send,

    /// <summary>The echo of a packet that was queued.</summary>
    Done,

    /// <summary>The echo of a packet that was refused.</summary>
    Busy,

    /// <summary>The scrubber's echo of a packet that no node took.</summary>
    None,
}

/// <summary>Stands for the check symbol. A stomped one is bad, and tells that the error has been logged.</summary>
internal enum Crc
{
    Good,
    Bad,
    Stomped,
}

/// <summary>One trip of a send packet or an echo on the ring.</summary>
internal sealed class Frame(int number)
{
    public const int EchoPairs = 2;

    /// <summary>A target that no node answers to.</summary>
    public const int Nobody = -1;

    public int Number => number;

    public bool IsLive { get; set; }

    public FrameKind Kind { get; set; }

    /// <summary>What it carries, or is the echo of.</summary>
    public Piece Piece { get; set; }

    public int Source { get; set; }

    public int Target { get; set; }

    public int Transaction { get; set; }

    public Phase Phase { get; set; }

    public Crc Crc { get; set; }

    /// <summary>Whether it has passed the scrubber.</summary>
    public bool IsOld { get; set; }

    public int Pairs { get; set; }

    /// <summary>How many of its pairs have been put on the ring, and how many taken off.</summary>
    public int Made { get; set; }

    public int Stripped { get; set; }

    public bool IsEcho => Kind != FrameKind.Send;

    public int NextPair() => Pair.Of(this, Made++);
}

/// <summary>The frames, which are reused.</summary>
internal sealed class FramePool
{
    private readonly List<Frame> _all = [];
    private readonly Stack<Frame> _spare = new();

    public IReadOnlyList<Frame> All => _all;

    public int Live => _all.Count - _spare.Count;

    public Frame Of(int pair) => _all[Pair.FrameOf(pair)];

    public Frame Send(in Piece piece, int source, int transaction, Phase phase) =>
        Take(FrameKind.Send, piece, source, piece.Target, transaction, phase);

    public Frame Echo(Frame send, FrameKind kind, Phase phase) =>
        Take(kind, send.Piece, send.Target, send.Source, send.Transaction, phase);

    public void Free(Frame frame)
    {
        frame.IsLive = false;
        _spare.Push(frame);
    }

    private Frame Take(FrameKind kind, in Piece piece, int source, int target, int transaction, Phase phase)
    {
        if (!_spare.TryPop(out Frame? frame)) _all.Add(frame = new(_all.Count));
        (frame.Kind, frame.Piece, frame.Source, frame.Target) = (kind, piece, source, target);
        (frame.Transaction, frame.Phase, frame.Crc, frame.IsOld) = (transaction, phase, Crc.Good, false);
        (frame.IsLive, frame.Pairs, frame.Made, frame.Stripped) = (true, frame.IsEcho ? Frame.EchoPairs : piece.Pairs, 0, 0);
        return frame;
    }
}
