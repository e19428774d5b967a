using Cohsim.Guest.Execution;

namespace Cohsim.Machines.Cores;

// The core's dealings with its store buffer.
internal sealed partial class InOrderCore
{
    // What to try again when a store has left.
    private Step _stepAfterWait;

    /// <returns>False if the access is to go to the cache.</returns>
    private bool ServeFromBuffer(StoreBuffer stores)
    {
        Offered offered = stores.Offer(_access, _port.Request.Ordering);
        if (offered == Offered.Waits)
        {
            AwaitBuffer(StallFor(_access.Operation, _port.Cycle));
        }
        else if (offered == Offered.Served)
        {
            Count(_access.Operation);
            Finish(_port.Cycle);
        }

        return offered != Offered.Passes;
    }

    private void ServeFence()
    {
        Ordering ordering = _port.Request.Ordering;
        if (Stores!.OfferFence(ordering) == Offered.Waits)
        {
            AwaitBuffer(Activity.SyncStall);
            return;
        }

        if ((ordering & Ordering.StoreFetch) != 0) _port.EmptyFetchBuffer();
        _port.Cycle++;
        Retire(0);
        Proceed();
    }

    /// <summary>The kernel sees a thread only when all its stores have been performed.</summary>
    private bool AwaitsEmptyBuffer()
    {
        if (Stores is not { IsEmpty: false }) return false;
        AwaitBuffer(Activity.WriteStall);
        return true;
    }

    private void AwaitBuffer(Activity stall)
    {
        RestartWatch(_port.Cycle);
        _time.Begin(stall, _port.Cycle);
        (_stepAfterWait, _step) = (_step, Step.AwaitingBuffer);
    }

    private void StoreLeftBuffer()
    {
        if (_step != Step.AwaitingBuffer) return;
        _recorder?.Waited(Index, _port.Cycle, _clock.CycleFrom(_events.Now));
        long since = _port.Cycle;
        Become(_stepAfterWait, Activity.Busy);
        Stores!.CountWait(_port.Cycle - since);
        _spin.Restart(_port.Cycle);
        ScheduleTick();
    }
}
