using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Verification.Checking;

namespace Cohsim.Experiments.Trials;

/// <summary>For Wang and others, "Exploit Temporal Locality of Shared Data in SRC Enabled CMP".</summary>
internal static class TokenTrials
{
    private static readonly Statistic Verified = new("verified", "", "1 if the whole search found no fault");

    public static IReadOnlyList<Trial> All { get; } =
        [new("check-two-caches", (settings, _, cancellation) => CheckTwoCaches(settings, cancellation))];

    private static StatGroup CheckTwoCaches(Settings settings, CancellationToken cancellation)
    {
        CheckRequest request = new() { Caches = 2, Search = new() { Cancellation = cancellation } };
        CheckResult result = Checker.Run(settings.Get(MachineSettings.ProtocolSetting), settings, request);
        StatGroup stats = new();
        stats.Add(Verified, result.Verdict == Verdict.Verified ? 1 : 0);
        return stats;
    }
}
