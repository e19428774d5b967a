namespace Cohsim.Verification.Search;

/// <summary>A system whose states are byte vectors and whose actions are numbers. Each thread has its own.</summary>
internal interface ISearchModel
{
    /// <summary>Gives the successors of a state, in an order that depends on nothing but the state.</summary>
    void Expand(ReadOnlySpan<byte> state, Successors successors);
}

internal sealed record SearchOptions
{
    /// <summary>The result does not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    public long MostStates { get; init; } = long.MaxValue;

    public long MostBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;

    /// <summary>What a later analysis will need for each state; it counts against <see cref="MostBytes"/>.</summary>
    public int SpareBytesPerState { get; init; }

    public Action<SearchProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}

internal readonly record struct SearchProgress(long States, long Waiting, int Depth, long Bytes);

internal enum SearchOutcome
{
    /// <summary>Every reachable state was expanded, and none failed.</summary>
    Exhausted,
    Failed,
    StateLimit,
    MemoryLimit,
    Cancelled,
}

/// <summary>A state that is wrong, or from which an action goes wrong. No failure is fewer steps from the start.</summary>
/// <param name="State">Its number.</param>
/// <param name="Action">Null if the state itself is wrong.</param>
internal readonly record struct SearchFailure(int State, int? Action);
