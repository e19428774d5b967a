using System.Globalization;
using Cohsim.Engine;

namespace Cohsim.Networks.Hierarchies;

/// <summary>The depth of a buffer. The default value stands for <c>auto</c>.</summary>
/// <param name="Amount">Flits, or packets that carry a cache line.</param>
/// <param name="InLines">Which of the two.</param>
internal readonly record struct BufferSize(decimal Amount, bool InLines)
{
    private const string Auto = "auto", Line = "CL";
    private const int Most = 65_536;

    public static Setting<BufferSize> Declare(string key, string meaning) => new(
        key, "flits", meaning, default, () => $"{Auto}, 1 to {Most} flits, or packets with a line as in 0.25CL and 4CL", Parse,
        size => size.Amount == 0 ? Auto : $"{size.Amount:0.####}{(size.InLines ? Line : "")}");

    /// <summary>Rounded up to whole flits.</summary>
    public int Flits(int longestPacket, BufferSize whenAuto) =>
        Amount == 0 ? whenAuto.Flits(longestPacket, whenAuto) : (int)Math.Ceiling(Amount * (InLines ? longestPacket : 1));

    private static BufferSize Parse(string text)
    {
        text = text.Trim();
        if (text.Equals(Auto, StringComparison.OrdinalIgnoreCase)) return default;
        bool inLines = text.EndsWith(Line, StringComparison.OrdinalIgnoreCase);
        string number = inLines ? text[..^Line.Length].TrimEnd() : text;
        return decimal.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal amount)
            && amount is > 0 and <= Most && amount == Math.Round(amount, inLines ? 4 : 0)
            ? new(amount, inLines)
            : throw new FormatException($"write {Auto}, 1 to {Most} whole flits, or packets with a line as in 0.25CL and 4CL");
    }
}
