using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Aap;

/// <summary>The settings of the S-1 AAP's rings.</summary>
internal static class AapSettings
{
    public static IReadOnlyList<Setting> All { get; } = [];

    public static SteppedNetwork Build(NetworkPlan plan) => throw plan.Settings.Refuse("that is not built yet", NetworkSettings.Model);
}
