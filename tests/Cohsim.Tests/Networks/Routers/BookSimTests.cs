using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Networks.BookSim;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Networks.Routers;

/// <summary>BookSim 2's configurations, and its results for them.</summary>
public sealed class BookSimTests : IDisposable
{
    private const string Small = "topology = mesh; k = 3; routing_function = dor; num_vcs = 2; sample_period = 500;\n";

    private static readonly string Own = Path.Join(Guests.Repository, "tests", "booksim");

    private readonly string _path = Path.GetTempFileName();

    public static TheoryData<string> SmallRows => [.. Rows(Own).Where(IsSmall)];

    public static TheoryData<string> LargerRows => [.. Rows(Own).Where(row => !IsSmall(row))];

    public static TheoryData<string> SharedRows =>
        SharedTheoryAttribute.Folder is { } folder ? [.. Rows(Path.Join(folder, "booksim"))] : [""];

    public void Dispose() => File.Delete(_path);

    [Theory]
    [MemberData(nameof(SmallRows))]
    public void Our_smallest_configuration_agrees_with_BookSim(string row) => AssertAgrees(Own, row);

    [ToolTheory]
    [Trait("Needs", "Tools")]
    [MemberData(nameof(LargerRows))]
    public void Our_larger_ones_do(string row) => AssertAgrees(Own, row);

    [SharedTheory]
    [Trait("Needs", "Tools")]
    [MemberData(nameof(SharedRows))]
    public void The_shared_ones_do(string row) => AssertAgrees(Path.Join(SharedTheoryAttribute.Folder, "booksim"), row);

    // Every packet goes to the next node of a ring, and meets no other: 2 cycles in, two routers of 4, links of 2 and 1.
    [Theory]
    [InlineData("", 13)]
    [InlineData("use_noc_latency=0", 12)]
    [InlineData("routing_delay=3 vc_alloc_delay=2 sw_alloc_delay=4 st_prepare_delay=2 st_final_delay=3 output_delay=5", 33)]
    public void Each_delay_adds_to_a_hop(string keys, double cycles)
    {
        StatGroup stats = Load("k=3; n=1; routing_function=dim_order; traffic=neighbor; injection_rate=0.0002;", keys).Run();
        Assert.Equal(cycles, stats.Value("packetLatency"));
    }

    // With no bound on change, three periods after the warm-up are steady; with a bound of 0, none is.
    [Theory]
    [InlineData("stopping_thres=-1 acc_stopping_thres=-1", 3, 3)]
    [InlineData("stopping_thres=-1 acc_stopping_thres=-1 warmup_periods=5", 5, 3)]
    [InlineData("stopping_thres=0", 3, 7)]
    [InlineData("stopping_thres=0 acc_stopping_thres=-1 sim_type=throughput", 3, 3)]
    [InlineData("acc_stopping_thres=0 max_samples=6", 3, 3)]
    [InlineData("warmup_periods=0 warmup_thres=0.5 acc_warmup_thres=0.5 stopping_thres=0", 2, 8)]
    public void A_run_warms_up_and_samples_by_BookSims_rules(string keys, int warmUp, int measured)
    {
        StatGroup stats = Load(Small, keys).Run();
        Assert.Equal((500 * measured, 0, 1), (stats.Count("measuredCycles"), stats.Count("saturated"), stats.Count("stable")));
        Assert.InRange(stats.Count("cycles") - (500 * (warmUp + measured)), 1, 200);
    }

    [Theory]
    [InlineData("injection_rate=1 packet_size=4", 1)]
    [InlineData("warmup_periods=20", 0)]
    public void A_run_that_BookSim_gives_up_is_not_stable(string keys, int saturated)
    {
        StatGroup stats = Load(Small, keys).Run();
        Assert.Equal((saturated, 0, 0), (stats.Count("saturated"), stats.Count("stable"), stats.Count("cycles") % 500));
    }

    [Fact]
    public void A_run_can_be_cancelled() =>
        Assert.Equal(0, Load(Small, "sample_period=2000000000").Run(new(canceled: true)).Count("cycles"));

    [Fact]
    public void Keys_at_their_defaults_are_accepted_and_idle_ones_named()
    {
        BookSimRun run = Load(Small + "// speculative = 1;\ninternal_speedup = 1.0; vct = 1; print_activity = 1;", "vct=0");
        Assert.StartsWith("print_activity = 1", Assert.Single(run.Settings.Unread()));
    }

    [Theory]
    [InlineData("speculative = 1;", "", ":2: speculative cannot be '1': that is not modelled")]
    [InlineData("", "input_speedup=2", "--set: input_speedup cannot be '2'")]
    [InlineData("\n\nnum_vc = 2;", "", ":4: unknown BookSim key 'num_vc'; did you mean 'num_vcs'?")]
    [InlineData("topology = fattree;", "", "topology cannot be 'fattree'")]
    [InlineData("sw_allocator = wavefront;", "", "sw_allocator cannot be 'wavefront'")]
    [InlineData("sw_allocator = islip(0);", "", "sw_allocator = islip(0)")]
    [InlineData("packet_size = {1,5};", "", "packet_size cannot be '{1,5}'")]
    [InlineData("k = 4\nn = 2;", "", ":2: 'k = 4' needs a ';'")]
    [InlineData("k = 4", "", ":2: 'k = 4' needs a ';'")]
    [InlineData("", "k", "--set: cannot read 'k'")]
    [InlineData("k = 33;", "", "1089 nodes")]
    [InlineData("injection_rate = 1.5;", "", "from 0 to 1 packets")]
    [InlineData("traffic = bitcomp;", "", "traffic = bitcomp")]
    [InlineData("traffic = hotspot(9);", "", "the nodes are 0 to 8")]
    [InlineData("topology = torus;", "", "give dim_order")]
    [InlineData("topology = torus; routing_function = dim_order; num_vcs = 3;", "", "can deadlock")]
    public void What_is_not_modelled_is_refused_by_name(string lines, string keys, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Load(Small + lines, keys)).Message);

    [Fact]
    public void The_command_gives_a_result_that_runs_again()
    {
        using Folder folder = new();
        string file = folder.Write("a.cfg", Small), json = folder["a.json"], again = folder["b.json"];
        Invocation run = Invocation.Of("net", "--booksim", file, "-s", "packet_size=2", "--follow", "3", "--json", json);
        Assert.Equal((0, ""), (run.Status, run.Error));
        Assert.Contains("(3-ary 2-mesh, BookSim's rules): finished", run.Output);
        Assert.Contains("packet 3 leaves router", run.Output);

        Assert.Equal(0, Invocation.Of("net", "--booksim", json, "--json", again).Status);
        ResultDocument first = new(File.ReadAllBytes(json)), second = new(File.ReadAllBytes(again));
        Assert.True(JsonElement.DeepEquals(first.Root.GetProperty("stats"), second.Root.GetProperty("stats")));
        Assert.InRange(first.Statistic("acceptedFlitRate") ?? 0, 0.18, 0.22);
        Assert.Equal(JsonValueKind.False, first.Find("stats.saturated")?.ValueKind);
        Assert.Equal(8, first.Find("settings.vc_buf_size")?.GetInt32());
        Assert.Contains("--booksim", Invocation.Of("net", "-m", json).Error);
        Assert.Equal(64, Invocation.Of("net", "--booksim", file, "--curve").Status);
        Assert.Equal(64, Invocation.Of("net", "--booksim", file, "--json", file).Status);
    }

    private static bool IsSmall(string row) => row.StartsWith("mesh4x4-", StringComparison.Ordinal);

    private static IEnumerable<string> Rows(string folder) => File.ReadLines(Path.Join(folder, "results.csv")).Skip(1);

    private static void AssertAgrees(string folder, string row)
    {
        string[] cells = row.Split(',');
        StatGroup stats =
            BookSimRun.Load(Path.Join(folder, cells[0]), [$"sim_type={cells[1]}", $"injection_rate={cells[2]}"]).Run();
        bool isOverload = cells[1] == "throughput";
        if (isOverload) Assert.InRange(stats.Value("acceptedFlitRate") / double.Parse(cells[4]), 0.9, 1.1);
        else Assert.InRange(stats.Value("packetLatency") / double.Parse(cells[3]), 0.95, 1.05);
        Assert.Equal(isOverload ? 1 : 0, stats.Count("saturated"));
    }

    private BookSimRun Load(string text, string keys)
    {
        File.WriteAllText(_path, text);
        return BookSimRun.Load(_path, keys.Split(' ', StringSplitOptions.RemoveEmptyEntries));
    }
}
