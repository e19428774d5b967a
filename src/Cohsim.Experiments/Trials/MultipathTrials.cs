namespace Cohsim.Experiments.Trials;

internal static class MultipathTrials
{
    public static IReadOnlyList<Trial> All { get; } = [];
}
