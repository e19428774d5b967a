using System.Text.Json;
using Cohsim.Experiments.Net;
using Cohsim.Experiments.Runs;
using Cohsim.Machines;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Traffic;

public sealed class NetCommandTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("-s traffic.rate=1e-2 -s seed=7")]
    [InlineData("-s traffic.batch_time=100 -s traffic.warmup=0 --rates 0.3,5%")]
    [InlineData("--trace TRACE")]
    public void A_result_runs_again(string arguments)
    {
        string trace = _folder.Write("a\u00a0b.csv", "cycle,source,destination,bytes\n4,1,2,8\n"), json = _folder["r.json"];
        IEnumerable<string> words = arguments.Split(' ').Select(word => word.Replace("TRACE", trace));
        Invocation run = Invocation.Of(["net", .. words, "--json", json]);
        Assert.Equal((0, ""), (run.Status, run.Error));
        Assert.Contains("on mesh16 (16 nodes, mesh, packet model): finished", run.Output);

        ResultDocument first = new(File.ReadAllBytes(json));
        Assert.True(JsonElement.DeepEquals(first.Root.GetProperty("stats"), Nets.Result("-m", json).GetProperty("stats")));
        Assert.All(
            ["cycles", "packetsDelivered", "packetLatency", "acceptedFlitRate"], name => Assert.True(first.Statistic(name) > 0));
        Assert.Equal((JsonValueKind.False, 0), (first.Find("stats.saturated")?.ValueKind, first.Statistic("saturated")));
        Assert.Equal(JsonValueKind.Number, first.Find("settings.traffic.rate")?.ValueKind);
    }

    [Theory]
    [InlineData("-s l1d.size=1KB", "l1d.size = 1KB (--set) has no effect")]
    [InlineData("-s traffic.outstanding=2", "traffic.outstanding = 2 (--set) has no effect")]
    [InlineData("-s traffic.rate=0.2 --rates 0.01", "traffic.rate = 0.2 has no effect on a curve")]
    public void A_setting_without_effect_is_named_even_when_quiet(string arguments, string notice)
    {
        Invocation run = Invocation.Of(["net", "-q", "-s", "traffic.batch_time=10", .. arguments.Split(' ')]);
        Assert.Equal((0, ""), (run.Status, run.Output));
        Assert.Contains(notice, run.Error);
    }

    [Theory]
    [InlineData("-s traffic.rate=0,1", 64, "write a fraction with a point")]
    [InlineData("-s traffic.rate=NaN", 64, "give a value from 0.000001 to 1")]
    [InlineData("--rates 0.1,2", 64, "a rate cannot be '2'")]
    [InlineData("--curve --trace x", 64, "gives no curve")]
    [InlineData("--trace missing.tra", 64, "missing.tra")]
    [InlineData("--trace .", 64, "it is a directory")]
    [InlineData("--follow 3", 64, "set network.model=flit")]
    [InlineData("-s traffic.loop=closed -s traffic.urgent=timed", 64, "set traffic.timed_period")]
    [InlineData("-s run.max_cycles=100", 70, "the run reached run.max_cycles = 100")]
    [InlineData("-s run.max_cycles=100 -s traffic.loop=closed --curve", 70, "at the rate 1, the run reached")]
    public void What_cannot_be_done_is_said(string arguments, int status, string reason)
    {
        Invocation run = Invocation.Of(["net", .. arguments.Split(' ')]);
        Assert.Equal(status, run.Status);
        Assert.Contains(reason, run.Error);
    }

    [Fact]
    public void An_interrupted_run_has_its_statistics_so_far()
    {
        using CancellationTokenSource stop = new();
        RunResult result = NetRun.Run(Guests.SettingsOf("traffic.batch_time=1000000000"), new(), new()
        {
            Cancellation = stop.Token,
            Progress = (cycles, _) =>
            {
                if (cycles > 30_000) stop.Cancel();
            },
        }).Run;
        Assert.Equal((RunOutcome.Interrupted, 130), (result.Outcome, result.ExitStatus));
        Assert.InRange(result.Stats.Count("measuredCycles"), 20_000, 30_000);
        Assert.Equal(0.1, result.Stats.Value("acceptedFlitRate"), tolerance: 0.005);
    }
}
