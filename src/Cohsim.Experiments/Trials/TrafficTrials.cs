namespace Cohsim.Experiments.Trials;

internal static class TrafficTrials
{
    public static IReadOnlyList<Trial> All { get; } = [];
}
