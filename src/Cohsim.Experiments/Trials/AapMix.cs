using Cohsim.Engine;

namespace Cohsim.Experiments.Trials;

/// <summary>What the processors of an <see cref="AapLoad"/> do. Chances are percentages, for each cycle of a node.</summary>
internal sealed record AapMix
{
    public int Cycles { get; init; } = 20_000;

    /// <summary>The chance of a miss, while fewer than two are in flight.</summary>
    public int Misses { get; init; }

    /// <summary>The chance of a coherence operation, while none is in flight.</summary>
    public int Coherence { get; init; }

    /// <summary>The chance of a write.</summary>
    public int Writes { get; init; }

    /// <summary>Whether a miss is sent as four reads of one doubleword.</summary>
    public bool Split { get; init; }

    /// <summary>Whether writes go to other processors, and not to memories.</summary>
    public bool WritesToProcessors { get; init; }

    /// <summary>Whether node 0's processors flush to its memory without pause, and all writes go there.</summary>
    public bool Flush { get; init; }

    /// <summary>Reads words such as <c>misses=10</c> and <c>split</c>.</summary>
    /// <exception cref="InputException">One is unknown.</exception>
    public static AapMix Parse(IEnumerable<string> words) => words.Aggregate(new AapMix(), (mix, word) => word.Split('=') switch
    {
        ["cycles", var count] => mix with { Cycles = int.Parse(count) },
        ["misses", var chance] => mix with { Misses = int.Parse(chance) },
        ["coherence", var chance] => mix with { Coherence = int.Parse(chance) },
        ["writes", var chance] => mix with { Writes = int.Parse(chance) },
        ["split"] => mix with { Split = true },
        ["peers"] => mix with { WritesToProcessors = true },
        ["flush"] => mix with { Flush = true },
        _ => throw new InputException($"the trial aap-load does not know {Spelling.Quote(word)}"),
    });
}
