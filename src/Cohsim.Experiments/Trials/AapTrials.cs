namespace Cohsim.Experiments.Trials;

internal static class AapTrials
{
    public static IReadOnlyList<Trial> All { get; } = [];
}
