using Cohsim.Engine;
using Cohsim.Networks;
using Cohsim.Networks.Stepping;
using Cohsim.Protocols;
using Cohsim.Protocols.Chains;
using Cohsim.Tests.Machines;
using Cohsim.Tests.Networks;
using Cohsim.Tests.Support;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

/// <summary>Order on some virtual networks only, total order, and single queues.</summary>
public sealed class ProbeOrderTests
{
    private static readonly Protocol Ordered = ChainedProtocol.OrderedProbes;

    [Fact]
    public void Ordered_probes_deadlock_between_two_homes_that_keep_only_pair_order()
    {
        CheckRequest banked = new() { Caches = 2, Addresses = 2, Lines = 1, Values = 1, Homes = 2, Order = MessageOrder.Pair };
        Counterexample trace = Checks.Run(Ordered, banked).Counterexample!;
        Assert.Equal(ViolationKind.Deadlock, trace.Violation.Kind);

        // Each cache's queue is headed by a probe that waits for what is behind the other's.
        Assert.Equal(2, trace.Ending.Count(line => line.Contains("stalled at cache", StringComparison.Ordinal)));
    }

    [Fact]
    public void Chains_need_their_probes_in_order() => Assert.Equal(
        Verdict.Violated, Checks.Run(ChainedProtocol.Ccc, Checks.TwoCaches with { Order = MessageOrder.None }).Verdict);

    [Fact]
    public void An_owner_that_serves_all_readers_breaks_the_one_probe_bound()
    {
        Redeclared bounded = new(
            Ordered, Ordered.Traits, host => host.Invariant<CacheLine, HomeEntry>("one probe", ChainedProtocol.HasOneProbeEach));
        Assert.Equal(ViolationKind.Invariant, Checks.Run(bounded, new() { Values = 1 }).Counterexample?.Violation.Kind);
    }

    // The home answers a read, and then invalidates the reader on the same virtual network.
    [Theory]
    [InlineData(2, false)]
    [InlineData(1, true)]
    public void The_checker_keeps_order_only_where_it_is_declared(int ordered, bool overtakes)
    {
        Protocol msi = FaultyProtocol.Redeclaring(
            Checks.Named("dir-msi"), kind => kind.Name == "Inv" ? kind with { VirtualNetwork = 2 } : kind);
        CheckResult result = Checks.Run(
            new Redeclared(msi, msi.Traits with { Order = MessageOrder.Address, OrderedNetworks = [ordered] }),
            new() { Caches = 1, Goal = memory => memory.Carries("InvAck") && memory.Carries("Data") });
        Assert.Equal(overtakes ? ViolationKind.Goal : null, result.Counterexample?.Violation.Kind);
    }

    [Theory]
    [InlineData("model=packet")]
    [InlineData("model=flit")]
    public void So_does_a_network(string model)
    {
        TestNetwork sink = new(2);
        Network network = NetworkSettings.Build(new(TestNetwork.SettingsOf($"{model} jitter=100"), 2, TestNetwork.Core, sink)
        {
            Classes = 2,
            Order = MessageOrder.Pair,
            OrderedClasses = 1 << 1,
        });
        for (int tag = 0; tag < 40; tag++) network.Send(new(Source: 0, Bytes: 8, Class: tag % 2, tag), 1, now: 0, departure: 0);
        while (network is SteppedNetwork { UnderWay: > 0 } stepped) stepped.Step();
        Assert.Equal((40, false, true), (sink.Arrivals.Count, IsInOrder(0), IsInOrder(1)));

        bool IsInOrder(int ofClass)
        {
            long[] times = [.. sink.Arrivals.Where(one => one.Tag % 2 == ofClass).Order().Select(one => one.Time)];
            return times.SequenceEqual(times.Order());
        }
    }

    [Fact]
    public void Under_total_order_a_node_gets_the_packets_of_all_sources_as_they_were_handed_over()
    {
        TestNetwork network = new(16, "order=total jitter=20", MessageOrder.Total);
        Random random = new(1);
        long[] arrivals = [.. Enumerable.Range(0, 200).Select(_ => network.Send(random.Next(16), 5, 8, random.Next(400)))];
        Assert.Equal(arrivals.Distinct().Order(), arrivals);
    }

    [Theory]
    [InlineData("", "set network.order=total on a mesh or torus")]
    [InlineData("network.order=pair", "set network.order=total on a mesh or torus")]
    [InlineData("network.order=total network.model=flit", "set network.order=total on a mesh or torus")]
    [InlineData("network.order=total ideal.fetches=true", "ideal messages keep their order only for each line")]
    public void A_machine_without_total_order_is_refused(string machine, string cure) =>
        Assert.Contains(cure, Assert.Throws<InputException>(() => new AccessRig($"protocol=ordered-probes {machine}")).Message);

    [Fact]
    public void No_host_lets_a_cache_keep_a_message_of_its_single_queue()
    {
        const string Fault = "keeps a message of the network with a single queue";
        Protocol blocking = Checks.Named("dir-blocking");
        Redeclared queued = new(blocking, blocking.Traits with { SingleQueue = 1 });
        Assert.Contains(Fault, Checks.Run(queued, Checks.TwoCaches, "blocking.writer_predictor=4").Problem);
        AccessRig rig = new("cores=4 blocking.writer_predictor=4 network.jitter=100", frames: 4, queued);
        Assert.Contains(Fault, Assert.Throws<SimulationException>(() => RandomAccessTests.Fight(rig, new(1), 20_000)).Message);
    }
}
