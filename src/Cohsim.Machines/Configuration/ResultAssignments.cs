using System.Text.Json;
using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>The settings recorded in a result file, so that it can be run again.</summary>
internal static class ResultAssignments
{
    public static List<Assignment> Read(string text, string file)
    {
        try
        {
            using var document = JsonDocument.Parse(
                text, new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            JsonElement root = document.RootElement;
            if (!root.TryGetProperty("settings", out JsonElement settings) || settings.ValueKind != JsonValueKind.Object)
                throw new InputException($"{file} has no \"settings\"; give a result written by --json, or a TOML machine file");
            if (root.TryGetProperty("formatVersion", out JsonElement version)
                && version.ToString() != $"{ResultJson.FormatVersion}")
            {
                throw new InputException(
                    $"{file} has formatVersion {Spelling.Quote(version.ToString())}, and this Cohsim reads "
                    + $"{ResultJson.FormatVersion}; run it with the version that wrote it");
            }

            return [.. Flatten(settings, "", file)];
        }
        catch (JsonException problem)
        {
            throw new InputException(
                $"{file}:{problem.LineNumber + 1}: the JSON is cut short or malformed; give a whole result written by --json",
                problem);
        }
        catch (InvalidOperationException problem)
        {
            throw new InputException($"{file}: a string in the JSON is not Unicode; give a result written by --json", problem);
        }
    }

    private static IEnumerable<Assignment> Flatten(JsonElement table, string prefix, string file) =>
        table.EnumerateObject().SelectMany(member => member.Value.ValueKind switch
        {
            JsonValueKind.Object => Flatten(member.Value, $"{prefix}{member.Name}.", file),
            JsonValueKind.Null => [new Assignment(prefix + member.Name, "none", file)],
            _ => [new Assignment(prefix + member.Name, member.Value.ToString(), file)],
        });
}
