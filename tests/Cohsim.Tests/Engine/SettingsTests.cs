using Cohsim.Engine;
using CsCheck;

namespace Cohsim.Tests.Engine;

public class SettingsTests
{
    private static readonly Setting<int> Ways = Setting.Count("l1d.ways", 4, 1, 4096, "Ways");
    private static readonly Setting<long> Seed = Setting.Number("seed", 1, long.MinValue, long.MaxValue, "Seed");
    private static readonly Setting<long> Size = Setting.Size("l1d.size", "32KB", "1B", "4TB", "Capacity");
    private static readonly Setting<long> Bandwidth = Setting.Size("memory.bandwidth", "1GB", "1MB", "1TB", "Bandwidth");
    private static readonly Setting<long> Rate = Setting.Frequency("clock", "2GHz", "1Hz", "100GHz", "Rate");
    private static readonly Setting<Duration> Latency = Setting.Duration("memory.latency", "50ns", 1, 100_000, "Delay");
    private static readonly Setting<long?> Limit = Setting.Limit("run.max_cycles", "Limit");
    private static readonly Setting<bool> Check = Setting.Flag("run.check", false, "Check");
    private static readonly Setting<Placement> Homes = Setting.Choice("homes", Placement.Interleaved, "Homes");
    private static readonly Setting<string> Protocol = Setting.Name("protocol", "dir-mesi", ["dir-msi", "dir-mesi"], "Protocol");
    private static readonly Settings Defaults = new([Ways, Seed, Size, Rate, Latency, Limit, Check, Homes, Protocol]);

    private enum Placement
    {
        Interleaved,
        FirstTouch,
    }

    [Theory]
    [InlineData("32KB", 32_768)]
    [InlineData("32 KiB", 32_768)]
    [InlineData("32k", 32_768)]
    [InlineData(" 32\u00a0Kilobytes ", 32_768)]
    [InlineData("32 KBytes", 32_768)]
    [InlineData("32,768", 32_768)]
    [InlineData("32_768 bytes", 32_768)]
    [InlineData("0x8000", 32_768)]
    [InlineData("0o100000", 32_768)]
    [InlineData("0b1000000", 64)]
    [InlineData("0.5MB", 524_288)]
    [InlineData("2 gib", 2_147_483_648)]
    public void Sizes_are_read_in_any_spelling(string text, long bytes) => Assert.Equal(bytes, Read(Size, text));

    [Theory]
    [InlineData("16GB")]
    [InlineData("16GB/s")]
    [InlineData("16 gib / SEC")]
    public void A_bandwidth_may_be_written_per_second(string text) => Assert.Equal(16L << 30, Bandwidth.Parse(text));

    [Theory]
    [InlineData("16Gb/s", "bits or bytes")]
    [InlineData("16B/cycle", "not a unit")]
    public void A_bandwidth_in_other_terms_is_refused(string text, string reason) =>
        Assert.Contains(reason, Assert.Throws<FormatException>(() => Bandwidth.Parse(text)).Message);

    [Theory]
    [InlineData("500MHz", 500_000_000)]
    [InlineData("2 GHZ", 2_000_000_000)]
    [InlineData("33.3 megahertz", 33_300_000)]
    [InlineData("2e9", 2_000_000_000)]
    public void Frequencies_are_read_in_any_spelling(string text, long hertz) => Assert.Equal(hertz, Read(Rate, text));

    [Theory]
    [InlineData("12", 12)]
    [InlineData("12 Cycles", 12)]
    [InlineData("140ns", 280)]
    [InlineData("140.1 ns", 281)]
    [InlineData("1ps", 1)]
    [InlineData("1.5us", 3000)]
    [InlineData("1.5\u00b5s", 3000)]
    [InlineData("1.5 \u039cS", 3000)]
    [InlineData("2 microseconds", 4000)]
    public void Times_round_up_to_whole_cycles(string text, long cyclesAt2GHz) =>
        Assert.Equal(cyclesAt2GHz, Defaults.With(Latency.Key, text).Cycles(Latency, new Clock(500)));

    [Theory]
    [InlineData("1_000_000", 1_000_000L)]
    [InlineData("1,000,000", 1_000_000L)]
    [InlineData("1e9", 1_000_000_000L)]
    [InlineData("10M", 10_000_000L)]
    [InlineData("2.5 million cycles", 2_500_000L)]
    [InlineData("None", null)]
    public void Limits_count_in_powers_of_ten(string text, long? count) => Assert.Equal(count, Read(Limit, text));

    [Fact]
    public void Names_ignore_case_and_separators()
    {
        Assert.Equal(Placement.FirstTouch, Read(Homes, "First_Touch"));
        Assert.Equal("first-touch", Defaults.With("HOMES", "FIRSTTOUCH").Text(Homes));
        Assert.Equal("dir-msi", Read(Protocol, "DIR\u2013MSI"));
        Assert.Equal(7, Defaults.With("Run.Max-Cycles", "7").Get(Limit));
        Assert.True(Read(Check, "TRUE"));
        Assert.Equal(8, Read(Ways, "8-way"));
    }

    [Theory]
    [InlineData("l1d.sise", "1KB", "my.toml:7: unknown setting 'l1d.sise'; did you mean 'l1d.size'?")]
    [InlineData("max_cycles", "1", "did you mean 'run.max_cycles'?")]
    [InlineData("protocol", "dir-mesy", "did you mean 'dir-mesi'?")]
    [InlineData("l1d.ways", "0", "my.toml:7: l1d.ways cannot be '0': it is too small; give a value from 1 to 4096")]
    [InlineData("l1d.ways", "4294967300", "too large")]
    [InlineData("l1d.ways", "2.5", "not a whole number")]
    [InlineData("l1d.ways", "4k", "write 4000 or 4096")]
    [InlineData("l1d.ways", "", "has no value")]
    [InlineData("l1d.ways", "four", "not a number")]
    [InlineData("l1d.ways", "1 2", "not a number")]
    [InlineData("l1d.size", "2GHz", "'ghz' is not a unit")]
    [InlineData("l1d.size", "1e40KB", "too large")]
    [InlineData("l1d.size", "9999999999TB", "too large")]
    [InlineData("l1d.size", "-32KB", "too small")]
    [InlineData("l1d.size", "1,500KB", "write 1.500 or 1500")]
    [InlineData("clock", "2,5GHz", "write 2.5 or 25")]
    [InlineData("memory.latency", "0", "from 1 cycle to 100000 cycles")]
    [InlineData("memory.latency", "-1ns", "0 or more")]
    [InlineData("run.max_cycles", "0", "or none")]
    [InlineData("run.max_cycles", "1.000", "write 1 or 1000")]
    [InlineData("run.check", "-1", "true or false")]
    [InlineData("run.check", "\e[2J", "\\x1b[2J")]
    public void Bad_values_get_the_cause_and_the_cure(string key, string value, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Defaults.With(key, value, "my.toml:7")).Message);

    [Fact]
    public void A_time_is_held_to_its_range_in_cycles()
    {
        Settings settings = Defaults.With(Latency.Key, "1ms", "--set");
        Assert.Equal(1000, settings.Cycles(Latency, Clock.FromHertz(1_000_000)));
        string message = Assert.Throws<InputException>(() => settings.Cycles(Latency, new Clock(500))).Message;
        Assert.StartsWith("memory.latency = 1ms (--set): that is 2000000 cycles", message);
    }

    [Fact]
    public void A_refusal_names_each_value_and_its_origin() => Assert.Equal(
        "l1d.size = 1KB (a.toml:3), l1d.ways = 4 (default): too few sets",
        Defaults.With(Size.Key, "1024", "a.toml:3").Refuse("too few sets", Size, Ways).Message);

    [Fact]
    public void Only_the_users_unread_changes_are_reported()
    {
        Settings changed = Defaults.With(Ways.Key, "8").AsPreset()
            .With(Size.Key, "1KB", "--set").With(Seed.Key, "2").With(Check.Key, "false");
        changed.Get(Size);
        Settings settings = changed.Tracked();
        settings.Get(Seed);
        settings.Text(Size);
        Assert.Equal(["l1d.size = 1KB (--set) has no effect on this machine"], settings.Unread());
    }

    [Fact]
    public void A_key_cannot_be_declared_twice_or_read_undeclared()
    {
        Setting<bool> twin = Setting.Flag("run.check", true, "Another");
        Assert.Throws<ArgumentException>(() => new Settings([Check, twin]));
        Assert.Throws<InvalidOperationException>(() => Defaults.Get(twin));
    }

    [Fact]
    public void Written_values_read_back_the_same() =>
        Gen.Select(Gen.Long[1, 4000], Gen.Int[0, 3], Gen.Long).Sample((number, power, seed) =>
        {
            long bytes = number << (10 * power), round = number * (long)Math.Pow(100, power);
            Assert.Equal(bytes, Read(Size, Quantity.FormatSize(bytes)));
            Assert.Equal(round, Read(Rate, Quantity.FormatFrequency(round)));
            Assert.Equal(new Duration(round, true), Read(Latency, new Duration(round, true).ToString()));
            Assert.Equal(seed, Read(Seed, $"{seed}"));
        });

    [Fact]
    public void Any_text_is_either_read_or_refused_with_a_message() =>
        Gen.Select(Gen.OneOfConst([.. Defaults.Catalogue]), Gen.String[Gen.Char["0199.,_-+ exobkKMGsn\u00b5\0"], 0, 24]).Sample(
            (setting, text) => Record.Exception(() => Defaults.With(setting.Key, text)) is null or InputException, iter: 5000);

    private static T Read<T>(Setting<T> setting, string text) => Defaults.With(setting.Key, text).Get(setting);
}
