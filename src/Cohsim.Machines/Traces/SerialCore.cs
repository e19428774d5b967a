using System.Runtime.CompilerServices;
using Cohsim.Machines.Coherence;

namespace Cohsim.Machines.Traces;

/// <summary>A core that has the whole machine to itself for each of its records.</summary>
internal sealed class SerialCore(ReplayRun run, CacheController cache, Explanation? explanation)
    : TraceCore(run, cache, buffersStores: false, observed: explanation is not null)
{
    /// <summary>Performs a record on a quiet machine, and lets all of its messages arrive.</summary>
    /// <returns>The cycle in which the machine is quiet again.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Perform(in TraceRecord record, long cycle)
    {
        Cycle = cycle;
        if (!TryAlone(in record)) return PerformByLines(in record);
        RestAfter(cycle);

        // Replacement tells uses apart by their cycles, so even a fetch that hits has one of its own.
        return Math.Max(Cycle, record.IsAccess ? cycle + 1 : cycle);
    }

    protected override void Turn() => IssueLine();

    protected override void LineEnded() => Rest();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private long PerformByLines(in TraceRecord record)
    {
        Begin(in record);
        while (true)
        {
            long start = Cycle;
            explanation?.Begin(in record, Cache.Self.Tile);
            TakeTurnIn(start);
            Run.RunUntilQuiet();
            if (Cache.OldestOpen is not null) throw System.Deadlock()!;
            explanation?.End(Access);
            long quiet = Math.Max(Math.Max(Cycle, Now), start + 1);
            if (!IsBusy) return quiet;
            Cycle = quiet;
        }
    }
}
