using System.Text.Json;

namespace Cohsim.Bench;

/// <summary>What repeated runs of one simulation came to.</summary>
/// <param name="Seconds">The median time of the whole process.</param>
/// <param name="PeakBytes">The highest peak of resident memory.</param>
/// <param name="Stats">The statistics, which every run gave alike.</param>
internal sealed record Measurement(double Seconds, long PeakBytes, JsonElement Stats)
{
    public long Count(params string[] path) => path.Aggregate(Stats, Member).GetInt64();

    private static JsonElement Member(JsonElement group, string name) => group.TryGetProperty(name, out JsonElement member)
        ? member
        : throw new BenchException($"cohsim's result has no statistic '{name}'; use a cohsim built from this checkout");
}
