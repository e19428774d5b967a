namespace Cohsim.Machines.Probes;

/// <summary>
/// Counts the copies that each write miss or upgrade meets. They are gone by the time it completes, and another writer may
/// get to them first, so a line's holders are followed for as long as any write waits for it.
/// </summary>
internal sealed class ContestedCopies(MemorySystem system)
{
    private readonly Dictionary<long, Contest> _contests = [];
    private readonly Stack<Contest> _spare = new();

    public void WriteBegan(long line)
    {
        if (!_contests.TryGetValue(line, out Contest? contest))
        {
            _contests[line] = contest = _spare.TryPop(out Contest? spare) ? spare : new();
            FindHolders(line, contest.Holders);
        }

        contest.Writes++;
    }

    public void ReadEnded(int core, long line) => _contests.GetValueOrDefault(line)?.Holders.Add(core);

    /// <returns>The other caches' copies that the write met.</returns>
    public int WriteEnded(int core, long line)
    {
        Contest contest = _contests[line];
        contest.Holders.Remove(core);
        int copies = contest.Holders.Count;
        if (--contest.Writes == 0)
        {
            _contests.Remove(line);
            _spare.Push(contest);
        }
        else
        {
            // The next writer may have taken this one's copy already.
            FindHolders(line, contest.Holders);
            contest.Holders.Add(core);
        }

        return copies;
    }

    private void FindHolders(long line, HashSet<int> holders)
    {
        holders.Clear();
        for (int core = 0; core < system.Caches.Length; core++)
        {
            if (system.Caches[core].Holds(line)) holders.Add(core);
        }
    }

    private sealed class Contest
    {
        public HashSet<int> Holders { get; } = [];

        public int Writes { get; set; }
    }
}
