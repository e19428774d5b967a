namespace Cohsim.Machines;

/// <summary>How a run is watched and stopped. None of this changes what is simulated.</summary>
public sealed record RunOptions
{
    /// <summary>Ends the run early, with the statistics so far.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Hears each of <see cref="RunResult.Notices"/> as it arises.</summary>
    public Action<string>? Notice { get; init; }

    /// <summary>Called many times a second, on the simulating thread.</summary>
    public Action<RunProgress>? Progress { get; init; }

    public LogOptions? Log { get; init; }

    /// <summary>Where the cores' accesses are recorded.</summary>
    internal TraceFile? Trace { get; init; }

    /// <summary>Where the network's packets are recorded.</summary>
    internal TraceFile? Packets { get; init; }
}

public readonly record struct RunProgress(long Cycles, long Instructions);

[Flags]
public enum LogEvents
{
    None = 0,
    Instructions = 1,
    SystemCalls = 2,
    Messages = 4,
}

/// <summary>Which events to write as text. An event must pass every filter.</summary>
public sealed record LogOptions(TextWriter Writer)
{
    public LogEvents Events { get; init; } = LogEvents.Instructions | LogEvents.SystemCalls | LogEvents.Messages;

    /// <summary>The cores whose instructions and calls, and whose caches' messages, are wanted; null for all.</summary>
    public IReadOnlySet<int>? Cores { get; init; }

    /// <summary>
    /// The virtual addresses that an instruction must stand at or touch, or a message's line overlap; null for all.
    /// </summary>
    public (ulong First, ulong Last)? Addresses { get; init; }

    public long FromCycle { get; init; }

    /// <summary>The last cycle that is logged.</summary>
    public long UntilCycle { get; init; } = long.MaxValue;
}
