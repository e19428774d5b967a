using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines;
using Cohsim.Protocols;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Clusters;

/// <summary>What passes a tile's engines. Their fills take no time here, so each pass is three cycles.</summary>
public sealed class NodeControllerTests
{
    private const string Plain = "l2.size=0 home.in_memory=true network.topology=fixed network.latency=100 bridge.occupancy=0",
        Engine = "controller.engines=1 controller.cache.fill_latency=0 controller.cache.fill_occupancy=0",
        Clusters = $"protocol=smp-directory cores=12 {Plain}", TwoBuses = $"{Clusters} {Engine} cluster.buses=2";

    // A pass; seeing a response on the bus; a bridge's latency; a request and a line on the bus.
    private const int Pass = 3, Detect = 1, Issue = 4, Request = 4, Transfer = 5;

    // Its home is the last cluster, which has cores 8 to 11.
    private const ulong Line = 2 * 64;

    private static readonly string[][] Choices =
    [
        [
            "controller.engines=1", "controller.engines=2",
            "controller.engines=3 controller.cache.entries=96 controller.cache.span=1",
        ],
        ["", "controller.pipelined=true controller.stages=8", "controller.clock=300MHz", "controller.stages=1"],
        ["", "controller.split_local=true"], ["", "controller.split_streams=true"], ["", "controller.nonblocking=true"],
        ["", "controller.early_fetch=true"], ["", "controller.pending=2", "controller.pending=4"],
        ["", "controller.cache.ways=1 controller.cache.entries=12 controller.cache.span=1"],
        ["", "bridge.remote_only=true"],
    ];

    public static TheoryData<string> Protocols =>
    [
        .. Catalogue.Protocols.Select(protocol => protocol.Name)
            .Where(name => Guests.HasClusters(name) || Guests.TraitsOf(name) is { Snoops: false, Probes: ProbeSenders.None }),
    ];

    [Theory]
    [InlineData(0, 3)]
    [InlineData(8, 1)]
    public void A_miss_passes_once_for_its_own_node_and_three_times_for_another(int core, int passes)
    {
        AccessRig without = new(Clusters), with = new($"{Clusters} {Engine}");
        Assert.Equal(without.Read(core, Line) + (passes * Pass), with.Read(core, Line));
        Assert.Equal(passes, with.Stats().Count("controller.jobs"));
    }

    [Fact]
    public void The_answer_from_a_bridges_cache_passes_once_and_that_of_a_neighbour_not_at_all()
    {
        AccessRig without = new(Clusters), with = new($"{Clusters} {Engine}");
        Assert.Equal([3 * Pass, Pass, Pass, 0], Delays((0, false), (1, false), (2, true), (3, true)));

        IEnumerable<long> Delays(params (int Core, bool Writes)[] accesses) => accesses.Select(access => access.Writes
            ? with.Write(access.Core, Line) - without.Write(access.Core, Line)
            : with.Read(access.Core, Line) - without.Read(access.Core, Line));
    }

    [Fact]
    public void A_line_on_another_bus_comes_through_the_engine_but_not_over_the_network()
    {
        AccessRig rig = new(TwoBuses);
        rig.Do(0, MemoryOperation.Store, Line, 7);
        (long messages, long neighbour) = (rig.Stats().Count("network.messages"), rig.Write(1, Line));
        Assert.Equal(neighbour + Pass + Issue + Request + Detect + Pass + Issue + Transfer, rig.Write(2, Line));
        Assert.Equal(messages, rig.Stats().Count("network.messages"));
    }

    [Fact]
    public void Buses_work_side_by_side()
    {
        Assert.Equal((Transfer, 0), (Lag($"{Clusters} {Engine}"), Lag(TwoBuses)));

        static long Lag(string machine)
        {
            AccessRig rig = new(machine);
            rig.Time(MemoryOperation.Store, (0, 0), (2, 64));
            long[] times = rig.Time(MemoryOperation.Store, (1, 0), (3, 64));
            return Math.Abs(times[1] - times[0]);
        }
    }

    [Fact]
    public void A_remote_access_cache_has_no_room_for_its_own_lines_and_reads_them_from_memory()
    {
        AccessRig rig = new($"{Clusters} bridge.remote_only=true bridge.size=64B bridge.ways=1 home.read_latency=70");
        foreach (ulong address in (ulong[])[0, Line, Line + (3 * 64)]) rig.Read(8, address);
        Assert.Equal(0, rig.Stats().Count("cluster.bridge.recalls"));
        Assert.Equal(rig.Read(9, 0) - 6 + (70 - 10), rig.Read(9, Line));
    }

    [Theory]
    [InlineData("buffer", "replays", "bounces")]
    [InlineData("bounce", "bounces", "replays")]
    public void A_request_for_a_busy_line_is_buffered_or_bounced(string policy, string counted, string absent)
    {
        AccessRig rig = new($"cores=4 {Plain} {Engine} controller.collisions={policy}");
        rig.Write(0, Line);
        rig.Time(MemoryOperation.Load, (1, Line), (3, Line));
        StatGroup stats = rig.Stats();
        Assert.Equal((1, 0), (stats.Count($"controller.{counted}"), stats.Count($"controller.{absent}")));
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void Every_directory_keeps_every_value_behind_any_engines(string protocol)
    {
        int machines = int.Parse(Environment.GetEnvironmentVariable("COHSIM_TEST_MACHINES") ?? "25");
        for (int seed = 0; seed < (Guests.HasClusters(protocol) ? 2 * machines : machines / 5); seed++)
        {
            Random random = new(seed);
            string machine = WithEngines(RandomAccessTests.RandomMachine(protocol, random), random);
            Exception? failure = Record.Exception(() => RandomAccessTests.Fight(new(machine, frames: 4), random, accesses: 1500));
            Assert.True(failure is null, $"seed {seed}, {machine}: {failure}");
        }
    }

    [Theory]
    [InlineData("dir-mesi", 1)]
    [InlineData("smp-directory", 2)]
    [InlineData("berkeley-sci", 3)]
    public void Running_ahead_changes_nothing_with_engines(string protocol, int seed)
    {
        Random random = new(seed);
        string machine = WithEngines($"protocol={protocol} cores=4 l1d.size=2KB consistency=release", random);
        GuestRun run = LockstepTests.AssertExact(Guests.Workload("fft -n 64 -p 4"), machine);
        Assert.InRange(run.Result.Stats.Count("controller.jobs"), 1, long.MaxValue);
    }

    [Theory]
    [InlineData($"{Clusters} cluster.buses=2", "cluster.buses = 2, controller.engines = 0")]
    [InlineData($"{TwoBuses} cluster.size=3", "cluster.buses = 2, cluster.size = 3")]
    [InlineData($"{Engine} controller.engines=3", "multiple of 192 entries")]
    [InlineData($"{Engine} protocol=snoop-msi network.topology=bus l2.size=0", "a broadcast cannot wait")]
    [InlineData($"{Engine} ideal.private=true", "turn every ideal.* off")]
    [InlineData($"{Engine} protocol=dir-fifo controller.collisions=bounce", "needs its requests in order")]
    public void What_engines_cannot_serve_is_refused(string settings, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => new AccessRig(settings)).Message);

    private static string WithEngines(string machine, Random random)
    {
        IEnumerable<string> picks = machine.Split(' ').Where(pick => !pick.StartsWith("ideal.", StringComparison.Ordinal));
        machine = string.Join(' ', picks.Concat(Choices.Select(row => row[random.Next(row.Length)])));
        if (new MachineSettings(Guests.SettingsOf(machine)).IsClustered && random.Next(2) == 0)
            machine += $" cores=16 cluster.size=8 cluster.buses={2 << random.Next(3)}";
        string bouncing = $"{machine} controller.collisions=bounce";
        return random.Next(2) == 0 && Record.Exception(() => new AccessRig(bouncing, frames: 0)) is not InputException
            ? bouncing
            : machine;
    }
}
