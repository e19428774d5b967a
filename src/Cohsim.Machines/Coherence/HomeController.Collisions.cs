using Cohsim.Machines.Caches;
using Cohsim.Machines.Engines;

namespace Cohsim.Machines.Coherence;

// What becomes of a request for a busy line when the tile has protocol engines: it is bounced, or passes one again later.
internal abstract partial class HomeController
{
    private int _replayed = LineTable.None;
    private long _handledBeforeReplay;

    /// <summary>Null unless the tile has protocol engines.</summary>
    public NodeController? Node { get; set; }

    public bool IsBusyWith(long line) => Lines.Find(line) is var row and not LineTable.None && RecordOf(row).Busy;

    /// <summary>Takes a request, unless its line is busy and it would have to wait.</summary>
    public bool TryReceive(int request)
    {
        if (!IsBusyWith(Pool[request].Line))
        {
            Receive(request);
            return true;
        }

        int row = RowFor(Pool[request].Line);
        if (!Handle(row, request)) return false;
        Pool.Free(request);
        SettleFrom(row);
        return true;
    }

    /// <summary>Gives the oldest of a line's buffered requests its turn.</summary>
    public void Replay(long line)
    {
        (_replayed, _handledBeforeReplay) = (RowFor(line), _occupancy.Handled);
        RecordOf(_replayed).ReplayDue = false;
        SettleFrom(_replayed);
        _replayed = LineTable.None;
    }

    // While the line is busy a request is tried at no cost, as the transaction may be waiting for it. So is one that has
    // waited for room, or others could take that again meanwhile.
    private bool AwaitsReplay(int row, int request)
    {
        ref HomeRecord record = ref RecordOf(row);
        record.Collided &= !record.Claiming;
        if (!record.Collided || record.Busy || !Pool[request].HasWaited) return false;
        if (_replayed == row && _occupancy.Handled == _handledBeforeReplay) return false;
        if (!record.ReplayDue) Node!.Replay(Lines.LineOf(row));
        return record.ReplayDue = true;
    }
}
