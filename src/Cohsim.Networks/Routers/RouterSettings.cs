using Cohsim.Engine;
using Cohsim.Networks.Stepping;

namespace Cohsim.Networks.Routers;

/// <summary>The settings of virtual-channel routers.</summary>
internal static class RouterSettings
{
    public static IReadOnlyList<Setting> All { get; } = [];

    public static SteppedNetwork Build(NetworkPlan plan) => throw plan.Settings.Refuse("that is not built yet", NetworkSettings.Model);
}
