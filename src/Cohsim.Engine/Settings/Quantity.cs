using System.Globalization;

namespace Cohsim.Engine;

/// <summary>
/// Numbers with units, as people write them. Every parser throws a <see cref="FormatException"/> whose message says what
/// to write in place of the text.
/// </summary>
internal static class Quantity
{
    private const string CountHint = "write a whole number, such as 16";
    private const string NumberHint = "write a whole number, such as 5000, 1_000_000, 1e9 or 10M";
    private const string SizeHint = "write a size in B, KB, MB, GB or TB, such as 32KB";
    private const string FrequencyHint = "write a frequency in Hz, kHz, MHz or GHz, such as 2GHz";
    private const string DurationHint = "write cycles, such as 12, or a time in ps, ns, us, ms or s, such as 140ns";

    /// <summary>A plain count. The last word of <paramref name="key"/> may follow it, as in <c>4 ways</c>.</summary>
    public static long ParseCount(string text, string key)
    {
        var (number, unit) = Split(text, CountHint);
        unit = WithoutNoun(unit, key);
        if (unit == "k" && number is > 0 and < 1_000_000)
            throw new FormatException($"'k' is ambiguous here; write {number * 1000:0} or {number * 1024:0}");
        return Scale(number, unit == "" ? 1 : 0, unit, "number", CountHint);
    }

    public static long ParseNumber(string text, string key) => ParseNumber(text, key, NumberHint);

    /// <summary>A positive number, or null for <c>none</c>.</summary>
    public static long? ParseLimit(string text, string key)
    {
        if (Spelling.Fold(text) is "none" or "unlimited" or "inf" or "infinite" or "off") return null;
        long limit = ParseNumber(text, key, NumberHint + ", or none");
        return limit > 0 ? limit : throw new FormatException("give 1 or more, or none for no limit");
    }

    public static long ParseSize(string text)
    {
        var (number, unit) = Split(text, SizeHint);
        long factor = Singular(unit) switch
        {
            "" or "b" or "byte" => 1,
            "k" or "ki" or "kb" or "kib" or "kbyte" or "kilobyte" or "kibibyte" => 1L << 10,
            "m" or "mi" or "mb" or "mib" or "mbyte" or "megabyte" or "mebibyte" => 1L << 20,
            "g" or "gi" or "gb" or "gib" or "gbyte" or "gigabyte" or "gibibyte" => 1L << 30,
            "t" or "ti" or "tb" or "tib" or "tbyte" or "terabyte" or "tebibyte" => 1L << 40,
            _ => 0,
        };
        return Scale(number, factor, unit, "number of bytes", SizeHint);
    }

    /// <summary>Bytes in a second: a size, with or without <c>/s</c>.</summary>
    public static long ParseBandwidth(string text)
    {
        int slash = text.LastIndexOf('/');
        if (slash < 0 || Spelling.Fold(text[(slash + 1)..]) is not ("s" or "sec" or "second")) return ParseSize(text);
        string size = text[..slash].TrimEnd();
        return size is [.., 'K' or 'M' or 'G' or 'T', 'b']
            ? throw new FormatException($"'{size[^2..]}/s' could be bits or bytes; give bytes, such as 16GB/s")
            : ParseSize(size);
    }

    public static long ParseFrequency(string text)
    {
        var (number, unit) = Split(text, FrequencyHint);
        long factor = unit switch
        {
            "" or "hz" or "hertz" => 1,
            "k" or "khz" or "kilohertz" => 1_000,
            "m" or "mhz" or "megahertz" => 1_000_000,
            "g" or "ghz" or "gigahertz" => 1_000_000_000,
            _ => 0,
        };
        return Scale(number, factor, unit, "number of hertz", FrequencyHint);
    }

    public static Duration ParseDuration(string text)
    {
        var (number, unit) = Split(text, DurationHint);
        if (Singular(unit) is "" or "c" or "cy" or "cyc" or "cycle" or "clk" or "clock")
            return new Duration(Scale(number, 1, unit, "number of cycles", DurationHint), IsTime: false);
        long factor = Singular(unit) switch
        {
            "ps" or "psec" or "picosecond" => 1,
            "ns" or "nsec" or "nanosecond" => 1_000,
            "us" or "usec" or "microsecond" => 1_000_000,
            "ms" or "msec" or "millisecond" => 1_000_000_000,
            "s" or "sec" or "second" => Clock.PicosecondsPerSecond,
            _ => 0,
        };
        long picoseconds = Scale(number, factor, unit, "number of picoseconds", DurationHint);
        return picoseconds >= 0 ? new Duration(picoseconds, IsTime: true) : throw new FormatException("give a time of 0 or more");
    }

    public static string FormatSize(long bytes) => Largest(bytes, 1024, ["B", "KB", "MB", "GB", "TB"]);

    public static string FormatFrequency(long hertz) => Largest(hertz, 1000, ["Hz", "kHz", "MHz", "GHz"]);

    public static string FormatDuration(Duration duration) =>
        duration.IsTime ? Largest(duration.Amount, 1000, ["ps", "ns", "us", "ms", "s"]) : duration.Amount.ToString();

    private static long ParseNumber(string text, string key, string hint)
    {
        var (number, unit) = Split(text, hint);
        long factor = WithoutNoun(unit, key) switch
        {
            "" => 1,
            "k" or "thousand" => 1_000,
            "m" or "million" => 1_000_000,
            "g" or "billion" => 1_000_000_000,
            "t" or "trillion" => 1_000_000_000_000,
            _ => 0,
        };
        return Scale(number, factor, unit, "number", hint);
    }

    /// <summary>The value in the largest unit that keeps it whole.</summary>
    private static string Largest(long value, int step, string[] units)
    {
        int unit = 0;
        for (; value != 0 && value % step == 0 && unit < units.Length - 1; unit++) value /= step;
        return value.ToString() + units[unit];
    }

    private static string Singular(string unit) => unit.Length > 3 && unit[^1] == 's' ? unit[..^1] : unit;

    private static string WithoutNoun(string unit, string key)
    {
        string noun = key[(key.AsSpan().LastIndexOfAny('.', '_', '-') + 1)..];
        if (unit.EndsWith(noun, StringComparison.Ordinal)) return unit[..^noun.Length];
        return noun.EndsWith('s') && unit == noun[..^1] ? "" : unit;
    }

    /// <summary>The number times its unit's factor, which is 0 for a unit that does not belong.</summary>
    private static long Scale(decimal number, long factor, string unit, string what, string hint)
    {
        if (factor == 0) throw new FormatException($"'{unit}' is not a unit for it; {hint}");
        if (number > (decimal)long.MaxValue / factor || number < (decimal)long.MinValue / factor)
            throw new FormatException($"it is too large; {hint}");
        decimal scaled = number * factor;
        return scaled == decimal.Truncate(scaled) ? (long)scaled : throw new FormatException($"it is not a whole {what}; {hint}");
    }

    private static (decimal Number, string Unit) Split(string text, string hint)
    {
        // U+2212 is the minus sign; U+00B5 and U+03BC are the two letters typed for micro.
        text = text.Trim().ToLowerInvariant().Replace('\u2212', '-').Replace('\u00b5', 'u').Replace('\u03bc', 'u');
        if (text is ['0', 'x' or 'o' or 'b', var digit, ..] && char.IsAsciiHexDigit(digit)) return (WithRadix(text, hint), "");

        int end = 0;
        for (int i = 0; i < text.Length; i++)
        {
            if (char.IsAsciiDigit(text[i])) end = i + 1;
        }

        string unit = Spelling.Fold(text[end..]);
        string digits = Ungroup(text[..end], hasUnit: unit != "");
        if (decimal.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number)) return (number, unit);
        bool huge = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out _);
        throw new FormatException($"it is {(huge ? "too large" : "not a number")}; {hint}");
    }

    /// <summary>A number that starts with 0x, 0o or 0b, as TOML allows.</summary>
    private static ulong WithRadix(string text, string hint)
    {
        try
        {
            return Convert.ToUInt64(text[2..].Replace("_", ""), text[1] switch { 'x' => 16, 'o' => 8, _ => 2 });
        }
        catch (Exception problem) when (problem is FormatException or OverflowException)
        {
            throw new FormatException($"it is {(problem is OverflowException ? "too large" : "not a number")}; {hint}", problem);
        }
    }

    /// <summary>Removes the marks between groups of digits, and refuses a mark that could as well be a decimal point.</summary>
    private static string Ungroup(string digits, bool hasUnit)
    {
        if (!hasUnit && digits.Length is >= 5 and <= 7 && digits[0] != '0' && digits.EndsWith(".000", StringComparison.Ordinal))
            throw new FormatException($"the point is ambiguous; write {digits[..^4]} or {digits[..^4]}000");
        string[] groups = digits.Replace("_", "").Split([',', '\'', '\u2019', ' ', '\u00a0', '\u2009', '\u202f']);
        if (groups.Length == 1) return groups[0];
        bool thousands = groups[0].Length is >= 1 and <= 3;
        for (int i = 1; i < groups.Length; i++) thousands &= groups[i].Length == 3;
        if (groups.Length == 2 && digits.Contains(',') && (hasUnit || !thousands))
            throw new FormatException($"the comma is ambiguous; write {groups[0]}.{groups[1]} or {groups[0]}{groups[1]}");
        return thousands ? string.Concat(groups) : digits;
    }
}
