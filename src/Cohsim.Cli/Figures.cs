namespace Cohsim.Cli;

/// <summary>Numbers as a person reads them at a glance.</summary>
internal static class Figures
{
    /// <summary>Three digits and a prefix: 950, 12.3 k, 1.00 M.</summary>
    public static string Short(double count) =>
        count < 999.5 ? $"{count:0}" : Scaled(count / 1e3, ["k", "M", "G", "T"]);

    /// <summary>Three digits and a unit: 12.5 ns, 3.20 ms, 1.50 s.</summary>
    public static string Time(double seconds) => Scaled(seconds * 1e9, ["ns", "us", "ms", "s"]);

    public static string Bytes(long bytes) =>
        bytes < 1024 ? $"{bytes} B" : Scaled(bytes / 1024.0, ["KB", "MB", "GB", "TB"], step: 1024);

    public static string Percent(double part, double whole) => $"{(whole == 0 ? 0 : 100 * part / whole):0.0}%";

    /// <summary>As on a stopwatch: 0:07, 12:30, 1:02:03.</summary>
    public static string Elapsed(double seconds)
    {
        long whole = (long)seconds;
        return whole < 3600 ? $"{whole / 60}:{whole % 60:00}" : $"{whole / 3600}:{whole / 60 % 60:00}:{whole % 60:00}";
    }

    private static string Scaled(double value, string[] units, int step = 1000)
    {
        int unit = 0;
        for (; value >= step - 0.5 && unit < units.Length - 1; unit++) value /= step;
        return $"{value.ToString(value >= 99.95 ? "0" : value >= 9.995 ? "0.0" : "0.00")} {units[unit]}";
    }
}
