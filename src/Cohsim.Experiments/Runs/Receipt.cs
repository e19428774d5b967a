using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Cohsim.Experiments.Runs;

/// <summary>What is stored beside a result to tell whether it is whole and still holds.</summary>
/// <param name="Status">How the job ended.</param>
/// <param name="Reason">Why it failed, or null.</param>
/// <param name="Job">The job's description.</param>
/// <param name="Seen">What the run learnt about the host's files.</param>
/// <param name="ResultHash">Of the result's JSON.</param>
internal sealed record Receipt(JobStatus Status, string? Reason, JsonNode Job, IReadOnlyList<Observation> Seen, string ResultHash)
{
    /// <summary>The hash of the JSON on a line, and then the JSON.</summary>
    public string ToText()
    {
        string json = JsonSerializer.Serialize(this, ReceiptJson.Default.Receipt) + "\n";
        return $"{Fingerprint.Of(json)}\n{json}";
    }

    /// <returns>Null if the text is damaged.</returns>
    public static Receipt? Parse(string text) =>
        text.Split('\n', 2) is [var hash, var json] && hash == Fingerprint.Of(json)
            ? JsonSerializer.Deserialize(json, ReceiptJson.Default.Receipt)
            : null;
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, UseStringEnumConverter = true, WriteIndented = true, NewLine = "\n")]
[JsonSerializable(typeof(Receipt))]
internal sealed partial class ReceiptJson : JsonSerializerContext;
