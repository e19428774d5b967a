using Cohsim.Machines.Coherence;
using Cohsim.Machines.Cores;

namespace Cohsim.Machines.Traces;

/// <summary>A core that has the whole machine to itself for each of its records.</summary>
internal sealed class SerialCore(ReplayRun run, CacheController cache, Explanation? explanation)
    : TraceCore(run, cache, buffersStores: false, observed: explanation is not null)
{
    /// <summary>Performs a record on a quiet machine, and lets all of its messages arrive.</summary>
    /// <returns>The cycle in which the machine is quiet again.</returns>
    public long Perform(in TraceRecord record, long cycle)
    {
        Spend(Activity.Busy, Cycle = cycle);
        if (!TryAlone(in record)) return PerformByLines(in record);
        Rest();

        // Replacement tells uses apart by their cycles, so even a fetch that hits has one of its own.
        return Math.Max(Cycle, record.IsAccess ? cycle + 1 : cycle);
    }

    protected override void Turn() => IssueLine();

    protected override void LineEnded() => Rest();

    private long PerformByLines(in TraceRecord record)
    {
        Begin(in record);
        while (true)
        {
            long start = Cycle;
            explanation?.Begin(in record, Cache.Self.Tile);
            TakeTurnIn(start);
            Run.RunUntilQuiet();
            explanation?.End(Access);
            long quiet = Math.Max(Math.Max(Cycle, Now), start + 1);
            if (!IsBusy) return quiet;
            Cycle = quiet;
        }
    }
}
