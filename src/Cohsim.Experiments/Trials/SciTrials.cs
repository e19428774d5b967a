namespace Cohsim.Experiments.Trials;

internal static class SciTrials
{
    public static IReadOnlyList<Trial> All { get; } = [];
}
