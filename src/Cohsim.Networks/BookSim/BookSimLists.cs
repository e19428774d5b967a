using System.Globalization;

namespace Cohsim.Networks.BookSim;

/// <summary>Reads BookSim's lists, such as <c>{{1,5}}</c>. Each method throws a <see cref="FormatException"/>.</summary>
internal static class BookSimLists
{
    /// <summary>The longest list of the greatest weights still has a sum that is an <see cref="int"/>.</summary>
    public const int MostWeight = 1_000_000, MostItems = 2048;

    /// <summary>A key's outer braces hold a value for each class of traffic, and one class is modelled.</summary>
    public static string OfOneClass(string text) => Items(text) is [string one]
        ? one
        : throw new FormatException(
            "that is a value for each of several classes, and one class is modelled; a mix of sizes is written {{1,5}}");

    public static int Whole(string text, int least, int most) =>
        int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int value)
        && value >= least && value <= most
            ? value
            : throw new FormatException($"only a whole number from {least} to {most} is modelled");

    public static int[] Wholes(string text, int least, int most) => [.. Items(text).Select(item => Whole(item, least, most))];

    /// <summary>The nodes of <c>hotspot(NODES)</c> or <c>hotspot({NODES,WEIGHTS})</c>; null for other traffic.</summary>
    public static Mix? HotSpots(string traffic)
    {
        if (traffic.Split('(') is not ["hotspot", [.. string inside, ')']]) return null;
        List<string> parts = Items(inside);
        int[] nodes = Wholes(parts[0], 0, int.MaxValue), weights = parts.Count > 1 ? Wholes(parts[1], 1, MostWeight) : [1];
        return parts.Count <= 2 && weights.Length <= nodes.Length && (nodes.Length > 1 || weights is [1])
            ? new(nodes, weights)
            : throw new FormatException(
                "BookSim reads that as the nodes and then their weights; for two nodes write hotspot({{1,2}})");
    }

    /// <summary>What lies between the outermost commas of a list; or, if it is no list, the text itself.</summary>
    private static List<string> Items(string text)
    {
        if (text is not ['{', ..]) return [text];
        List<string> items = [];
        for (int at = 1, start = 1, depth = 1; at < text.Length && depth > 0 && items.Count < MostItems; at++)
        {
            depth += text[at] switch { '{' => 1, '}' => -1, _ => 0 };
            if ((text[at], depth) is not ((',', 1) or ('}', 0))) continue;
            items.Add(text[start..at].Trim());
            start = at + 1;
            if (depth == 0 && start == text.Length) return items;
        }

        throw new FormatException($"write one list, of {MostItems} items at most, and close each of its braces");
    }
}
