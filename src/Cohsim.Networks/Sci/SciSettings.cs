using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Sci;

/// <summary>The settings of the SCI ring.</summary>
internal static class SciSettings
{
    public static IReadOnlyList<Setting> All { get; } = [];

    public static SteppedNetwork Build(NetworkPlan plan) => throw plan.Settings.Refuse("that is not built yet", NetworkSettings.Model);
}
