using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Verification.Stress;

internal enum StressVerdict
{
    Passed,

    /// <summary>A wrong value, a lost update or a missing rule.</summary>
    Violated,

    /// <summary>An access waits, and no message is in flight.</summary>
    Deadlock,

    /// <summary>Messages flow, and no access ends.</summary>
    Livelock,

    /// <summary>One core's operation does not end, while those of others do.</summary>
    Starvation,

    Interrupted,
}

/// <param name="Machine">The machine as it was run.</param>
/// <param name="Operations">How many were asked for.</param>
/// <param name="Lines">How many they shared.</param>
/// <param name="Verdict">What was found.</param>
/// <param name="Problem">The fault, if there was one, and its line's history.</param>
/// <param name="Stats">The operations, and the memory system's statistics.</param>
/// <param name="HostSeconds">How long the host took.</param>
internal sealed record StressResult(
    MachineSettings Machine, long Operations, int Lines, StressVerdict Verdict, string? Problem, StatGroup Stats,
    double HostSeconds)
{
    /// <summary>What the machine leaves out, such as atomic stores.</summary>
    public IReadOnlyList<string> Caveats { get; init; } = [];

    private string VerdictName => Spelling.Hyphenate($"{Verdict}");

    public string Text()
    {
        string model = Spelling.Hyphenate($"{Machine.Model.Consistency}");
        string cores = Machine.Cores == 1 ? "1 core" : $"{Machine.Cores} cores";
        string head = $"{VerdictName}: {Machine.Protocol.Name} on {cores} under {model}, seed {Machine.Seed}; "
            + $"{Stats.Count("operations"):N0} operations, {Stats.Count("checkedValues"):N0} values checked, "
            + $"{Stats.Count("network.messages"):N0} messages, {HostSeconds:0.0} s\n";
        head += string.Concat(Caveats.Select(caveat => $"{caveat}\n"));
        return Problem is null ? head : $"{head}{Problem}\nThe same command with -s seed={Machine.Seed} repeats this.\n";
    }

    public void WriteJson(Stream stream) => ResultJson.Write(stream, "stress", Machine.Values, HostSeconds, json =>
    {
        json.WriteNumber("operations", Operations);
        json.WriteNumber("lines", Lines);
        json.WriteString("verdict", VerdictName);
        json.WriteString("problem", Problem);
        ResultJson.WriteList(json, "notices", Caveats);
        json.WritePropertyName("stats");
        StatisticsJson.Write(json, Stats);
    });
}
