namespace Cohsim.Experiments.Trials;

internal static class RingTrials
{
    public static IReadOnlyList<Trial> All { get; } = [];
}
