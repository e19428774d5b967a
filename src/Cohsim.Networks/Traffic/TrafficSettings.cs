using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

/// <summary>The settings of synthetic traffic.</summary>
internal static class TrafficSettings
{
    public static IReadOnlyList<Setting> All { get; } = [];
}
