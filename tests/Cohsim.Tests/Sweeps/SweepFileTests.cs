using System.Text;
using Cohsim.Experiments.Runs;
using Cohsim.Experiments.Sweeps;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Sweeps;

public sealed class SweepFileTests : IDisposable
{
    private const string Clean = """
        programs = ["./count 'caf\u00e9 au lait'"]
        [set]
        cores = 2
        [vary]
        "l1d.size" = ["8KB", "16KB"]
        [[case]]
        name = "bus"
        machine = "bus4"
        [[case]]
        name = "msi"
        protocol = "dir-msi"
        """;

    private const string Count = "programs = ['./count']\n";

    private readonly SweepFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Cases_are_crossed_with_programs_then_settings_then_seeds()
    {
        Directory.CreateDirectory(_folder["machines"]);
        _folder.Write("machines/small.toml", "cores = 1\nl1d.ways = 2\nl1d.size = 2KB");
        Grid grid = GridOf("""
            machine = "machines/small.toml"
            programs = ["./count", "./count 'a b' c\\ d"]
            seeds = [7, 9]
            env = { Name = "a=b" }
            [set]
            l1d.size = "4KB"
            [vary]
            line = [32, 64]
            [[case]]
            name = "first"
            [[case]]
            name = "second"
            [case.set]
            l1d.size = "8KB"
            """);

        Assert.Equal(
            from name in (string[])["first", "second"]
            from program in (string[])["./count", "./count 'a b' c\\ d"]
            from line in (int[])[32, 64]
            from seed in (int[])[7, 9]
            select $"{name}: {program}, line={line}B, seed={seed}",
            grid.Points.Select(grid.Describe));
        Assert.Equal(
            ["2 4KB", "2 8KB"], grid.Points.Select(one => $"{Text(one, "l1d.ways")} {Text(one, "l1d.size")}").Distinct());
        var last = (ProgramJob)grid.Points[^1].Job;
        Assert.Equal(["a b", "c d"], last.Arguments);
        Assert.Equal(["Name=a=b"], last.Environment);
    }

    [Theory]
    [InlineData(65001)]
    [InlineData(1200)]
    [InlineData(1201)]
    [InlineData(1252)]
    public void Encodings_marks_and_line_endings_read_alike(int codePage)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        foreach ((string ending, byte[] mark) in new[] { ("\r\n", encoding.GetPreamble()), ("\r", []) })
        {
            string text = Clean.Replace("\\u00e9", "\u00e9").ReplaceLineEndings(ending);
            File.WriteAllBytes(_folder["s.toml"], [.. mark, .. encoding.GetBytes(text)]);
            AssertIsClean(new Grid(SweepFile.Read(_folder["s.toml"]), Overrides.None, _ => { }));
        }
    }

    [Fact]
    public void A_stray_byte_of_a_code_page_does_not_spoil_the_rest_of_a_file()
    {
        byte[] clean = Encoding.UTF8.GetBytes(Clean.Replace("\\u00e9", "\u00e9"));
        File.WriteAllBytes(_folder["s.toml"], [.. "# caf"u8, 0xE9, .. "\n"u8, .. clean]);

        AssertIsClean(new Grid(SweepFile.Read(_folder["s.toml"]), Overrides.None, _ => { }));
    }

    [Theory]
    [InlineData("./count 'caf\\u00e9 au lait'", "./count\u00a0'caf\u00e9\u00a0au\u00a0lait'")]
    [InlineData("\"l1d.size\" = [\"8KB\", \"16KB\"]", "l1d.size = [8 KiB, 16384]")]
    [InlineData("\"l1d.size\" = [\"8KB\", \"16KB\"]", "[vary.l1d]\nsize = [ # sizes\n  8k, # it's small\n\n  '16 kb',\n]")]
    [InlineData("\"l1d.size\" = [\"8KB\", \"16KB\"]", "\u201cL1D.Size\u201d =\u00a0[\u201c8KB\u201d,\u00a0\u201816KB\u2019]")]
    [InlineData("[set]\ncores = 2", "Set = { Cores = \"2\" }")]
    [InlineData("programs = [\"./count 'caf\\u00e9 au lait'\"]", "```toml\nPROGRAMS = ./count \"caf\u00e9 au lait\"")]
    [InlineData("protocol = \"dir-msi\"", "settings = { protocol = DIR_MSI }")]
    [InlineData("[[case]]\nname = \"msi\"", "[[ Case ]]\n\tName = msi")]
    [InlineData("[set]\ncores = 2\n[vary]\n\"l1d.size\" = [\"8KB\", \"16KB\"]\n[[case]]\nname = \"bus\"\nmachine = \"bus4\"\n",
        "[[case]]\nname = \"bus\"\nmachine = \"BUS4\"\n[vary]\nl1d.size = [8KB,16KB]\n[set]\ncores = 2\n")]
    public void Spellings_read_alike(string clean, string variant)
    {
        Assert.Contains(clean, Clean);
        AssertIsClean(GridOf(Clean.Replace(clean, variant)));
    }

    [Theory]
    [InlineData("", "has nothing to run")]
    [InlineData("program = ['fft']", "s.toml:1: unknown key 'program'; did you mean 'programs'?")]
    [InlineData("programs = [\n'fft',\n'radx']", "s.toml:3: unknown workload 'radx'; did you mean 'radix'?")]
    [InlineData("programs = [\"fft 'a\"]", "s.toml:1: 'fft 'a' lacks a closing '")]
    [InlineData("programs = ['./in']", "ELF")]
    [InlineData("programs = [['fft']]", "s.toml:1: 'programs' has a list in a list")]
    [InlineData(Count + "machine = 'mesh61'", "s.toml:2: unknown machine 'mesh61'; did you mean 'mesh16'?")]
    [InlineData(Count + "cores = 4", "s.toml:2: 'cores' is a setting; put it under [set] or [vary]")]
    [InlineData(Count + "[vray]\ncores = [4]", "s.toml:3: unknown table 'vray'; did you mean 'vary'?")]
    [InlineData(Count + "[vary]\nl1d.sise = [4]", "s.toml:3: unknown setting 'l1d.sise'; did you mean 'l1d.size'?")]
    [InlineData(Count + "[vary]\ncores = []", "s.toml:3: 'cores' has no values")]
    [InlineData(Count + "[vary]\ncores = [1,024]", "s.toml:3: '1,024' could be one number or two")]
    [InlineData(Count + "[vary]\nline = [32, 32B]", "s.toml:3: the line value '32B' is already given")]
    [InlineData(Count + "[vary]\ncores = [1]\nline = [\n32,\n48]", "s.toml:6): the size of a line must be a power of two")]
    [InlineData(Count + "[vary]\ncores = [1]\nseeds = 3", "s.toml:4: 'seeds' does not belong in this table; put it above")]
    [InlineData(Count + "[set]\ncores = [1, 2]", "s.toml:3: 'set.cores' is given a list; give it one value, or move it")]
    [InlineData(Count + "[set]\ncores = 1\n[vary]\ncores = [2]", "s.toml:3: 'cores' is also varied at")]
    [InlineData(Count + "seeds = 2\n[vary]\nseed = [2]", "s.toml:2: the setting 'seed' is already given")]
    [InlineData(Count + "seeds = 0", "s.toml:2: seeds cannot be '0'")]
    [InlineData(Count + "seeds = 1e12", "makes 1,000,000,000,000 runs, and the limit is 100,000")]
    [InlineData(Count + "[case]\nname = 'a'", "s.toml:3: start each case with [[case]]")]
    [InlineData(Count + "[[case]]\ncores = 1", "s.toml:2: this case has no name")]
    [InlineData(Count + "[[case]]\nname = 'a'\n[[case]]\nname = 'a'", "s.toml:5: the case 'a' is already given")]
    [InlineData(Count + "[[case]]\nname = 'a'\nmachin = 'bus4'", "s.toml:4: unknown setting 'machin'; did you mean 'machine'?")]
    [InlineData(Count + "[slurm]\nparition = 'a'", "s.toml:3: unknown key of [slurm] 'parition'; did you mean 'partition'?")]
    [InlineData(Count + "serial = true", "s.toml:2: 'serial' is for traces, and this sweep has none")]
    [InlineData("traces = ['gone.trace']", "s.toml:1: cannot read the trace")]
    [InlineData("[[mix]]\nprograms = ['./count']\nsplit = [17]", "takes 17 cores, and the machine has 16")]
    [InlineData("[[mix]]\nprogram = ['./count']", "s.toml:2: unknown key of [[mix]] 'program'; did you mean 'programs'?")]
    [InlineData(Count + "inputs = ['gone']", "s.toml:2: cannot read the input")]
    [InlineData(Count + "inputs = ['.']", "s.toml:2: the input '.' holds the results")]
    [InlineData(Count + "env = ['A']", "s.toml:2: env 'A': write KEY=VALUE")]
    [InlineData(Count + "stats = ['time.bussy']", "s.toml:2: unknown statistic 'time.bussy'; did you mean 'time.busy'?")]
    [InlineData(Count + "stats = ['cores[16].ipc']", "s.toml:2: no run has the item that 'cores[16].ipc' names")]
    [InlineData(Count + "stats = ['cores[-1].ipc']", "s.toml:2: no run has the item")]
    [InlineData(Count + "stats = ['network.kinds[Getz].bytes']", "s.toml:2: no run has the item")]
    [InlineData(Count + "[[case]]\nname = 'a'\nset = 'cores=4'", "s.toml:4: 'set' is a table; write set = { cores = 4 }")]
    [InlineData(Count + "[[case]]\nname = 'a'\nsettings = ['cores=4']", "s.toml:4: 'settings' is a table")]
    public void A_mistake_is_named_with_its_line_before_anything_is_written(string text, string message)
    {
        Invocation run = Invocation.Of("sweep", _folder.Write("s.toml", text), "--out", _folder["out"]);

        Assert.Contains(message, run.Error);
        Assert.Equal(64, run.Status);
        Assert.False(Path.Exists(_folder["out"]));
    }

    [Fact]
    public void A_dry_run_lists_the_points_with_what_the_command_line_adds()
    {
        string file = _folder.Write("s.toml", Count + "[set]\nline = 48\n[vary]\nprotocol = [snoop-msi, snoop-mesi]");
        Invocation run = Invocation.Of("sweep", file, "--dry-run", "--out", _folder["out"], "-m", "bus4", "-s", "line=32");

        Assert.Equal("pending\t./count, protocol=snoop-msi\npending\t./count, protocol=snoop-mesi\n", run.Output);
        Assert.False(Path.Exists(_folder["out"]));
    }

    [Fact]
    public void The_sample_is_a_sweep()
    {
        var sample = SweepFile.Read(Path.Join(Guests.Repository, "samples", "protocols.toml"));

        Assert.Equal(2 * 2 * 2 * 3, new Grid(sample, Overrides.None, Assert.Fail).Points.Count);
    }

    [Fact]
    public void Another_sample_has_every_protocol()
    {
        var sample = SweepFile.Read(Path.Join(Guests.Repository, "samples", "every-protocol.toml"));

        Assert.Equal(
            Catalogue.Protocols.Select(protocol => protocol.Name).Order(),
            new Grid(sample, Overrides.None, Assert.Fail).Points.Select(point => Text(point, "protocol")).Order());
    }

    private static string Text(Point point, string key) => point.Job.Settings.Text(point.Job.Settings.Find(key)!);

    private static void AssertIsClean(Grid grid) => Assert.Equal(
        [
            "bus bus4 caf\u00e9 au lait 2 snoop-mesi 8KB", "bus bus4 caf\u00e9 au lait 2 snoop-mesi 16KB",
            "msi mesh16 caf\u00e9 au lait 2 dir-msi 8KB", "msi mesh16 caf\u00e9 au lait 2 dir-msi 16KB",
        ],
        grid.Points.Select(point => $"{point.Case} {point.Machine} {((ProgramJob)point.Job).Arguments.Single()} "
            + $"{Text(point, "cores")} {Text(point, "protocol")} {Text(point, "l1d.size")}"));

    private Grid GridOf(string text) => new(SweepFile.Read(_folder.Write("s.toml", text)), Overrides.None, _ => { });
}
