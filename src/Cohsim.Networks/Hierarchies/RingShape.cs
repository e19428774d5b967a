using System.Globalization;

namespace Cohsim.Networks.Hierarchies;

/// <summary>The branching factors of a ring hierarchy, leaf first, written as in <c>8x4x2</c>.</summary>
internal static class RingShape
{
    public const string Auto = "auto";

    private const int MostLevels = 10, MostChildren = 1024;

    /// <summary>The one spelling of a shape.</summary>
    /// <exception cref="FormatException">The text is none.</exception>
    public static string Spell(string text) =>
        text.Trim().Equals(Auto, StringComparison.OrdinalIgnoreCase) ? Auto : string.Join('x', Parse(text));

    /// <exception cref="FormatException">The text is no list of factors.</exception>
    public static int[] Parse(string text)
    {
        int[] factors = Array.ConvertAll(
            text.Split(['x', 'X', '×'], StringSplitOptions.TrimEntries),
            part => int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int factor) ? factor : 0);
        return factors.Length <= MostLevels && factors.All(factor => factor is > 0 and <= MostChildren)
            ? factors
            : throw new FormatException(
                $"write {Auto}, or up to {MostLevels} numbers from 1 to {MostChildren} with the local ring first, as in 8x4x2");
    }

    /// <summary>
    /// The sizes that Ravindran finds a ring can sustain: 8 nodes, then 5 rings, then 3 at each further level. The rings
    /// of a level are made as even as that allows.
    /// </summary>
    public static int[] Fit(int nodes)
    {
        List<int> factors = [];
        do
        {
            int rings = Over(nodes, factors.Count switch { 0 => 8, 1 => 5, _ => 3 });
            factors.Add(Over(nodes, rings));
            nodes = rings;
        }
        while (nodes > 1);
        return [.. factors];
    }

    /// <summary>How many nodes a shape holds, or <see cref="int.MaxValue"/> if that is less.</summary>
    public static int Room(int[] factors) =>
        factors.Aggregate(1, (room, factor) => (int)Math.Min((long)room * factor, int.MaxValue));

    private static int Over(int count, int size) => (count + size - 1) / size;
}
