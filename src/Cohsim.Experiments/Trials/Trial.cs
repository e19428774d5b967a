using Cohsim.Engine;

namespace Cohsim.Experiments.Trials;

/// <summary>A measurement for a claim that is no plain run: a directed scenario, a model check or an analytical model.</summary>
/// <param name="Name">What a claims file calls it.</param>
/// <param name="Run">Takes the paper's preset and the words after the name. Equal inputs must give equal statistics.</param>
internal sealed record Trial(string Name, Func<Settings, IReadOnlyList<string>, CancellationToken, StatGroup> Run)
{
    private static IEnumerable<Trial> All =>
    [
        .. TrafficTrials.All, .. RingTrials.All, .. AapTrials.All, .. SciTrials.All, .. MultipathTrials.All,
        .. LinkedTrials.All,
        .. SlottedRingTrials.All, .. TokenTrials.All, .. PatchTrials.All,
    ];

    /// <exception cref="InputException">There is none.</exception>
    public static Trial Named(string name) => All.FirstOrDefault(trial => trial.Name == name)
        ?? throw new InputException(Spelling.Unknown("trial", name, All.Select(trial => trial.Name)));
}
