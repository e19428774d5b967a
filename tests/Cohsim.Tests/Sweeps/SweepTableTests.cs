using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Experiments.Sweeps;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Plugins;

namespace Cohsim.Tests.Sweeps;

public sealed class SweepTableTests : IDisposable
{
    private const string Copy = "programs = ['./copy in made']\n";

    private readonly SweepFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Each_run_is_a_row_with_its_settings_statistics_and_reason()
    {
        List<Dictionary<string, string>> rows = _folder.Run("""
            programs = ["./copy in made", "./count a,\"b\""]
            stats = ["stats.Cores[1].instructions", "l1i.missLatency.count"]
            [set]
            cores = 2
            [vary]
            l1d.size = ["8KB", "16KB"]
            """);

        Assert.Equal(["8192", "16384", "8192", "16384"], rows.Select(row => row["l1d.size"]));
        Assert.Equal(["ok", "ok", "exited", "exited"], rows.Select(row => row["status"]));
        Assert.Equal("./count a,\"b\"", rows[2]["program"]);
        Assert.Equal(("the program exited with status 2", ""), (rows[2]["reason"], rows[2]["cycles"]));

        // Two opens of six instructions, three transfers of five, and three to exit; the second core has no thread.
        Assert.Equal(("30", "0"), (rows[0]["instructions"], rows[0]["cores[1].instructions"]));
        var json = new ResultDocument(File.ReadAllBytes(_folder["out/" + rows[1]["json"]]));
        Assert.Equal(16384, json.Find("settings.l1d.size")?.GetInt32());
        Assert.Equal(json.Statistic("ipc"), double.Parse(rows[1]["ipc"]));
        Assert.Equal(json.Statistic("l1i.missLatency.count"), double.Parse(rows[1]["l1i.missLatency.count"]));
    }

    [Fact]
    public void Seeds_spread_only_on_a_machine_that_has_randomness()
    {
        List<Dictionary<string, string>> rows = _folder.Run(Copy + "seeds = 3\nset.cores = 4\nvary.network.jitter = [0, 50]");
        List<Dictionary<string, string>> summary = _folder.Table("summary.csv");

        Assert.Equal((rows[0]["cycles"], "0"), (summary[0]["cycles.mean"], summary[0]["cycles.ci95"]));
        double[] cycles = [.. rows[3..].Select(row => double.Parse(row["cycles"]))];
        double mean = cycles.Average(), deviation = Math.Sqrt(cycles.Sum(one => (one - mean) * (one - mean)) / 2);
        Assert.True(deviation > 0);
        Assert.Equal(mean, double.Parse(summary[1]["cycles.mean"]), 1e-9);

        // With two degrees of freedom t has a closed form: p * sqrt(2 / (1 - p^2)) for a confidence of p.
        double t = 0.95 * Math.Sqrt(2 / (1 - (0.95 * 0.95)));
        Assert.Equal(t * deviation / Math.Sqrt(3), double.Parse(summary[1]["cycles.ci95"]), 1e-6);

        _folder.Run(Copy + "set.cores = 4");
        Assert.False(File.Exists(_folder["out/summary.csv"]));
    }

    [Fact]
    public void Traces_and_mixes_are_rows_like_programs()
    {
        _folder.Write("my trace.txt", "0 r 1000\n1 r 1000\n0 w 1000\n1 r 1000\n");
        const string Text = """
            machine = "bus4"
            traces = ["my trace.txt"]
            serial = true
            stats = ["programs[1].instructions", "cores[3].instructions"]
            [[mix]]
            programs = ["./copy in made", "./copy in other"]
            split = [3, 1]
            [[mix]]
            name = "four"
            programs = ["./copy in made"]
            copies = 4
            """;
        Sweep sweep = _folder.Load(Text);
        foreach (KeyedJob job in sweep.Batch.Missing)
            Assert.Equal(JobStatus.Ok, new Worker().Obey(Worker.Order(sweep.Batch.Store, job), default)!.Status);
        List<Dictionary<string, string>> rows = _folder.Run(Text);

        Assert.Equal(["./copy in made + ./copy in other on 3+1", "four", "my trace.txt"], rows.Select(row => row["program"]));
        Assert.Equal(("60", "30"), (rows[0]["instructions"], rows[0]["cores[3].instructions"]));
        Assert.Equal(("120", "30"), (rows[1]["instructions"], rows[1]["programs[1].instructions"]));

        // Both cores miss, the write upgrades and invalidates, and the second core misses again.
        Assert.Equal(("3", "1"), (rows[2]["l1d.readMisses"], rows[2]["l1d.upgrades"]));
        _folder.Write("my trace.txt", "0 r 1000\n1 r 1000\n");
        Assert.Equal("2", _folder.Run(Text)[2]["l1d.readMisses"]);
    }

    [Fact]
    public void A_bad_line_deep_in_a_trace_is_a_failed_row()
    {
        _folder.Write("t.txt", string.Concat(Enumerable.Repeat("0 r 1000\n", 50_000)) + "0 r nowhere\n");
        Dictionary<string, string> row = _folder.Run("traces = 't.txt'\nserial = true\nset.cores = 1").Single();

        Assert.Equal("failed", row["status"]);
        Assert.StartsWith("t.txt:50001:", row["reason"]);
    }

    [Fact]
    public void A_plugins_protocol_and_settings_reach_the_workers_and_its_bytes_are_in_the_key()
    {
        const string Text = Copy + "plugins = ['mine.dll']\nset = { cores = 1, protocol = mine }\nvary.mine.exclusive = [0, 1]";
        TinyAssembly.Write(_folder["mine.dll"], typeof(Borrowed));
        Batch batch = _folder.Load(Text).Batch;
        foreach (KeyedJob job in batch.Missing) new Worker().Obey(Worker.Order(batch.Store, job), default);

        Assert.Equal(
            [false, true],
            _folder.Load(Text).Batch.Results.Select(one => one.Read()?.Find("settings.mine.exclusive")?.GetBoolean()));
        TinyAssembly.Write(_folder["mine.dll"], typeof(Borrowed), new Version(2, 0));
        Assert.Equal(2, _folder.Load(Text).Batch.Missing.Count);
    }

    [Fact]
    public void A_program_gets_its_standard_input_and_its_directories()
    {
        using Folder data = new();
        data.Write("far", "z");
        File.WriteAllBytes(_folder["prompt"], TinyPrograms.Prompt);
        List<Dictionary<string, string>> rows = _folder.Run($"""
            programs = ["./prompt", "./copy {data["far"]} {data["far"]}"]
            stdin = "in"
            dirs = ['{data.Root}']
            stats = ["network.kinds[GetS].messages"]
            set.cores = 1
            """);

        // The first exits with the number of bytes that it read.
        Assert.Equal("the program exited with status 1", rows[0]["reason"]);
        string copied = Path.GetDirectoryName(_folder["out/" + rows[1]["json"]])!;
        Assert.Equal("zz", File.ReadAllText(Directory.GetFiles(copied, "far", SearchOption.AllDirectories).Single()));
        Assert.Equal("z", File.ReadAllText(data["far"]));
        Assert.True(int.Parse(rows[1]["network.kinds[GetS].messages"]) > 0);
    }

    [Fact]
    public void One_sample_has_no_interval() => Assert.Equal(new Estimate(5, null), Estimate.Of([5]));

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("  @SUM(A1)", "'  @SUM(A1)")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("+a;=b", "'+a;'=b")]
    [InlineData("\t=1\r\n=2", "\\x09=1\\x0d\\n=2")]
    [InlineData("fft -n 4, \"a\"", "fft -n 4, \"a\"")]
    public void No_text_becomes_a_formula(string text, string cell) =>
        Assert.Equal([cell, ""], CsvTable.Parse(new CsvTable(["a", "b"], [[CsvTable.Text(text), ""]]).ToCsv()).Rows.Single());

    [Fact]
    public void Sweep_files_that_share_a_folder_share_its_runs_and_lose_no_rows()
    {
        _folder.Run(Copy + "vary.cores = [1, 2]", "a.toml");
        List<Dictionary<string, string>> rows = _folder.Run(Copy + "set.cores = 2\nvary.line = [32, 64]", "b.toml");

        Assert.Equal(
            ["../a.toml 1 ", "../a.toml 2 ", "../b.toml  32", "../b.toml  64"],
            rows.Select(row => $"{row["sweep"]} {row["cores"]} {row["line"]}"));
        Assert.Equal(rows[1]["json"], rows[3]["json"]);
    }

    [Fact]
    public void An_edited_or_renamed_sweep_file_replaces_its_own_rows()
    {
        _folder.Run(Copy + "vary.cores = [1, 2]", "a.toml");
        List<Dictionary<string, string>> edited = _folder.Run(Copy + "vary.cores = [2]", "a.toml");
        File.Delete(_folder["a.toml"]);

        Assert.Single(edited);
        Assert.Equal(edited, _folder.Run(Copy + "vary.cores = [2]", "b.toml"));
    }

    [Fact]
    public void An_interrupted_sweep_keeps_the_rows_that_another_has_finished()
    {
        Sweep interrupted = _folder.Load(Copy + "set.cores = 1");
        List<Dictionary<string, string>> finished = _folder.Run(Copy + "set.cores = 1");
        interrupted.SaveTables();

        Assert.Equal(finished, _folder.Table("results.csv"));
    }

    [Fact]
    public void A_table_that_is_not_ours_is_not_overwritten()
    {
        Directory.CreateDirectory(_folder["out"]);
        _folder.Write("out/results.csv", "mine");

        Assert.Contains("would be overwritten", Assert.Throws<InputException>(() => _folder.Load(Copy)).Message);
    }

    [Fact]
    public void The_command_runs_in_workers_and_gives_status_1_for_a_failed_run_stored_or_not()
    {
        string file = _folder.Write("s.toml", "programs = ['./count', './copy in made']\nset.cores = 1");
        Invocation first = Invocation.Of("sweep", file, "--out", _folder["out"], "--jobs", "1");
        Invocation second = Invocation.Of("sweep", file, "--out", _folder["out"]);

        Assert.Equal((1, 1), (first.Status, second.Status));
        Assert.Contains("./count: the program exited with status 1", first.Error);
        Assert.Contains("2 runs: 2 stored, 0 to do", second.Error);
        Assert.Equal(["exited", "ok"], _folder.Table("results.csv").Select(row => row["status"]));
    }
}
