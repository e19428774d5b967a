using Cohsim.Engine;

namespace Cohsim.Networks.Sci;

/// <summary>
/// The logic behind a link controller, and the one bus between them. It serves a frozen slot first, and otherwise the four
/// queues in turn.
/// </summary>
internal sealed class Host(SciNode node)
{
    // A transfer has a cycle for each word, and three for its command and acknowledgement. A register is one word.
    private const int Overhead = 3, PairsInWord = 2, RegisterWords = 1, Jobs = 4;

    // To free a frozen slot the host reads the error log, reads the slot's tag, and clears the log.
    private const int RegistersToThaw = 3;

    private static readonly Statistic
        Use = new("hostBusUse", "fraction", "The share of time in which the host bus of an SCI node is busy"),
        Resent = new("resent", "packets", "Packets of frozen slots that the host loaded again"),
        Discarded = new("discarded", "packets", "Second copies, and parts of dropped packets, that the host threw away");

    private readonly SciRing _ring = node.Ring;
    private readonly Clock _clock = node.Ring.Plan.Clock;
    private readonly Queue<Piece>[] _new = [new(), new()], _again = [new(), new()];
    private Transfer _transfer;
    private Slot? _frozen;
    private int _queue, _lastJob;
    private long _start, _end, _busy, _resent, _discarded;

    private enum Transfer
    {
        None,
        Load,
        Reload,
        Unload,
        Thaw,
    }

    /// <summary>The packets that are not yet in a send slot.</summary>
    public IEnumerable<Piece> Waiting => _again.Concat(_new).SelectMany(queue => queue);

    /// <summary>Whether the sink would not take a packet when it was last asked.</summary>
    public bool IsHeldUp { get; private set; }

    /// <summary>The least time for which a packet holds a bus.</summary>
    public static long LeastTime(SciDesign design) =>
        design.HostClock?.TimeOf(CyclesOf(Piece.LeastPairs / PairsInWord, design)) ?? 0;

    public void Add(in Piece piece) => _new[piece.Queue].Enqueue(piece);

    /// <summary>Ends the transfers that end within a cycle, and begins the next.</summary>
    /// <returns>The next cycle in which to run, unless a queue changes before.</returns>
    public long Run(long cycle)
    {
        while (_transfer != Transfer.None || Choose(cycle))
        {
            if (_end > _clock.TimeOf(cycle + 1)) return _clock.CycleFrom(_end) - 1;
            Finish(cycle);
        }

        return IsHeldUp ? cycle + 1 : EventQueue.Never;
    }

    public void Report(StatGroup stats, long cycles)
    {
        long now = _clock.TimeOf(cycles), ahead = Math.Max(0, _end - Math.Max(now, _start));
        stats.AddRatio(Use, _clock.CycleAt(_busy - ahead), cycles);
        stats.Add(Resent, _resent);
        stats.Add(Discarded, _discarded);
    }

    private static int CyclesOf(int words, SciDesign design) => words + Overhead + design.HostWaits;

    private bool Choose(long cycle)
    {
        IsHeldUp = false;
        for (_queue = 0; _queue < node.Sends.Length; _queue++)
        {
            if ((_frozen = node.Sends[_queue].Frozen) is not null)
                return Begin(Transfer.Thaw, RegisterWords, Math.Max(cycle, _frozen.Since), times: RegistersToThaw);
        }

        for (int turn = 1; turn <= Jobs; turn++)
        {
            int job = (_lastJob + turn) % Jobs;
            _queue = job / 2;
            if (!(job % 2 == 0 ? TryLoad(cycle) : TryUnload(cycle))) continue;
            _lastJob = job;
            return true;
        }

        return false;
    }

    private bool TryLoad(long cycle)
    {
        SendQueue queue = node.Sends[_queue];
        bool again = _again[_queue].Count > 0;
        return queue.HasRoom && (again ? _again : _new)[_queue].TryPeek(out Piece piece)
            && Begin(again ? Transfer.Reload : Transfer.Load, piece.Pairs / PairsInWord, Math.Max(cycle, queue.RoomSince));
    }

    private bool TryUnload(long cycle)
    {
        if (node.Receives[_queue].Count == 0) return false;
        (Piece piece, long since) = node.Receives[_queue].First;
        if (_ring.IsWelcome(piece)) return Begin(Transfer.Unload, piece.Pairs / PairsInWord, Math.Max(cycle, since));
        IsHeldUp = true;
        return false;
    }

    private bool Begin(Transfer transfer, int words, long earliest, int times = 1)
    {
        _transfer = transfer;
        if (_ring.Design.HostClock is not { } bus) return true;
        _start = Math.Max(_end, bus.TimeOf(bus.CycleFrom(_clock.TimeOf(earliest))));
        _end = _start + bus.TimeOf(times * CyclesOf(words, _ring.Design));
        _busy += _end - _start;
        return true;
    }

    private void Finish(long cycle)
    {
        Transfer transfer = _transfer;
        _transfer = Transfer.None;
        _ring.Moves(cycle);
        if (transfer == Transfer.Unload)
        {
            if (!_ring.HandOver(node.Receives[_queue].Remove(cycle), cycle)) _discarded++;
        }
        else if (transfer == Transfer.Thaw)
        {
            Piece piece = _frozen!.Piece;
            node.Sends[_queue].Free(_frozen, cycle);
            if (piece.Failures < _ring.Design.Resends) _again[_queue].Enqueue(piece with { Failures = piece.Failures + 1 });
            else _ring.GiveUp(piece, cycle);
        }
        else
        {
            Piece piece = (transfer == Transfer.Reload ? _again : _new)[_queue].Dequeue();
            if (transfer == Transfer.Reload) _resent++;
            _ring.Rouse(node.Number, cycle);
            node.Sends[_queue].Load(piece, cycle);
            if (_ring.Follows(piece)) _ring.Tell(piece, cycle, $"is loaded into a send slot of node {node.Number}");
        }
    }
}
