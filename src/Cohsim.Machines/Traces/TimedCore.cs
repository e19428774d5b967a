using Cohsim.Machines.Coherence;
using Cohsim.Machines.Cores;

namespace Cohsim.Machines.Traces;

/// <summary>
/// A core that goes through its records at its own pace. As <see cref="InOrderCore"/> does, it makes its hits ahead of
/// the event queue for as long as no message could tell the difference.
/// </summary>
internal sealed class TimedCore(ReplayRun run, CacheController cache, bool lockstep)
    : TraceCore(run, cache, run.System.Machine.Model.BuffersStores, observed: false)
{
    private TraceWindow _window = null!;
    private TraceRecord[] _records = [];
    private int _next, _end;

    /// <summary>The cycles in which it had an access to make that lay beyond the window.</summary>
    public long WindowWait { get; private set; }

    /// <summary>Gives the core its next records, once it has ended all before.</summary>
    /// <param name="window">Where to ask for more.</param>
    /// <param name="records">One or more.</param>
    /// <param name="from">The first cycle in which an access of these may begin.</param>
    public void Enter(TraceWindow window, ArraySegment<TraceRecord> records, long from)
    {
        (_window, _records, _next, _end) = (window, records.Array!, records.Offset, records.Offset + records.Count);

        // Computing does not wait for the window, or a core that starts late would be late twice over.
        Spend(Activity.Busy, Cycle);
        for (; _next < _end; _next++)
        {
            Approach(in _records[_next]);
            if (_records[_next].IsAccess) break;
            TryAlone(in _records[_next]);
        }

        if (Cycle < from)
        {
            Spend(Activity.Idle, Cycle);
            WindowWait += from - Cycle;
            Spend(Activity.Busy, Cycle = from);
        }

        TakeTurnIn(Cycle);
    }

    protected override void Turn()
    {
        if (IsBusy) IssueLine();
        else RunAhead();
    }

    protected override void LineEnded() => TakeTurnIn(Cycle);

    private void RunAhead()
    {
        long now = Cycle, horizon = Math.Clamp(Horizon(), now + 1, LastCycle);
        TraceRecord[] records = _records;
        for (int next = _next; next < _end; next++)
        {
            ref readonly TraceRecord record = ref records[next];
            Approach(in record);
            if (Cycle < horizon && TryAlone(in record)) continue;
            if (Cycle > now)
            {
                _next = next;
                TakeTurnIn(Cycle);
                return;
            }

            _next = next + 1;
            Begin(in record);
            IssueLine();
            return;
        }

        Spend(Activity.Idle, Cycle);
        _window.Leave(this);
    }

    // A draining store may evict any line, and a message that waits here may be let loose by any event.
    private long Horizon() => lockstep || Stores is { IsEmpty: false } || Cache.HoldsMessages
        ? 0
        : System.Clock.CycleFrom(Math.Min(Cache.NextIntervention, System.Events.QuietUntil + System.Lookahead));
}
