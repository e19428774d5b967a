using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Networks.Traffic;

namespace Cohsim.Machines;

/// <summary>A tree of statistics as JSON: groups are objects, lists are arrays, and counts and ratios are numbers.</summary>
internal static class StatisticsJson
{
    public static void Write(Utf8JsonWriter json, StatGroup group)
    {
        json.WriteStartObject();
        if (group.Label is { } label) json.WriteString("name", label);
        foreach (StatNode member in group.Members)
        {
            json.WritePropertyName(member.Name);
            switch (member)
            {
                case StatNode.Counter { Statistic.Unit: TrafficStatistics.Flag } flag:
                    json.WriteBooleanValue(flag.Count != 0);
                    break;
                case StatNode.Counter counter: json.WriteNumberValue(counter.Count); break;
                case StatNode.Ratio ratio: json.WriteNumberValue(ratio.Value); break;
                case StatNode.Distribution distribution: Write(json, distribution.Histogram); break;
                case StatNode.Branch branch: Write(json, branch.Group); break;
                case StatNode.Series series:
                    json.WriteStartArray();
                    foreach (StatGroup item in series.Items) Write(json, item);
                    json.WriteEndArray();
                    break;
            }
        }

        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, Histogram histogram)
    {
        json.WriteStartObject();
        json.WriteNumber("count", histogram.Count);
        json.WriteNumber("sum", histogram.Sum);
        json.WriteNumber("mean", histogram.Mean);
        json.WriteNumber("p50", histogram.Percentile(50));
        json.WriteNumber("p90", histogram.Percentile(90));
        json.WriteNumber("p99", histogram.Percentile(99));

        // On one line: indented, the buckets would be most of the file.
        json.WritePropertyName("buckets");
        json.WriteRawValue(
            $"[{string.Join(", ", histogram.Buckets().Select(bucket => $"[{bucket.From}, {bucket.To}, {bucket.Count}]"))}]",
            skipInputValidation: true);
        json.WriteEndObject();
    }
}
