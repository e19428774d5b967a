using Cohsim.Engine;
using Cohsim.Machines;
using Cohsim.Machines.Engines;
using Cohsim.Tests.Machines;

namespace Cohsim.Tests.Clusters;

/// <summary>The engines of one tile alone. A fill takes 24 cycles, and a line's number is its entry.</summary>
public sealed class EngineTests
{
    private const string Pipelined = "controller.pipelined=true controller.stages=4";

    [Theory]
    [InlineData("", 3, 6, 9)]
    [InlineData(Pipelined, 4, 5, 6)]
    [InlineData("controller.pipelined=true controller.stages=8 controller.clock=2GHz", 4, 4.5, 5)]
    [InlineData("controller.engines=2", 3, 3, 6)]
    public void Jobs_follow_one_another_as_the_stages_allow(string settings, double first, double second, double third) =>
        Assert.Equal([first, second, third], new Bench(settings).Run(Response(0), Response(1), Response(2)));

    [Fact]
    public void Responses_go_first_and_the_queues_of_requests_take_turns()
    {
        Job network = new(Errand.Deliver, 0) { Input = Job.Network }, bus = network with { Input = Job.FirstBus };
        Assert.Equal([6, 12, 9, 15, 3], new Bench("protocol=smp-directory").Run(network, network, bus, bus, Response(0)));
    }

    [Theory]
    [InlineData("", 27, 30, 57)]
    [InlineData(Pipelined, 28, 29, 54)]
    [InlineData("controller.nonblocking=true", 29, 32, 35)]
    [InlineData("controller.early_fetch=true", 25, 28, 31)]
    public void A_miss_holds_up_all_behind_it_unless_it_steps_aside_or_is_fetched_early(
        string settings, double miss, double sameSpan, double otherSpan) =>
        Assert.Equal([miss, sameSpan, otherSpan], new Bench(settings).Run(Request(0), Request(15), Request(16)));

    [Theory]
    [InlineData("", 30)]
    [InlineData("controller.split_streams=true", 4)]
    [InlineData("controller.nonblocking=true", 5)]
    public void A_response_passes_a_miss_only_in_its_own_stream_or_if_that_steps_aside(string settings, double end)
    {
        Bench bench = new(settings);
        bench.Engines.Submit(Response(0) with { Message = 1 }, time: 1000);
        Assert.Equal(end, bench.Run(Request(0))[1]);
    }

    [Fact]
    public void A_job_stays_behind_a_suspended_one_of_its_line_and_channel_or_is_bounced()
    {
        Job follower = Request(0) with { Lookups = Lookups.None };
        Bench bench = new("controller.nonblocking=true");
        Job[] jobs = [Request(0), follower, follower with { Channel = 2 }, follower with { MayBounce = true }];
        Assert.Equal([29, 32, 5, 8], bench.Run(jobs));
        Assert.Equal([3], bench.Done.Where(job => job.MustBounce).Select(job => job.Message));
    }

    [Fact]
    public void Engines_share_the_directory_and_divide_its_cache()
    {
        Assert.Equal([27, 31], new Bench("controller.engines=2").Run(Request(0), Request(1)));
        Assert.Equal((2, 4), (FillsOfTwoSpansTwice(engines: 1), FillsOfTwoSpansTwice(engines: 2)));

        static long FillsOfTwoSpansTwice(int engines)
        {
            Bench bench = new($"controller.engines={engines} controller.cache.entries=32 controller.cache.ways=1");
            bench.Run(Request(0), Request(16), Request(0), Request(16));
            return bench.Stats().Count("directoryCache.fills");
        }
    }

    [Fact]
    public void An_early_fetch_is_late_or_in_time_or_displaced()
    {
        Bench bench = new("controller.early_fetch=true controller.cache.entries=48 controller.cache.ways=1");
        bench.Run(Request(0), Request(16), Request(32), Request(80));
        Assert.Equal((2, 0, 2), (Early("Late"), Early("InTime"), Early("Displaced")));

        bench = new("controller.early_fetch=true");
        bench.Run([.. Enumerable.Repeat(Response(0), 8), Request(0)]);
        Assert.Equal(1, Early("InTime"));

        long Early(string outcome) => bench.Stats().Count($"directoryCache.early{outcome}");
    }

    [Fact]
    public void A_request_waits_for_an_entry_until_a_transaction_ends_but_one_for_an_open_line_does_not()
    {
        Bench bench = new("");
        HashSet<long> open = [0];
        PendingBuffer buffer = new(entries: 1, open.Contains);
        Job request = Request(0) with { Lookups = Lookups.None, Buffer = buffer };
        Assert.Equal([3, 6], bench.Run(request, request with { Line = 1 }, request));

        open.Clear();
        bench.Engines.Reconsider();
        Assert.Equal([3, 9, 6], bench.Run());
        Assert.Equal(1, bench.Stats().Count("bufferWaits"));
    }

    [Theory]
    [InlineData("", 54, 48)]
    [InlineData("controller.nonblocking=true", 10, 0)]
    public void A_tile_is_busy_while_a_stage_works_or_stalls(string settings, long busy, long stalled)
    {
        Bench bench = new(settings);
        bench.Run(Request(0), Request(16));
        Assert.Equal((busy, stalled), (bench.Stats().Count("busyCycles"), bench.Stats().Count("stallCycles")));
    }

    private static Job Response(long line) => new(Errand.Deliver, line);

    private static Job Request(long line) =>
        Response(line) with { Input = Job.Network, Channel = 1, Lookups = Lookups.Directory };

    private sealed class Bench
    {
        private readonly MemorySystem _system;

        public Bench(string settings)
        {
            _system = new AccessRig($"cores=1 clock=1GHz controller.engines=1 {settings}").System;
            Engines = new(_system, tile: 0, job => Done.Add(job with { Due = _system.Events.Now }));
        }

        public ProtocolEngines Engines { get; }

        public List<Job> Done { get; } = [];

        /// <summary>Submits jobs at once, and gives the nanosecond in which each ends.</summary>
        public double[] Run(params Job[] jobs)
        {
            foreach ((int index, Job job) in jobs.Index()) Engines.Submit(job with { Message = index });
            while (_system.Events.TryTake(out _, out _)) Engines.Tick();
            return [.. Done.OrderBy(job => job.Message).Select(job => job.Due / 1000.0)];
        }

        public StatGroup Stats()
        {
            StatGroup stats = new();
            Engines.Report(stats, _system.Events.Now);
            return stats;
        }
    }
}
