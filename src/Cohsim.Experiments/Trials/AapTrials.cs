using Cohsim.Engine;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Rings;

namespace Cohsim.Experiments.Trials;

/// <summary>The measurements of the S-1 AAP's rings.</summary>
internal static class AapTrials
{
    private static readonly Statistic
        Verified = new("verified", "checks", "Checks that proved order, freedom from deadlock and delivery"),
        Deadlocks = new("deadlocks", "checks", "Checks that found a deadlock"),
        Reorderings = new("reorderings", "checks", "Checks that found a command out of order"),
        States = new("states", "states", "States searched in all");

    public static IReadOnlyList<Trial> All { get; } =
    [
        new("aap-streams", (settings, _, _) => AapScenarios.Streams(settings)),
        new("aap-transit", (settings, _, _) => AapScenarios.Transit(settings)),
        new("aap-figure-7", (settings, _, _) => AapScenarios.FigureSeven(settings)),
        new("aap-load", (settings, words, cancellation) => AapLoad.Measure(settings, AapMix.Parse(words), cancellation)),
        new("aap-check", Check),
    ];

    /// <summary>Each word is a check, <c>PORTS[/QUEUE[/RESPONSES]]</c>, with the ports as for <c>cohsim check</c>.</summary>
    private static StatGroup Check(Settings settings, IReadOnlyList<string> words, CancellationToken cancellation)
    {
        StatGroup stats = new();
        foreach (string[] fields in words.Select(word => word.Split('/')))
        {
            RingResult result = RingChecker.Run(settings, new()
            {
                Ports = PortRole.ParseAll(fields[0]),
                Queue = fields.Length > 1 ? int.Parse(fields[1]) : 1,
                Responses = fields.Length > 2 ? int.Parse(fields[2]) : RingRequest.MostResponses,
                Starvation = false,
                Search = new() { Threads = 1, Cancellation = cancellation },
            });
            cancellation.ThrowIfCancellationRequested();
            if (result.Verdict == Verdict.Incomplete) throw new SimulationException($"the check is incomplete: {result.Problem}");
            stats.Add(Verified, result.Verdict == Verdict.Verified ? 1 : 0);
            stats.Add(Deadlocks, result.Counterexample?.Fault == RingFault.Deadlock ? 1 : 0);
            stats.Add(Reorderings, result.Counterexample?.Fault == RingFault.Order ? 1 : 0);
            stats.Add(States, result.States);
        }

        return stats;
    }
}
