namespace Cohsim.Verification.Litmus;

/// <summary>Ends a test's search from any depth.</summary>
internal sealed class SearchStopped(LitmusVerdict verdict, string cause, IReadOnlyList<string>? steps = null) : Exception(cause)
{
    public LitmusVerdict Verdict => verdict;

    public IReadOnlyList<string> Steps => steps ?? [];
}

/// <summary>Counts all that one test's search keeps, and so bounds its memory and its time.</summary>
internal sealed class StateBudget(long most, CancellationToken cancellation)
{
    public long Spent { get; private set; }

    /// <exception cref="SearchStopped">The budget is used up, or the search is cancelled.</exception>
    public void Spend(int states)
    {
        Spent += states;
        if (Spent > most)
            throw new SearchStopped(LitmusVerdict.Incomplete, $"it has more than {most} states; raise --max-states");
        if (cancellation.IsCancellationRequested) throw new SearchStopped(LitmusVerdict.Incomplete, "interrupted");
    }
}
