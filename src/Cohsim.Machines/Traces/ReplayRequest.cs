namespace Cohsim.Machines.Traces;

/// <summary>What to replay, and in which order.</summary>
/// <param name="Traces">Files, folders, or <c>-</c> for <see cref="Input"/>.</param>
public sealed record ReplayRequest(IReadOnlyList<string> Traces)
{
    public const int UsualLookAhead = 1 << 20, MostLookAhead = 1 << 30;

    /// <summary>The name of the traces' format; null to detect it.</summary>
    public string? Format { get; init; }

    /// <summary>Whether each access and all of its messages end before the next begins.</summary>
    public bool Serial { get; init; }

    /// <summary>In a timed replay of one file for all cores: by how many of its records a core may be ahead of another.</summary>
    public int LookAhead { get; init; } = UsualLookAhead;

    /// <summary>Standard input. It is read once and left open.</summary>
    public Stream Input { get; init; } = Stream.Null;
}

/// <summary>How a replay is watched and stopped. None of this changes what is simulated.</summary>
public sealed record ReplayOptions
{
    /// <summary>Ends the replay early, with the statistics so far.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Hears each of <see cref="RunResult.Notices"/> as it arises.</summary>
    public Action<string>? Notice { get; init; }

    /// <summary>Told the cycles and the accesses so far, many times a second, on the simulating thread.</summary>
    public Action<long, long>? Progress { get; init; }

    /// <summary>Gets a table with a row for each access, some whole lines at a time. The replay must be serial.</summary>
    public Action<string>? Explain { get; init; }
}

/// <summary>One file of a replay.</summary>
/// <param name="Name">Its path.</param>
/// <param name="Format">The name of its format; null if it is empty.</param>
/// <param name="Core">The core that it drove; null if its lines name their cores.</param>
public sealed record ReplayedFile(string Name, string? Format, int? Core);

/// <param name="Run">As for a program: the outcome is <see cref="RunOutcome.Exited"/> if the traces were replayed whole.</param>
/// <param name="Files">What was read.</param>
public sealed record ReplayResult(RunResult Run, IReadOnlyList<ReplayedFile> Files);
