using Cohsim.Guest.Linux.Futexes;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Reports;

/// <summary>Says where each thread is and what it waits for.</summary>
internal sealed class ThreadReport(GuestProcess process, Symbols symbols, Backtrace backtrace)
{
    /// <summary>A contended glibc mutex holds 2, and has its owner's id 8 bytes further.</summary>
    private const uint Contended = 2, OwnerOffset = 8;

    private readonly Dictionary<GuestThread, (int Owner, string Callers)> _findings = [];

    public bool HasInspected { get; private set; }

    public static string Title(GuestThread thread) => thread.Name == GuestProcess.FirstName
        ? $"thread {thread.Id}"
        : $"thread {thread.Id} \"{string.Concat(thread.Name.Select(letter => letter is >= ' ' and <= '~' ? letter : '?'))}\"";

    /// <summary>
    /// For when no thread can ever run again. Stacks and mutexes are in the caches, so each thread is lent a processor to
    /// read its own; by now that disturbs no measurement.
    /// </summary>
    public void Inspect()
    {
        HasInspected = true;
        foreach (GuestThread thread in process.Threads)
        {
            thread.Call.Errand = async sleeper =>
                _findings[sleeper] = (await FindOwner(sleeper.Waiter), await backtrace.Describe(sleeper));
            process.Scheduler.Rouse(thread);
        }
    }

    /// <summary>Threads that are alike in all but their ids share an entry, so the odd one stands out among a thousand.</summary>
    public string Describe() => string.Join('\n', process.Threads.GroupBy(thread => (thread.Name, State: State(thread))).Select(
        alike => $"{Title(alike.First())} {alike.Key.State}{Likewise([.. alike.Skip(1).Select(thread => thread.Id)])}"));

    private static string Likewise(int[] ids)
    {
        if (ids.Length == 0) return "";
        IEnumerable<string> runs = ids.Index().GroupBy(entry => entry.Item - entry.Index, entry => entry.Item)
            .Select(run => run.First() == run.Last() ? $"{run.First()}" : $"{run.First()}-{run.Last()}");
        return $"\n    likewise {(ids.Length == 1 ? "thread" : "threads")} {string.Join(", ", runs)}";
    }

    private string State(GuestThread thread) =>
        $"at pc {symbols.Describe(thread.Hart.Pc)} {Doing(thread)}{_findings.GetValueOrDefault(thread).Callers}";

    /// <returns>The id of the thread that holds the awaited lock, or 0.</returns>
    private async KernelTask<int> FindOwner(FutexWaiter waiter)
    {
        if (!waiter.IsQueued) return 0;
        bool namesOwner = waiter.Lock == waiter.Address || (waiter.Lock == 0 && (waiter.Expected & LockWord.HasWaiters) != 0);
        if (!namesOwner && (waiter.Lock != 0 || waiter.Expected != Contended)) return 0;
        uint? word = await waiter.Thread.Call.TryReadWord(waiter.Address + (namesOwner ? 0 : OwnerOffset));
        int owner = (int)((word ?? 0) & LockWord.OwnerMask);
        return process.HasIssued(owner) ? owner : 0;
    }

    private string Doing(GuestThread thread)
    {
        if (thread.Activity == Activity.Running) return $"runs on core {thread.Cpu.Index}";
        if (thread.Activity != Activity.Sleeping) return "waits for a core";
        string until = thread.Deadline switch
        {
            GuestTime.Never => "",
            >= GuestTime.End => ", until after the end of simulated time",
            _ => $", until {(double)thread.Deadline / GuestTime.PerSecond:0.#########} s",
        };
        return $"waits for {(thread.Waiter.IsQueued ? Futex(thread) : $"{thread.Call.Awaited} in {thread.Call.Name}")}{until}";
    }

    private string Futex(GuestThread thread)
    {
        ulong address = thread.Waiter.Address;
        if (process.Threads.FirstOrDefault(other => other.ClearOnExit == address) is { } joined)
            return $"{Title(joined)} to exit (a join)";
        int owner = _findings.GetValueOrDefault(thread).Owner;
        if (owner == 0) return $"the futex at {symbols.Describe(address)}";
        string holder = owner == thread.Id ? "it holds itself"
            : process.Find(owner) is { } holding ? $"{Title(holding)} holds"
            : $"thread {owner} held when it exited";
        return $"the mutex at {symbols.Describe(address)}, which {holder}";
    }
}
