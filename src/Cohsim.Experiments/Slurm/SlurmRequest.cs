using System.Text.RegularExpressions;
using Cohsim.Engine;
using Cohsim.Experiments.Sweeps;
using Cohsim.Machines;

namespace Cohsim.Experiments.Slurm;

/// <summary>What each job asks of the cluster.</summary>
internal static partial class SlurmRequest
{
    [GeneratedRegex(@"^(([0-9]+-)?[0-9]+(:[0-9]+){0,2}|unlimited|infinite)$", RegexOptions.IgnoreCase)]
    private static partial Regex SlurmTime { get; }

    [GeneratedRegex(@"^([0-9]{1,6}(?:\.[0-9]{1,2})?)\s*(d|days?|h|hours?|m|min|minutes?|s|seconds?)$", RegexOptions.IgnoreCase)]
    private static partial Regex TimeWithUnit { get; }

    /// <summary>The options for <c>sbatch</c>.</summary>
    /// <param name="given">Finds the value of <c>partition</c>, <c>account</c>, <c>time</c> or <c>memory</c>.</param>
    /// <exception cref="InputException">A value cannot be one of these.</exception>
    public static List<string> Options(Func<string, Assignment?> given)
    {
        (string Key, string Option, Func<string, string> Read)[] all =
            [("partition", "partition", Name), ("account", "account", Name), ("time", "time", Time), ("memory", "mem", Memory)];
        return [.. all.Select(one => given(one.Key)?.Use(text => $"--{one.Option}={one.Read(text.Trim())}")).OfType<string>()];
    }

    private static string Name(string text) =>
        text == "" || text.Any(char.IsControl) ? throw new FormatException("give a name on one line") : text;

    private static string Time(string text)
    {
        if (SlurmTime.IsMatch(text)) return text;
        if (TimeWithUnit.Match(text) is not { Success: true, Groups: var parts })
            throw new FormatException("write minutes, HOURS:MINUTES:SECONDS, DAYS-HOURS, or a time such as 2h");
        int unit = char.ToLowerInvariant(parts[2].Value[0]) switch { 'd' => 86400, 'h' => 3600, 'm' => 60, _ => 1 };
        return $"{Math.Ceiling(decimal.Parse(parts[1].Value) * unit / 60):0}";
    }

    /// <summary>As for Slurm, a bare number is megabytes.</summary>
    private static string Memory(string text) =>
        text != "" && text.All(char.IsAsciiDigit) ? text + "M"
        : Quantity.ParseSize(text) is >= 1 << 20 and var bytes ? $"{((bytes - 1) >> 20) + 1}M"
        : throw new FormatException("it is too small; give a size such as 2GB");
}
