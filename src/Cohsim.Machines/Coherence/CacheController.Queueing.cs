using Cohsim.Machines.Caches;

namespace Cohsim.Machines.Coherence;

// The way in for messages when the cache has an occupancy or a single queue, or when relays are timed.
internal abstract partial class CacheController
{
    private const int NoNetwork = -1;
    private const long NoLine = -1;

    private readonly Relays? _relays;
    private readonly int _singleQueue;
    private readonly bool _receivesPlainly;

    // The head of the single queue waits with its line's stalled messages, and the rest wait here.
    private readonly Queue<int> _behindHead = new();
    private long _headLine = NoLine;

    /// <summary>Null unless the cache has an occupancy.</summary>
    public Inbox? Inbox { get; }

    private bool IsHeadStalled => _headLine != NoLine && Lines.Find(_headLine) is var row and not LineTable.None
        && FrameOf(row).Stalled is { Any: true, Classes: var classes } && (classes >> _singleQueue & 1) != 0;

    private void Queue(int message)
    {
        if (message == Inbox?.Reminder) Inbox.Reminded();
        else if (Inbox is null || Pool[message].IsAlarm) ReceiveInTurn(message);
        else Inbox.Add(message);
    }

    private void ReceiveInTurn(int message)
    {
        long line = Pool[message].Line;
        Fabric.Arrived(message);
        _relays?.Arrived(message);
        if (Pool[message].IsAlarm || Fabric.ClassOf(Pool[message].Body.Kind) != _singleQueue)
        {
            Take(message);
        }
        else if (IsHeadStalled)
        {
            BeginWait(message);
            _behindHead.Enqueue(message);
        }
        else
        {
            TakeAsHead(message);
        }

        while (_behindHead.Count > 0 && !IsHeadStalled)
        {
            EndWait(_behindHead.Peek());
            TakeAsHead(_behindHead.Dequeue());
        }

        if (_relays is not null && !(Lines.Find(line) is var row and not LineTable.None && FrameOf(row).Asked))
            _relays.Settled(Self.Tile, line);
    }

    private void TakeAsHead(int message)
    {
        _headLine = Pool[message].Line;
        Take(message);
    }
}
