using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Hierarchies;

/// <summary>The settings of ring hierarchies.</summary>
internal static class RingSettings
{
    public static IReadOnlyList<Setting> All { get; } = [];

    public static SteppedNetwork Build(NetworkPlan plan) => throw plan.Settings.Refuse("that is not built yet", NetworkSettings.Model);
}
