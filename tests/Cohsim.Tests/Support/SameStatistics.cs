using Cohsim.Machines;

namespace Cohsim.Tests.Support;

internal static class SameStatistics
{
    /// <summary>Fails with the first few statistics in which two runs differ.</summary>
    public static void Assert(RunResult expected, RunResult actual, string context)
    {
        string[] differences =
        [
            .. expected.Stats.Values().Append((Path: "total instructions", Value: expected.TotalInstructions))
                .Zip(actual.Stats.Values().Append((Path: "total instructions", Value: actual.TotalInstructions)))
                .Where(pair => pair.First != pair.Second)
                .Take(6)
                .Select(pair => $"{pair.First.Path}: {pair.First.Value} and {pair.Second.Value}"),
        ];
        Xunit.Assert.True(differences.Length == 0, $"{context}\n{string.Join('\n', differences)}");
        Xunit.Assert.Equal((expected.Outcome, expected.TotalCycles), (actual.Outcome, actual.TotalCycles));
    }
}
