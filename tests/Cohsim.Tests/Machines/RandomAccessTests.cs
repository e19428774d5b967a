using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Machines;
using Cohsim.Machines.Caches;
using Cohsim.Protocols;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

/// <summary>
/// Many cores fight over a few lines, through tiny caches and a network that reorders, with every value checked.
/// </summary>
public sealed class RandomAccessTests
{
    private static readonly string[][] Choices =
    [
        ["cores=1", "cores=2", "cores=3", "cores=5", "cores=16", "cores=67"],
        ["line=16B", "line=64B"],
        ["l1d.size=64B l1d.ways=1", "l1d.size=128B l1d.ways=2", "l1d.size=384B l1d.ways=3 l1d.replacement=plru",
            "l1d.size=infinite"],
        ["l1i.size=64B l1i.ways=1", "l1i.size=256B l1i.ways=2 l1i.replacement=fifo"],
        ["l2.size=0", "l2.size=64B l2.ways=1", "l2.size=128B l2.ways=2 l2.replacement=random", "l2.size=4KB",
            "l2.size=0 home.in_memory=true", "l2.size=infinite cache.fill_latency=7"],
        ["cache.writeback_buffers=1 home.miss_buffers=1", ""],
        ["home.placement=interleaved", "home.placement=round-robin", "home.placement=first-touch"],
        ["network.jitter=0", "network.jitter=30", "network.jitter=400 memory.latency=5",
            "network.jitter=30 network.order=pair network.clock=700MHz"],
    ];

    private static readonly string[] IdealChoices =
        ["", "", "ideal.fetches=true ideal.private=true", "ideal.synchronization=true", "ideal.shared=true"];

    private static readonly string[][] DirectoryChoices =
    [
        ["l2.shared=true", "l2.shared=false"],
        ["l2.inclusive=true", "l2.inclusive=false"],
        ["directory.entries=0", "directory.entries=1 directory.ways=1", "directory.entries=4 directory.ways=2"],
        ["directory.sharers=full", "directory.sharers=limited directory.pointers=1",
            "directory.sharers=coarse directory.group=2"],
        ["directory.silent_evictions=true", "directory.silent_evictions=false"],
        [
            "network.topology=mesh", "network.topology=ring network.multicast=false", "network.topology=fixed",
            "network.topology=bus", "network.topology=fixed network.node_bus=3",
        ],
        ["", "", "cache.occupancy=1", "cache.occupancy=9"],
        IdealChoices,
    ];

    private static readonly string[][] BusChoices =
    [
        ["l2.shared=true l2.inclusive=false", "l2.shared=false l2.inclusive=true", "l2.shared=false l2.inclusive=false"],
        ["bus.mode=atomic", "bus.transactions=2", "bus.transactions=8", "bus.transactions=64"],
        ["bus.arbitration=round-robin", "bus.arbitration=fifo"],
        ["bus.request_latency=1", "bus.request_latency=4", "bus.request_latency=19 bus.request_occupancy=3"],
        ["", "network.clock=0Hz", "network.clock=3100MHz network.link_width=4B"],
        ["bus.multiplexed=false", "bus.multiplexed=true"],
        ["snoop.upgrades=true", "snoop.upgrades=false"],
        ["snoop.silent_evictions=true", "snoop.silent_evictions=false"],
        IdealChoices,
    ];

    private static readonly string[][] ClusterChoices =
    [
        .. DirectoryChoices[..^2], .. BusChoices[1..4], .. BusChoices[5..^1],
        ["cluster.size=0", "cluster.size=0", "cluster.size=1"],
        ["", "cluster.bus_clock=700MHz cluster.bus_width=4B"],
        ["bridge.size=64B bridge.ways=1", "bridge.size=256B bridge.ways=2", "bridge.size=infinite"],
        ["", "bridge.latency=1 bridge.read_latency=0 bridge.occupancy=0", "bridge.occupancy=15"],
        [.. "usual snoop-msi snoop-mesi snoop-moesi snoop-berkeley".Split(' ').Select(name => $"cluster.inner={name}")],
        [
            .. "usual dir-msi dir-mesi dir-moesi dir-fifo dir-nonfifo dir-origin sci-list stp-tree ccc".Split(' ')
                .Select(name => $"cluster.outer={name}"),
        ],
    ];

    private static readonly string[][] RingChoices =
    [
        ["slots.stages=8", "slots.stages=25", "slots.stages=60 slots.whole_frames=true"],
        ["slots.probes=1", "slots.probes=2"],
        ["slots.refill=true", "slots.refill=false"],
        ["", "network.link_width=64B", "network.link_width=4B cache.supply_latency=90 home.read_latency=70"],
        IdealChoices,
    ];

    private static readonly string[][] RingSnoopChoices =
        [.. RingChoices, BusChoices[0], ["slots.late_ack=true", "slots.late_ack=false"]];

    private static readonly string[][] RingHomeChoices = [.. RingChoices, .. DirectoryChoices[..3]];

    private static readonly MemoryOperation[] Operations =
    [
        MemoryOperation.Load, MemoryOperation.Load, MemoryOperation.Load, MemoryOperation.Fetch, MemoryOperation.Store,
        MemoryOperation.Add, MemoryOperation.LoadReserved,
    ];

    public static TheoryData<string> Protocols => [.. Catalogue.Protocols.Select(protocol => protocol.Name)];

    /// <summary>A machine for a protocol, with one pick from each row of the choices that suit it.</summary>
    internal static string RandomMachine(string protocol, Random random)
    {
        string[][] own = Guests.TraitsOf(protocol) switch
        {
            _ when Guests.HasClusters(protocol) => ClusterChoices,
            { Snoops: true } => BusChoices,
            { Probes: ProbeSenders.All } => RingSnoopChoices,
            { Probes: ProbeSenders.Homes } => RingHomeChoices,
            _ => DirectoryChoices,
        };
        IEnumerable<string> picks = Choices.Concat(own).Select(row => row[random.Next(row.Length)]);
        if (Guests.NeedsTotalOrder(protocol))
            picks = picks.Where(pick => !pick.StartsWith("ideal.", StringComparison.Ordinal)).Append("network.order=total");
        return $"{Guests.MachineFor(protocol)} {string.Join(' ', picks)} seed={random.Next()}";
    }

    /// <summary>Runs random accesses. The first word of each line is a counter that only atomic operations change.</summary>
    internal static void Fight(AccessRig rig, Random random, int accesses)
    {
        int lineBytes = rig.System.Machine.LineBytes, cores = rig.System.Machine.Cores;
        ulong[] lines =
        [
            .. Enumerable.Range(0, random.Next(2, 14))
                .Select(_ => rig.Frames[random.Next(rig.Frames.Length)]
                    + (ulong)(random.Next(3) * cores % (4096 / lineBytes) * lineBytes))
                .Distinct(),
        ];
        ulong increments = 0;
        rig.Pause = () => random.Next(8) == 0 ? random.Next(1, 200) : 1;
        rig.Next = (_, access) =>
        {
            if (access.Operation == MemoryOperation.Add
                || (access.Operation == MemoryOperation.StoreConditional && access.Result == 1)) increments++;
            if (access.Operation == MemoryOperation.LoadReserved)
            {
                access.Set(MemoryOperation.StoreConditional, access.Address, 8, access.Result + 1);
                return true;
            }

            Choose(access, random, lines[random.Next(lines.Length)], lineBytes);
            access.IsIdeal = rig.System.Ideal is not null && random.Next(2) == 0;
            return accesses-- > 0;
        };
        rig.Run(Enumerable.Range(0, cores));
        Assert.Equal(increments, lines.Aggregate(0UL, (sum, line) => sum + rig.Do(0, MemoryOperation.Load, line)));
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void Every_load_is_right_and_no_increment_is_lost(string protocol)
    {
        int machines = int.Parse(Environment.GetEnvironmentVariable("COHSIM_TEST_MACHINES") ?? "25");
        int accesses = RepeatsBroadcasts(protocol) ? 1000 : 5000;
        for (int seed = 0; seed < machines; seed++)
        {
            Random random = new(seed);
            string machine = RandomMachine(protocol, random);
            Exception? failure = Record.Exception(() => Fight(new(machine, frames: 4), random, accesses));
            Assert.True(failure is null, $"seed {seed}, {machine}: {failure}");
        }
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void Load_reserved_and_store_conditional_succeed_at_any_core_count(string protocol)
    {
        int cores = RepeatsBroadcasts(protocol) ? 128 : 1024;
        AccessRig rig = new($"{Guests.MachineFor(protocol)} cores={cores} l2.size=8KB");
        int[] tries = new int[cores];
        rig.Pause = () => 15; // as long as the loop that RISC-V promises to make progress
        rig.Next = (core, access) =>
        {
            if (access.Operation == MemoryOperation.LoadReserved)
                access.Set(MemoryOperation.StoreConditional, 0, 8, access.Result + 1);
            else if (tries[core]++ == 0) access.Set(MemoryOperation.LoadReserved, 0, 8);
            return tries[core] == 1;
        };
        rig.Run(Enumerable.Range(0, cores));
        Assert.Equal((ulong)cores, rig.Do(0, MemoryOperation.Load, 0));
    }

    [Theory]
    [InlineData(Sabotage.KeepCopyWhenInvalidated, "stale load")]
    [InlineData(Sabotage.IgnoreData, "stale load")]
    [InlineData(Sabotage.LackRuleForInvalidation, "has no rule for Inv from home")]
    public void A_broken_protocol_is_caught_and_the_lines_history_shown(Sabotage sabotage, string fault)
    {
        AccessRig rig = new("cores=4", frames: 4, Sabotaged.Mesi(sabotage));
        string message = Assert.Throws<SimulationException>(() => Fight(rig, new(1), accesses: 5000)).Message;
        Assert.Contains(fault, message, StringComparison.Ordinal);
        Assert.Matches(@"cycle \d+: cache \d -> home \d Get", message);
    }

    // Each loser of a race reaches every cache again and again, which costs the host far more as the cores grow.
    private static bool RepeatsBroadcasts(string protocol) =>
        Guests.TraitsOf(protocol).Probes == ProbeSenders.All || protocol.StartsWith("token-", StringComparison.Ordinal);

    private static void Choose(Access access, Random random, ulong line, int lineBytes)
    {
        MemoryOperation operation = Operations[random.Next(Operations.Length)];
        int size = 1 << random.Next(4);
        if (operation == MemoryOperation.Fetch) access.Set(operation, line, lineBytes);
        else if (operation > MemoryOperation.Store) access.Set(operation, line, 8, 1);
        else access.Set(operation, line + (ulong)random.Next(operation == MemoryOperation.Load ? 0 : 8, 17 - size), size,
            (ulong)random.NextInt64());
    }
}
