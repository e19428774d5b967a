using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines;

/// <summary>The settings recorded in a result file, so that it can be run again.</summary>
internal static class ResultAssignments
{
    private static readonly JsonDocumentOptions Lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public static (JsonElement Result, List<Assignment> Settings) Read(
        string text, string file, IReadOnlyList<Protocol> protocols)
    {
        try
        {
            var root = JsonElement.Parse(text, Lenient);
            if (!root.TryGetProperty("settings", out JsonElement settings) || settings.ValueKind != JsonValueKind.Object)
                throw new InputException($"{file} has no \"settings\"; give a result written by --json, or a TOML machine file");
            if (root.TryGetProperty("formatVersion", out JsonElement version)
                && version.ToString() != $"{ResultJson.FormatVersion}")
            {
                throw new InputException(
                    $"{file} has formatVersion {Spelling.Quote(version.ToString())}, and this Cohsim reads "
                    + $"{ResultJson.FormatVersion}; run it with the version that wrote it");
            }

            if (root.TryGetProperty("booksim", out _))
                throw new InputException($"{file} holds BookSim's keys; run it again with 'cohsim net --booksim {file}'");
            RequirePlugins(root, file, protocols);
            return (root, [.. Flatten(settings, "", file)]);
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

    /// <summary>The value at a dotted path of a result, if this command wrote it.</summary>
    public static string? Field(JsonElement result, string command, string path)
    {
        JsonElement field = result;
        if (!field.TryGetProperty("command", out JsonElement writer) || writer.GetRawText() != $"\"{command}\"") return null;
        foreach (string name in path.Split('.'))
        {
            if (field.ValueKind != JsonValueKind.Object || !field.TryGetProperty(name, out field)) return null;
        }

        return field.ValueKind switch
        {
            JsonValueKind.Null => null,
            JsonValueKind.String => Decoded(field),
            _ => field.GetRawText(),
        };
    }

    /// <summary>A string that is not Unicode stays as it was written, for whoever reads it to refuse.</summary>
    private static string Decoded(JsonElement text)
    {
        try
        {
            return text.GetString()!;
        }
        catch (InvalidOperationException)
        {
            return text.GetRawText().Trim('"');
        }
    }

    // A plug-in is code, so only the command line may ask for one.
    private static void RequirePlugins(JsonElement root, string file, IReadOnlyList<Protocol> known)
    {
        foreach (JsonElement plugin in Items(root, "plugins"))
        {
            if (Items(plugin, "protocols").All(name => known.Any(protocol => protocol.Name == name.ToString()))) continue;
            string name = plugin.TryGetProperty("file", out JsonElement given) ? given.ToString() : "";
            throw new InputException($"{file} was made with the plug-in {Spelling.Quote(name)}; give it again with --plugin");
        }
    }

    private static JsonElement[] Items(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out JsonElement list)
            && list.ValueKind == JsonValueKind.Array
            ? [.. list.EnumerateArray()]
            : [];

    private static IEnumerable<Assignment> Flatten(JsonElement table, string prefix, string file) =>
        table.EnumerateObject().SelectMany(member => member.Value.ValueKind switch
        {
            JsonValueKind.Object => Flatten(member.Value, $"{prefix}{member.Name}.", file),
            JsonValueKind.Null => [new Assignment(prefix + member.Name, "none", file)],
            _ => [new Assignment(prefix + member.Name, member.Value.ToString(), file)],
        });
}
