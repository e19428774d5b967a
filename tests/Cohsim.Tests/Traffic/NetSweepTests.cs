using Cohsim.Engine;
using Cohsim.Experiments.Runs;
using Cohsim.Tests.Support;
using Cohsim.Tests.Sweeps;

namespace Cohsim.Tests.Traffic;

public sealed class NetSweepTests : IDisposable
{
    private readonly SweepFolder _folder = new();

    public NetSweepTests() =>
        _folder.Write("t.csv", "# cohsim packets nodes=4\ncycle,source,destination,bytes\n0,0,3,8\n# end\n");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_sweep_runs_points_curves_and_traces()
    {
        List<Dictionary<string, string>> rows = _folder.Run("""
            net = ["traffic", "curve", "t.csv"]
            stats = ["packets.latencyError", "curve.peakRate"]
            [set]
            network.topology = "fixed"
            traffic = { pattern = "neighbour", warmup = 100, batch_time = 50 }
            [vary]
            network.latency = [7, 9]
            """);
        Assert.Equal(["7", "9", "7", "9", "7", "9"], rows.Select(row => row["packetLatency"]));
        Assert.Equal(["0", "0", "0", "0", "", ""], rows.Select(row => row["packets.latencyError"]));
        Assert.Equal(["", "", "7", "9", "", ""], rows.Select(row => row["curve.lowLoadLatency"]));
        Assert.All(rows, row => Assert.Equal(("ok", "0"), (row["status"], row["saturated"])));
        Assert.DoesNotContain("instructions", rows[0].Keys);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("cores=16", false)]
    public void A_worker_fits_the_machine_to_a_trace_only_if_cores_is_not_set(string settings, bool fits)
    {
        NetJob job = new(Guests.SettingsOf(settings), _folder["t.csv"]);
        Job read = new JobReader().Read(job.Describe(), folder: null);
        Assert.Equal(fits ? 4 : 16, read.SampleStatistics().Items("network.ports").Count);
        Assert.Equal(Job.KeyOf(job.Describe()), Job.KeyOf(read.Describe()));
    }

    [Fact]
    public void A_changed_graph_is_another_run()
    {
        NetJob job = new(Guests.SettingsOf("network.topology=graph").With("network.graph", _folder.Write("g", "0 1")), "traffic");
        string before = Job.KeyOf(job.Describe());
        _folder.Write("g", "0 2");
        Assert.NotEqual(before, Job.KeyOf(job.Describe()));
    }

    [Fact]
    public void A_misspelt_entry_is_refused() =>
        Assert.Contains("write traffic, curve or", Assert.Throws<InputException>(() => _folder.Load("net = 'curv'")).Message);
}
