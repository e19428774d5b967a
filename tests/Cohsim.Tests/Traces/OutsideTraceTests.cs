using System.Text.Json;
using System.Text.RegularExpressions;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;
using static Cohsim.Tests.Traces.ReplayCommandTests;

namespace Cohsim.Tests.Traces;

/// <summary>Traces that something else wrote, against the counts that came with them.</summary>
public sealed class OutsideTraceTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SharedTheory]
    [Trait("Needs", "Tools")]
    [InlineData("snoop-msi")]
    [InlineData("snoop-mesi")]
    [InlineData("snoop-dragon")]
    public void Canneal_gives_every_expected_count(string protocol)
    {
        string stem = Path.Join(SharedTheoryAttribute.Folder, "traces", "canneal-4core");
        JsonElement result = Result(
            [$"{stem}.trace", "--serial", "-m", "bus4", "-s", "l1d.size=8KB", "-s", "l1d.ways=8", "-s", $"protocol={protocol}"]);
        JsonElement expected = JsonElement.Parse(File.ReadAllText($"{stem}.expected.json")).GetProperty(protocol);
        Assert.Equal(6, expected.GetPropertyCount());
        foreach (JsonProperty counts in expected.EnumerateObject())
            Assert.Equal(counts.Value.EnumerateArray().Select(count => count.GetInt64()), Counts(result, counts.Name));
    }

    [SharedTheory]
    [Trait("Needs", "Tools")]
    [InlineData("example.tra.bz2")]
    [InlineData("lngrex.tra.bz2")]
    public void A_netrace_file_is_refused_as_packets(string name)
    {
        Invocation run = Invocation.Of("replay", Path.Join(SharedTheoryAttribute.Folder, "traces", name));
        Assert.Equal(64, run.Status);
        Assert.Contains("netrace packet trace", run.Error);
    }

    [ToolFact]
    [Trait("Needs", "Tools")]
    public void A_fresh_trace_of_lackey_gives_the_counts_of_its_lines()
    {
        string path = _folder["true.log"];
        Tool.Output("valgrind", "--tool=lackey", "--trace-mem=yes", $"--log-file={path}", "/bin/true");
        string[] lines = File.ReadAllLines(path);
        string executed = Regex.Match(lines.Single(line => line.Contains("guest instrs:")), @"[\d,]+$").Value;

        // With a cache that never evicts, each line of data misses once.
        JsonElement result = Result([path, "-m", "bus4", "-s", "cores=1", "-s", "l1d.size=infinite"]);
        Assert.Equal(long.Parse(executed.Replace(",", "")), result.GetProperty("stats").GetProperty("instructions").GetInt64());
        Assert.Equal([Touched("I").Count], Counts(result, "reads", "l1i"));
        Assert.Equal([Touched("LM").Count], Counts(result, "reads"));
        Assert.Equal([Touched("SM").Count], Counts(result, "writes"));
        Assert.Equal(Touched("LSM").Distinct().Count(), Counts(result, "readMisses")[0] + Counts(result, "writeMisses")[0]);

        List<long> Touched(string letters) =>
        [
            .. lines.Select(line => line.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries))
                .Where(fields => letters.Contains(fields[0]))
                .Select(fields => (Address: Convert.ToInt64(fields[1], 16), Size: int.Parse(fields[2])))
                .SelectMany(access => Enumerable.Range(0, access.Size).Select(at => (access.Address + at) / 64).Distinct()),
        ];
    }

    [Theory]
    [InlineData("bus4")]
    [InlineData("mesh16")]
    public void A_run_recorded_on_one_core_replays_with_its_own_counts(string preset)
    {
        // Printing its usage marks no region, so the trace begins with cold caches, as the replay does.
        string[] machine = $"-m {preset} -s cores=1 -s l1d.size=1KB -s l1i.size=1KB".Split(' ');
        string trace = _folder["t.csv.gz"], saved = _folder["run.json"];
        Assert.Equal(0, Invocation.Of(["run", "fft", .. machine, "--record", trace, "--json", saved, "--", "-h"]).Status);
        JsonElement run = JsonElement.Parse(File.ReadAllText(saved)), replay = Result([trace, .. machine]);
        Assert.True(Counts(run, "writebacks")[0] > 10);
        foreach (string name in (string[])["reads", "writes", "readMisses", "writeMisses", "upgrades", "writebacks"])
            Assert.Equal(Counts(run, name), Counts(replay, name));
        Assert.Equal(Counts(run, "readMisses", "l1i"), Counts(replay, "readMisses", "l1i"));
    }
}
