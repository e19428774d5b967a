using System.Text.Json;
using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Networks.BookSim;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;
using MathNet.Numerics.Statistics;
using Xunit.Abstractions;

namespace Cohsim.Tests.Networks.Routers;

/// <summary>BookSim 2's configurations, and its results for them.</summary>
public sealed class BookSimTests(ITestOutputHelper output) : IDisposable
{
    private const string Small = "topology = mesh; k = 3; routing_function = dor; num_vcs = 2; sample_period = 500;\n";

    // A short run near saturation is off by several per cent by chance. So a row is the mean of enough seeds for some packets,
    // or of a few; and of more while its standard error is above a tenth of the bound. BookSim's figure has no say in that.
    private const int EnoughPackets = 20_000, FewSeeds = 6, MostSeeds = 24;

    private static readonly string Own = Path.Join(Guests.Repository, "tests", "booksim");

    private readonly string _path = Path.GetTempFileName();

    public static TheoryData<string> SmallRows => [.. Rows(Own).Where(IsSmall)];

    public static TheoryData<string> LargerRows => [.. Rows(Own).Where(row => !IsSmall(row))];

    public static TheoryData<string> SharedRows =>
        SharedTheoryAttribute.Folder is { } folder ? [.. Rows(Path.Join(folder, "booksim"))] : [""];

    public void Dispose() => File.Delete(_path);

    [Theory]
    [MemberData(nameof(SmallRows))]
    public void Our_smallest_configurations_agree_with_BookSim(string row) => AssertAgrees(Own, row);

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
        BookSimRun run = Load(Small + "// noq = 1;\ninternal_speedup = 1.0; vct = 1; print_activity = 1;", "vct=0");
        Assert.StartsWith("print_activity = 1", Assert.Single(run.Settings.Unread()));
    }

    [Theory]
    [InlineData("noq = 1;", "", ":2: noq cannot be '1': that is not modelled")]
    [InlineData("", "classes=2", "--set: classes cannot be '2'")]
    [InlineData("routing_function = min; topology = anynet;", "", "topology cannot be 'anynet'")]
    [InlineData("speculative = 1; vc_alloc_delay = 2;", "", "only with allocators of one cycle")]
    [InlineData("internal_speedup = 2.0; routing_delay = 2;", "", "only with stages of one cycle")]
    [InlineData("internal_speedup = 2.0; st_prepare_delay = 1;", "", "only with stages of one cycle")]
    [InlineData("internal_speedup = 0.5;", "", "internal_speedup = 0.5")]
    [InlineData("output_speedup = 13;", "", "for 5 ports give 12 or less")]
    [InlineData("packet_size = {{1,5};", "", "close each of its braces")]
    [InlineData("packet_size = {{1,0}};", "", "from 1 to 65536")]
    [InlineData("packet_size = {{1,5}}; packet_size_rate = 0;", "", "not all of them 0")]
    [InlineData("packet_size_rate = {{1,2}};", "", "one weight for each size")]
    [InlineData("traffic = hotspot({1,2});", "", "for two nodes write hotspot({{1,2}})")]
    [InlineData("traffic = hotspot({{1,9}});", "", "the nodes are 0 to 8")]
    [InlineData("traffic = hotspot();", "", "traffic cannot be 'hotspot()'")]
    [InlineData("\n\nnum_vc = 2;", "", ":4: unknown BookSim key 'num_vc'; did you mean 'num_vcs'?")]
    [InlineData("topology = fattree;", "", "topology cannot be 'fattree'")]
    [InlineData("sw_allocator = wavefront;", "", "sw_allocator cannot be 'wavefront'")]
    [InlineData("sw_allocator = islip(0);", "", "sw_allocator = islip(0)")]
    [InlineData("packet_size = {1,5};", "", "a mix of sizes is written {{1,5}}")]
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
        Assert.Equal(64, Invocation.Of("net", "--booksim", file, "--trace", json).Status);
        Assert.Equal(64, Invocation.Of("net", "--booksim", file, "--json", file).Status);
    }

    // One node takes a flit in a cycle, so nine cannot each send it more than 1/18 packets of two flits.
    [Fact]
    public void A_curve_finds_saturation_in_the_unit_of_the_injection_rate()
    {
        using Folder folder = new();
        string file = folder.Write("a.cfg", Small + "traffic = hotspot(4); packet_size = 2; num_vcs = 4;");
        Invocation run = Invocation.Of("net", "--booksim", file, "--curve", "--json", folder["a.json"]);
        Assert.Equal((0, ""), (run.Status, run.Error));
        Assert.Contains("packets per node and cycle; saturated at", run.Output);
        ResultDocument curve = new(File.ReadAllBytes(folder["a.json"]));
        Assert.InRange(18 * curve.Statistic("curve.peakThroughput") ?? 0, 0.95, 1.001);
        Assert.InRange(18 * curve.Statistic("curve.saturationRate") ?? 0, 0.9, 1.15);

        Assert.Equal(0, Invocation.Of("net", "--booksim", file, "--rates", "0.01,0.02", "--json", folder["b.json"]).Status);
        Assert.Contains("keeps up with every rate", Invocation.Of("net", "--booksim", folder["b.json"]).Output);
        Assert.Contains("set injection_rate", Invocation.Of("net", "--booksim", file, "--curve", "--follow", "1").Error);
    }

    [Theory]
    [InlineData("packet_size={4}", "packet_size=4")]
    [InlineData("packet_size={{4}} packet_size_rate={7}", "packet_size=4")]
    [InlineData("traffic=hotspot({5})", "traffic={hotspot(5)}")]
    [InlineData("injection_rate={0.2} injection_process={bernoulli}", "injection_rate=0.2")]
    public void A_list_of_one_is_its_item(string list, string plain) =>
        Assert.Equal(Load(Small, plain).Run().Value("packetLatency"), Load(Small, list).Run().Value("packetLatency"));

    // At 0.05 packets a cycle. The last weight stands for those that are missing.
    [Theory]
    [InlineData("packet_size={{1,5}}", (1 + 5) / 2.0)]
    [InlineData("packet_size={{1,5}} packet_size_rate={{3,1}}", (3 + 5) / 4.0)]
    [InlineData("packet_size={{9,1,2}} packet_size_rate={{0,1}}", (1 + 2) / 2.0)]
    public void Sizes_are_mixed_by_their_weights(string keys, double flits) => Assert.InRange(
        Load(Small, $"{keys} injection_rate=0.05 sample_period=3000").Run().Value("acceptedFlitRate") / 0.05 / flits, 0.95, 1.05);

    [Fact]
    public void A_seed_from_the_time_is_kept_as_a_number()
    {
        long before = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        long seed = long.Parse(Load(Small, "seed=time").Settings.Text(BookSimKeys.Seed));
        Assert.InRange(seed, before, DateTimeOffset.UtcNow.ToUnixTimeSeconds());
    }

    private static bool IsSmall(string row) => row.Contains("4x4-", StringComparison.Ordinal) && !row.Contains("4x4x4");

    private static IEnumerable<string> Rows(string folder) => File.ReadLines(Path.Join(folder, "results.csv")).Skip(1);

    private void AssertAgrees(string folder, string row)
    {
        string[] cells = row.Split(',');
        bool isOverload = cells[1] == "throughput";
        (string name, string theirs, double bound) =
            isOverload ? ("acceptedFlitRate", cells[4], 0.1) : ("packetLatency", cells[3], 0.05);
        List<double> ours = [];
        for (long packets = 0; (ours.Count < FewSeeds && packets < EnoughPackets) || (ours.Count < MostSeeds && IsNoisy());)
        {
            string[] keys = [$"sim_type={cells[1]}", $"injection_rate={cells[2]}", $"seed={ours.Count}"];
            StatGroup stats = new BookSimRun(BookSimFile.Read(Path.Join(folder, cells[0]), keys).Keys).Run();
            Assert.Equal(isOverload ? 1 : 0, stats.Count("saturated"));
            ours.Add(stats.Value(name));
            packets += stats.Count("packetsDelivered");
        }

        double difference = (ours.Average() / double.Parse(theirs)) - 1;
        output.WriteLine($"{row}: {difference:P2} in {ours.Count} runs");
        Assert.InRange(difference, -bound, bound);

        bool IsNoisy() => ours.Count > 1 && ours.StandardDeviation() / Math.Sqrt(ours.Count) > ours.Average() * bound / 10;
    }

    private BookSimRun Load(string text, string keys)
    {
        File.WriteAllText(_path, text);
        return new(BookSimFile.Read(_path, keys.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Keys);
    }
}
