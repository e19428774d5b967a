namespace Cohsim.Engine;

/// <summary>
/// Something the user may set. Each is declared once, as a static field beside the part that reads it; validation,
/// <c>cohsim list settings</c> and the reference page all come from that declaration.
/// </summary>
public abstract class Setting
{
    /// <summary>The value of a <see cref="Capacity"/> or a <see cref="CountOrAll"/> that has no bound.</summary>
    internal const long Infinite = -1;

    private protected Setting(string key, string unit, string meaning)
    {
        Key = key;
        Unit = unit;
        Meaning = meaning;
    }

    /// <summary>The dotted name, such as <c>l1d.size</c>.</summary>
    public string Key { get; }

    /// <summary>What the value is measured in; empty for plain numbers and names.</summary>
    public string Unit { get; }

    public string Meaning { get; }

    /// <summary>The default, as a user would write it.</summary>
    public string DefaultText => Format(DefaultValue);

    /// <summary>The values allowed, as a user would write them.</summary>
    public abstract string RangeText { get; }

    internal abstract object? DefaultValue { get; }

    /// <summary>The declared setting that this one stands in for, in a catalogue that offers more choices.</summary>
    internal Setting? Widens { get; private init; }

    /// <summary>A whole number of things.</summary>
    public static Setting<int> Count(string key, int @default, int min, int max, string meaning) =>
        new(key, "", meaning, @default, () => $"{min} to {max}",
            text => (int)Within(Quantity.ParseCount(text, key), min, max, Plain), value => Plain(value));

    /// <summary>A whole number that may be large; <c>k</c>, <c>M</c> and <c>G</c> are powers of 1000.</summary>
    public static Setting<long> Number(string key, long @default, long min, long max, string meaning) =>
        new(key, "", meaning, @default, () => $"{min} to {max}",
            text => Within(Quantity.ParseNumber(text, key), min, max, Plain), Plain);

    /// <summary>
    /// A number of bytes; <c>KB</c>, <c>MB</c> and <c>GB</c> are powers of 1024. If the key ends in <c>bandwidth</c> they
    /// are bytes in a second, and <c>/s</c> may follow.
    /// </summary>
    public static Setting<long> Size(string key, string @default, string min, string max, string meaning) =>
        Measured(key, "bytes", @default, min, max, meaning,
            key.EndsWith("bandwidth", StringComparison.Ordinal) ? Quantity.ParseBandwidth : Quantity.ParseSize,
            Quantity.FormatSize);

    /// <summary>A clock rate in hertz.</summary>
    public static Setting<long> Frequency(string key, string @default, string min, string max, string meaning) =>
        Measured(key, "hertz", @default, min, max, meaning, Quantity.ParseFrequency, Quantity.FormatFrequency);

    /// <summary>Cycles of the reader's clock (<c>12</c>), or a time (<c>140ns</c>).</summary>
    public static Setting<Duration> Duration(string key, string @default, int minCycles, int maxCycles, string meaning)
    {
        return new(key, "cycles or time", meaning, Parse(@default), () => $"{minCycles} to {maxCycles} cycles",
            Parse, Quantity.FormatDuration)
        { CycleRange = (minCycles, maxCycles) };

        Duration Parse(string text)
        {
            Duration duration = Quantity.ParseDuration(text);
            if (!duration.IsTime)
                Within(duration.Amount, minCycles, maxCycles, cycles => cycles == 1 ? "1 cycle" : $"{cycles} cycles");
            return duration;
        }
    }

    /// <summary>A positive count, or by default <c>none</c>, which reads as null.</summary>
    public static Setting<long?> Limit(string key, string meaning) =>
        new(key, "", meaning, null, () => "none, or 1 and up",
            text => Quantity.ParseLimit(text, key), value => value is { } count ? Plain(count) : "none");

    public static Setting<bool> Flag(string key, bool @default, string meaning) =>
        new(key, "", meaning, @default, () => "true, false",
            text => Spelling.Fold(text) switch
            {
                "true" or "yes" or "on" or "1" => true,
                "false" or "no" or "off" or "0" => false,
                _ => throw new FormatException("write true or false"),
            },
            value => value ? "true" : "false");

    /// <summary>One member of an enumeration; <c>FirstTouch</c> is spelt <c>first-touch</c>.</summary>
    public static Setting<TEnum> Choice<TEnum>(string key, TEnum @default, string meaning)
        where TEnum : struct, Enum
    {
        return new(key, "", meaning, @default, () => string.Join(", ", Names()),
            text => Enum.GetValues<TEnum>()[IndexOfName(text, Names())], value => Spelling.Hyphenate(value.ToString()));

        static string[] Names() => Array.ConvertAll(Enum.GetNames<TEnum>(), Spelling.Hyphenate);
    }

    /// <summary>One of a list of registered names.</summary>
    public static Setting<string> Name(string key, string @default, IReadOnlyList<string> names, string meaning) =>
        new(key, "", meaning, @default, () => string.Join(", ", names), text => names[IndexOfName(text, names)], name => name);

    public override string ToString() => Key;

    /// <summary>A <see cref="Size"/>, or the word <c>infinite</c>.</summary>
    internal static Setting<long> Capacity(string key, string @default, string min, string max, string meaning)
    {
        Setting<long> size = Size(key, @default, min, max, meaning);
        return new(key, size.Unit, meaning, (long)size.DefaultValue!, () => $"{size.RangeText}, or infinite",
            text => Spelling.Fold(text) is "infinite" or "inf" ? Infinite : (long)size.Parse(text)!,
            bytes => bytes == Infinite ? "infinite" : size.Format(bytes));
    }

    /// <summary>A <see cref="Count"/>, or the word <c>all</c>, which reads as <see cref="Infinite"/>.</summary>
    internal static Setting<long> CountOrAll(string key, int @default, int min, int max, string meaning) =>
        new(key, "", meaning, @default, () => $"{min} to {max}, or all",
            text => Spelling.Fold(text) == "all" ? Infinite : Within(Quantity.ParseCount(text, key), min, max, Plain),
            count => count == Infinite ? "all" : Plain(count));

    /// <summary>One of a list of things, chosen by name.</summary>
    internal static Setting<T> OneOf<T>(
        string key, string @default, IReadOnlyList<T> choices, Func<T, string> nameOf, string meaning, Setting<T>? widens = null)
    {
        string[] names = [.. choices.Select(nameOf)];
        return new(key, "", meaning, Parse(@default), () => string.Join(", ", names), Parse, nameOf)
        { Choices = choices, Widens = widens };

        T Parse(string text) => choices[IndexOfName(text, names)];
    }

    /// <exception cref="FormatException">Its message says what is wrong with the text and what to write.</exception>
    internal abstract object? Parse(string text);

    /// <summary>The one spelling of a value that results and messages use; it parses to the same value.</summary>
    internal abstract string Format(object? value);

    private static Setting<long> Measured(
        string key, string unit, string @default, string min, string max, string meaning,
        Func<string, long> parse, Func<long, string> format) =>
        new(key, unit, meaning, parse(@default), () => $"{format(parse(min))} to {format(parse(max))}",
            text => Within(parse(text), parse(min), parse(max), format), format);

    private static string Plain(long value) => value.ToString();

    private static long Within(long value, long min, long max, Func<long, string> format) =>
        value >= min && value <= max
            ? value
            : throw new FormatException(
                $"it is too {(value < min ? "small" : "large")}; give a value from {format(min)} to {format(max)}");

    private static int IndexOfName(string text, IReadOnlyList<string> names)
    {
        int index = Spelling.IndexOf(text, names);
        return index >= 0
            ? index
            : throw new FormatException(
                $"did you mean '{Spelling.Nearest(text, names)}'? The choices are {string.Join(", ", names)}");
    }
}

/// <summary>A setting whose values are of type <typeparamref name="T"/>.</summary>
public sealed class Setting<T> : Setting
{
    private readonly Func<string> _range;
    private readonly Func<string, T> _parse;
    private readonly Func<T, string> _format;

    internal Setting(
        string key, string unit, string meaning, T @default, Func<string> range, Func<string, T> parse, Func<T, string> format)
        : base(key, unit, meaning)
    {
        DefaultValue = @default;
        _range = range;
        _parse = parse;
        _format = format;
    }

    public override string RangeText => _range();

    internal override object? DefaultValue { get; }

    /// <summary>A duration's bounds, which a time can be held to only once its clock is known.</summary>
    internal (int Min, int Max) CycleRange { get; init; }

    /// <summary>The values allowed, for a setting made by <see cref="Setting.OneOf"/>.</summary>
    internal IReadOnlyList<T> Choices { get; init; } = [];

    internal override object? Parse(string text) => _parse(text);

    internal override string Format(object? value) => _format((T)value!);
}
