using System.Diagnostics;
using Cohsim.Engine;
using Cohsim.Guest.Linux;
using Cohsim.Machines;
using Cohsim.Machines.Caches;
using Cohsim.Machines.Cores;

namespace Cohsim.Verification.Stress;

/// <summary>
/// Random operations from every core on a few lines of the timed machine, after Wood, Gibson and Katz, "Verifying a
/// Multiprocessor Cache Controller Using Random Test Generation". Every load is checked as it is performed.
/// </summary>
internal sealed class StressRun
{
    public const int MostLines = 4096;

    private const int EventsBetweenPolls = 1 << 15;

    // A fair machine serves a core within a few operations of each other core, and in a few dozen events each.
    private const long PatienceInOperationsPerCore = 2000, PatienceInEventsPerCore = 100_000;

    // On a slow enough machine, a core that hits ends any number of operations during another's ordinary miss.
    private const long PatienceInMisses = 100;

    // A bus has an event in each of its cycles while a reservation is held, however long that is set to be.
    private const long PatienceInHolds = 100;

    private static readonly Statistic OperationCount = new(
        "operations", "operations", "Loads, stores, fetches, atomic operations and LR/SC loops that ended.");
    private static readonly Statistic CheckedCount = new("checkedValues", "accesses", "Values read and found right.");
    private static readonly Statistic Cycles = new("cycles", "cycles", "Simulated time.");
    private static readonly Statistic LongestWait = new(
        "longestWait", "operations", "The most operations that ended while one was open.");

    private readonly StressCore[] _cores;
    private readonly long _wanted;
    private long _begun;
    private long _longestWait;
    private long _eventsSinceProgress;
    private long _timeOfProgress;

    /// <exception cref="InputException">The settings make no machine.</exception>
    public StressRun(MachineSettings machine, long operations, int lines)
    {
        _wanted = operations;
        System = new(machine, check: true);
        Lines = ChooseLines(lines);
        Increments = new ulong[lines];
        _cores = [.. System.Caches.Select(cache => new StressCore(this, cache))];
    }

    public MemorySystem System { get; }

    /// <summary>Their physical addresses. The first word of each is a counter, which only atomic operations change.</summary>
    public ulong[] Lines { get; }

    /// <summary>For each line, how often its counter has been incremented.</summary>
    public ulong[] Increments { get; }

    /// <summary>The operations that have ended.</summary>
    public long Ended { get; private set; }

    /// <summary>Whether a core may begin another operation.</summary>
    public bool TryBegin() => _begun++ < _wanted;

    public void End(long endedWhenBegun)
    {
        _longestWait = Math.Max(_longestWait, Ended++ - endedWhenBegun);
        _timeOfProgress = System.Events.Now;
    }

    /// <param name="progress">Told many times a second how many operations have ended.</param>
    /// <param name="cancellation">Ends the run early.</param>
    public StressResult Run(Action<long>? progress = null, CancellationToken cancellation = default)
    {
        long start = Stopwatch.GetTimestamp();
        (StressVerdict Verdict, SimulationException? Problem)? ending = null;
        try
        {
            foreach (StressCore core in _cores) core.TakeTurnIn(0);
            while (ending is null)
            {
                ending = !RunSomeEvents() ? JudgeQuietMachine()
                    : cancellation.IsCancellationRequested ? (StressVerdict.Interrupted, null)
                    : JudgeProgress();
                progress?.Invoke(Ended);
            }
        }
        catch (SimulationException violation)
        {
            ending = (StressVerdict.Violated, violation);
        }

        (StressVerdict verdict, SimulationException? problem) = ending.Value;
        return new(System.Machine, _wanted, Lines.Length, verdict, problem?.Message, Report(),
            Stopwatch.GetElapsedTime(start).TotalSeconds)
        { Caveats = [.. System.Caveats, .. System.IdleSettings] };
    }

    // The lines have only two homes, so that they compete for room there too.
    private ulong[] ChooseLines(int count)
    {
        List<ulong> lines = [];
        while (lines.Count < count)
        {
            int odd = lines.Count % 2, home = odd * (System.Machine.Tiles - 1), lineBytes = System.Machine.LineBytes;
            ulong frame = System.AllocateFrame(toucher: home * System.Machine.ClusterSize, []);
            int before = lines.Count;
            lines.AddRange(Enumerable.Range(odd, IHardware.PageBytes / lineBytes)
                .Select(index => frame + (ulong)(index * lineBytes % IHardware.PageBytes))
                .Where(line => System.Addresses.HomeOf((long)(line >> System.Machine.LineShift)) == home)
                .Take(1));
            if (lines.Count == before) System.FreeFrame(frame);
        }

        return [.. lines];
    }

    /// <returns>False if no event is left.</returns>
    private bool RunSomeEvents()
    {
        long ended = Ended;
        int count = CacheDriver.RunEvents(System, _cores, EventsBetweenPolls);
        _eventsSinceProgress = Ended == ended ? _eventsSinceProgress + count : 0;
        return count == EventsBetweenPolls;
    }

    private (StressVerdict, SimulationException?)? JudgeProgress()
    {
        if (_cores.Where(core => core.IsBusy).MinBy(core => core.EndedWhenBegun) is not { } oldest) return JudgeLivelock(0);
        long waited = Ended - oldest.EndedWhenBegun;
        long cycles = System.Clock.CycleAt(System.Events.Now) - oldest.Begun;
        if (waited <= PatienceInOperationsPerCore * _cores.Length || cycles / PatienceInMisses <= System.MissLatencies.Longest)
            return JudgeLivelock(oldest.Line);
        return (StressVerdict.Starvation,
            System.ProtocolError($"starvation: {oldest} has waited while {waited:N0} other operations ended", oldest.Line));
    }

    private (StressVerdict, SimulationException?)? JudgeLivelock(long line)
    {
        if (_eventsSinceProgress <= PatienceInEventsPerCore * _cores.Length) return null;
        if ((System.Events.Now - _timeOfProgress) / PatienceInHolds <= System.Controllers.ReservationHold) return null;
        line = System.Caches.Select(cache => cache.OldestOpen?.Line).FirstOrDefault(open => open is not null) ?? line;
        return (StressVerdict.Livelock,
            System.ProtocolError($"livelock: no operation has ended in {_eventsSinceProgress:N0} events", line));
    }

    private (StressVerdict, SimulationException?) JudgeQuietMachine()
    {
        if (System.Deadlock() is { } deadlock) return (StressVerdict.Deadlock, deadlock);
        if (Array.Find(_cores, core => core.IsBusy || core.Stores is { IsEmpty: false }) is { } stuck)
        {
            return (StressVerdict.Deadlock,
                System.ProtocolError($"deadlock: nothing is under way, yet {stuck} or a store before it waits", stuck.Line));
        }

        for (int line = 0; line < Lines.Length; line++)
        {
            ulong counted = Access.ReadNumber(System.Checker!.Truth.Read(Lines[line], sizeof(ulong)));
            if (counted == Increments[line]) continue;
            throw System.ProtocolError(
                $"lost update: {Increments[line]} atomic increments left a counter at {counted}",
                (long)(Lines[line] >> System.Machine.LineShift));
        }

        return (StressVerdict.Passed, null);
    }

    private StatGroup Report()
    {
        StatGroup stats = new();
        stats.Add(OperationCount, Ended);
        stats.Add(CheckedCount, System.Checker!.Checked);
        stats.Add(LongestWait, _longestWait);
        stats.Add(Cycles, System.Clock.CycleAt(System.Events.Now));
        foreach (StressCore core in _cores) core.Report(stats);
        System.Report(stats, System.Events.Now);
        return stats;
    }
}
