using System.Text;
using Cohsim.Engine;
using Cohsim.Machines;
using CsCheck;

namespace Cohsim.Tests.Configuration;

public sealed class MachineFileTests : IDisposable
{
    private const string Sample = """
        # Caf\u00e9: a comment with 'odd quotes
        cores = 4
        protocol = "dir-msi"

        [l1d]
        size = "16 KB"  # half
        [memory]
        latency = "1.5\u00b5s"
        [run]
        check = true
        """;

    private static readonly string[] Keys = ["cores", "protocol", "l1d.size", "memory.latency", "run.check"];
    private static readonly string[] SampleValues = ["4", "dir-msi", "16KB", "1500ns", "true"];

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(65001)]
    [InlineData(1200)]
    [InlineData(1201)]
    [InlineData(1252)]
    public void Encodings_marks_and_line_endings_read_alike(int codePage)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        string text = Sample.Replace("\\u00e9", "\u00e9").Replace("\\u00b5", "\u00b5").Replace("16 KB", "16\u00a0KB");
        foreach (string ending in new[] { "\n", "\r\n", "\r" })
        {
            foreach (byte[] mark in new[] { encoding.GetPreamble(), [] })
            {
                File.WriteAllBytes(_folder["m.toml"], [.. mark, .. encoding.GetBytes(text.ReplaceLineEndings(ending))]);
                Assert.Equal(SampleValues, Values(MachineFile.Load(_folder["m.toml"])));
            }
        }
    }

    [Theory]
    [InlineData("cores=4\nprotocol='dir-msi'\nl1d.size='16k'\n\"memory.latency\"='1500ns'\nrun.check=true")]
    [InlineData("CORES = 4\nProtocol = \"DIR-MSI\"\n[L1D]\nSIZE = 16384\n[Memory]\nLatency = \"1.5US\"\n[RUN]\nCheck = True")]
    [InlineData("```toml\ncores = 4\nprotocol = dir-msi\nl1d.size = 16 KiB # bare\n"
        + "memory.latency = 1.5 us\nrun.check = yes\n```")]
    [InlineData("cores\u00a0=\u00a04\u200b\nprotocol = \u201cdir-msi\u201d\nl1d.size = \u201816KB\u2019\n"
        + "\u201cmemory.latency\u201d = \u201e1.5us\u201c\nrun.check = TRUE")]
    [InlineData("cores = 0x4\nprotocol = \"\"\"dir-msi\"\"\"\nl1d = { size = 16KB, ways = 4 }\n"
        + "memory = {latency='1.5us'}\nrun.check = 1")]
    [InlineData("{ \"settings\": { \"cores\": 4, \"protocol\": \"dir-msi\", \"l1d\": { \"size\": 16384 },"
        + " \"memory.latency\": \"1500ns\", \"run.check\": true, \"run.max_cycles\": null } }")]
    public void Spellings_read_alike(string text) => Assert.Equal(SampleValues, Values(Load(text)));

    [Theory]
    [InlineData("\n[l1d]\nsise = '1KB'", "m.toml:3: unknown setting 'l1d.sise'; did you mean 'l1d.size'?")]
    [InlineData("# one\r\n# two\rcores = 0", "m.toml:3: cores cannot be '0'")]
    [InlineData("[l1d]\nways = 2\ncores = 4",
        "m.toml:3: unknown setting 'l1d.cores'; to set 'cores', put it above the first [table]")]
    [InlineData("cores = 4\nCORES = 8", "m.toml:2: 'CORES' is already set at")]
    [InlineData("cores = 4\ncores = 8", "m.toml:2: 'cores' is already set at")]
    [InlineData("l1d.ways = 4\n[l1d]\nways = 8", "m.toml:3: 'l1d.ways' is already set at")]
    [InlineData(" \n", "m.toml is empty")]
    [InlineData("cores = [4, 16]", "m.toml:1: 'cores' is given a list")]
    [InlineData("seed = 1\ncores =", "m.toml:2: cores has no value")]
    [InlineData("cores = # later\nseed = 1", "m.toml:1: cores has no value")]
    [InlineData("seed = 1\ncores: 4", "m.toml:2: cannot read 'cores: 4'")]
    [InlineData("seed = 1\nprotocol = \"dir-msi\ncores = 4", "m.toml:2: cannot read")]
    [InlineData("seed = 1\n[l1d\nways = 4", "m.toml:2: cannot read '[l1d'")]
    [InlineData("extend = 'mesh16'", "did you mean 'extends'?")]
    [InlineData("extends = 'mesh61'", "m.toml:1: unknown machine 'mesh61'; did you mean 'mesh16'?")]
    [InlineData("extends = 'gone.toml'", "m.toml:1: cannot read the machine file")]
    [InlineData("extends = './m.toml'", "in a circle")]
    [InlineData("\u007fELF\u0002\u0001\u0001\0\0\0\0\0\0\0\0\0", "is not text")]
    [InlineData("{\n\"settings\": {", "m.toml:2: the JSON is cut short")]
    [InlineData("{\"cores\": 4}", "has no \"settings\"")]
    [InlineData("{\"formatVersion\": 2, \"settings\": {}}", "has formatVersion '2'")]
    public void Errors_give_the_line_and_the_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Load(text)).Message);

    [Fact]
    public void A_file_overrides_its_base_and_the_command_line_overrides_both()
    {
        Directory.CreateDirectory(_folder["sub"]);
        _folder.Write("base.toml", "extends = 'MESH16'\ncores = 2\nprotocol = 'dir-msi'\nl1d.size = '8KB'");
        _folder.Write("sub/top.toml", "cores = 4\nextends = '../base.toml'\nl1d.size = '4KB'");
        var machine = MachineFile.Load(_folder["sub/top.toml"], "l1d.size=1KB", " L1D.size = \"2 KB\" ");
        Assert.Equal(["4", "dir-msi", "2KB"], Values(machine)[..3]);
        Assert.Equal(2, machine.Paths.Count);
    }

    [Fact]
    public void A_circle_through_two_files_is_refused()
    {
        _folder.Write("other.toml", "extends = 'm.toml'");
        Assert.Contains("other.toml:1: the files extend each other",
            Assert.Throws<InputException>(() => Load("extends = 'other.toml'")).Message);
    }

    [Fact]
    public void A_file_past_the_limit_is_refused() =>
        Assert.Contains("larger than 1MB", Assert.Throws<InputException>(() => Load(new string('#', (1 << 20) + 1))).Message);

    [Fact]
    public void A_misspelt_file_name_gets_the_nearest()
    {
        _folder.Write("large.toml", "");
        string message = Assert.Throws<InputException>(() => MachineFile.Load(_folder["lrage.toml"])).Message;
        Assert.EndsWith($"did you mean '{_folder["large.toml"]}'?", message);
    }

    [Fact]
    public void Any_text_is_either_read_or_refused_with_a_message()
    {
        string[] pieces =
            ["cores", "l1d", "ways", ".", "=", " ", "4", "\n", "\"", "'", "\"\"\"", "[", "]", "{", "}", ",", "#", "\\", "\u201c"];
        Gen.OneOfConst(pieces).Array[0, 14].Select(string.Concat).Sample(
            text => Record.Exception(() => Load(text)) is null or InputException, iter: 2000, threads: 1);
    }

    [Fact]
    public void Deep_nesting_is_refused() =>
        Assert.Throws<InputException>(() => Load(string.Concat(Enumerable.Repeat("a={", 100_000))));

    /// <summary>The loader takes the defaults for the default preset without reading its file.</summary>
    [Fact]
    public void The_default_presets_file_says_what_the_defaults_are()
    {
        Settings defaults = MachineFile.Load().Settings;
        List<Assignment> assignments = Presets.Assignments(Presets.Default).FindAll(line => line.Key != MachineFile.SummaryKey);
        Assert.NotEmpty(assignments);
        foreach (Assignment line in assignments)
        {
            Setting setting = Assert.IsAssignableFrom<Setting>(defaults.Find(line.Key));
            Assert.Equal(setting.DefaultText, defaults.With(line.Key, line.Value).Text(setting));
        }
    }

    [Fact]
    public void Every_default_is_within_its_own_range()
    {
        var defaults = new Settings(Catalogue.Settings);
        Assert.All(defaults.Catalogue, setting =>
            Assert.Equal(setting.DefaultText, defaults.With(setting.Key, setting.DefaultText).Text(setting)));
    }

    private static string[] Values(MachineFile machine) =>
        [.. Keys.Select(key => machine.Settings.Text(machine.Settings.Find(key)!))];

    private MachineFile Load(string text) => MachineFile.Load(_folder.Write("m.toml", text));
}
