using System.Text.Json;

namespace Cohsim.Experiments.Runs;

/// <summary>A result's JSON, read by dotted paths.</summary>
internal sealed class ResultDocument(byte[] json)
{
    public JsonElement Root { get; } = JsonElement.Parse(json);

    /// <summary>
    /// A number under <c>stats</c>, such as <c>cycles</c>, <c>cores[3].l1d.reads</c> or, by an item's name,
    /// <c>network.kinds[GetS].bytes</c>; null if this machine has none. A flag is 0 or 1.
    /// </summary>
    public double? Statistic(string path) => Find("stats." + path) switch
    {
        { ValueKind: JsonValueKind.Number } number => number.GetDouble(),
        { ValueKind: JsonValueKind.True } => 1,
        { ValueKind: JsonValueKind.False } => 0,
        _ => null,
    };

    /// <summary>Any field, such as <c>wholeRun.cycles</c> or <c>settings.l1d.size</c>; null if there is none.</summary>
    public JsonElement? Find(string path) => Find(Root, path);

    private static JsonElement? Find(JsonElement element, ReadOnlySpan<char> path)
    {
        if (path is ['.', ..]) path = path[1..];
        if (path.IsEmpty) return element;
        if (element.ValueKind == JsonValueKind.Array && path[0] == '[' && path.IndexOf(']') is > 0 and int close)
            return Item(element, path[1..close].ToString()) is { } item ? Find(item, path[(close + 1)..]) : null;
        if (element.ValueKind != JsonValueKind.Object) return null;

        // The keys of settings have dots in them.
        if (element.TryGetProperty(path, out JsonElement whole)) return whole;
        return path.IndexOfAny('.', '[') is > 0 and int end && element.TryGetProperty(path[..end], out JsonElement member)
            ? Find(member, path[end..])
            : null;
    }

    private static JsonElement? Item(JsonElement list, string which)
    {
        if (int.TryParse(which, out int index)) return index >= 0 && index < list.GetArrayLength() ? list[index] : null;
        foreach (JsonElement item in list.EnumerateArray())
        {
            if (item.ValueKind == JsonValueKind.Object && item.TryGetProperty("name", out JsonElement name)
                && which.Equals(name.ToString(), StringComparison.OrdinalIgnoreCase))
                return item;
        }

        return null;
    }
}
