using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

public sealed class CounterexampleTests
{
    private static readonly Protocol Msi = Checks.Named("dir-msi");
    private static readonly Protocol EarlyGrant = new FaultyProtocol(Msi, new("home", "S", "GetM", Slip.CountTooLow, "Data"));

    // A read and a write each take three steps: the access, the request and the data.
    [Fact]
    public void An_early_grant_shows_in_six_steps()
    {
        Counterexample trace = Checks.Run(EarlyGrant, new()).Counterexample!;
        Assert.Equal(
            ["Data", "Data", "GetM", "GetS", "read", "write"], trace.Events.Select(item => item.Name).Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("MI_A", "FwdGetM")]
    [InlineData("XM_A", "Recall")]
    [InlineData("SM_AD", "Inv")]
    public void Nodes_keep_their_names_and_symmetry_keeps_the_length(string state, string message)
    {
        var protocol = new FaultyProtocol(Msi, new("cache", state, message, Slip.Lack));
        Counterexample trace = Checks.Run(protocol, new()).Counterexample!;
        Assert.Equal(Checks.Run(protocol, new() { Symmetry = false }).Counterexample!.Steps, trace.Steps);
        foreach (TraceEvent[] lane in trace.Events.GroupBy(item => item.Node).Select(lane => lane.ToArray()))
            Assert.Equal(lane[..^1].Select(item => item.After).Prepend("I"), lane.Select(item => item.Before));
        Assert.Equal((state, message), (trace.Events[^1].State, trace.Events[^1].Name));
    }

    [Fact]
    public void The_chart_shows_arrows_states_and_the_fault()
    {
        string text = CheckText.Of(Checks.Run(EarlyGrant, Checks.TwoCaches));
        Assert.Matches(@"cache 0 +cache 1 +home\n", text);
        Assert.Matches(
            @"o-+GetM-+>\| +send Inv \(for cache \d\) to cache \d; send Data \(value 0\) to cache \d\n +\| +\| +M ", text);
        Assert.Matches(@"\|<-+Data-+o +take the data; write 0\n", text);
        Assert.Matches(@"under way: Inv \(for cache \d\) from home to cache \d", text);
        Assert.Matches(@"single-writer: cache \d may write in state M, while cache \d may read in state S\n$", text);
    }

    [Fact]
    public void A_rule_that_throws_is_reported_with_the_cause() => Assert.Matches(
        @"cache \d in state S throws on Inv from home: InvalidOperationException: seeded",
        Checks.Run(new FaultyProtocol(Msi, new("cache", "S", "Inv", Slip.Throw)), Checks.TwoCaches).Problem);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_request_that_cannot_finish_is_named_with_its_loop(bool symmetry)
    {
        FaultyProtocol refusing = new(Msi, new("home", "M", "GetS", Slip.Refuse));
        Counterexample trace = Checks.Run(refusing, Checks.TwoCaches with { Symmetry = symmetry }).Counterexample!;
        int reader = trace.Events.Single(item => item.Name == "read").Node;

        // Both ask, and the write reaches the home first. That the writer might evict is no comfort.
        Assert.Equal($"after step 3, cache {reader}'s read can never finish", trace.Violation.Text);
        Assert.All(trace.Events.Where(item => item.Step >= trace.LoopsFrom!.Value), item => Assert.Equal("GetS", item.Name));
    }

    [Fact]
    public void A_starving_cycle_returns_to_where_it_began_and_serves_the_others()
    {
        FaultyProtocol retrying = new(Msi, new("home", "*", "GetM", Slip.RefuseWhenBusy));
        Counterexample trace = Checks.Run(retrying, Checks.TwoCaches).Counterexample!;
        Assert.Equal(ViolationKind.Starvation, trace.Violation.Kind);
        TraceEvent[] loop = [.. trace.Events.Where(item => item.Step >= trace.LoopsFrom)];
        Assert.All(loop.GroupBy(item => item.Node), lane => Assert.Equal(lane.First().Before, lane.Last().After));
        Assert.Contains(loop, item => item.Node == 0);
        Assert.DoesNotContain(loop, item => item.Node == 0 && item.Actions.Contains("take the data"));
        Assert.Contains(loop, item => item.Node == 1 && item.Actions.Contains("take the data"));
    }

    [Fact]
    public void A_goal_steers_the_search_to_a_race()
    {
        // A forward and a write-back cross: the owner's three steps and its eviction, and two for the other writer.
        CheckResult result = Checks.Run(
            Msi, Checks.TwoCaches with { Goal = memory => memory.Carries("PutM") && memory.Carries("FwdGetM") });
        Assert.Equal((ViolationKind.Goal, 6), (result.Counterexample!.Violation.Kind, result.Counterexample.Steps));
    }

    // The home answers a read, and then invalidates the reader on another virtual network.
    [Theory]
    [InlineData(MessageOrder.None, true, true)]
    [InlineData(MessageOrder.Address, true, false)]
    [InlineData(MessageOrder.Address, false, true)]
    [InlineData(MessageOrder.Pair, true, false)]
    [InlineData(MessageOrder.Total, true, false)]
    public void Order_holds_within_a_virtual_network_only(MessageOrder order, bool together, bool overtakes)
    {
        CheckResult result = Checks.Run(
            FaultyProtocol.Redeclaring(Msi, kind => together && kind.Name == "Inv" ? kind with { VirtualNetwork = 2 } : kind),
            new() { Caches = 1, Order = order, Goal = memory => memory.Carries("InvAck") && memory.Carries("Data") });
        Assert.Equal(overtakes ? ViolationKind.Goal : null, result.Counterexample?.Violation.Kind);
    }

    // Each rule is sound, but a stalled request now holds up the answer that would end the stall.
    [Fact]
    public void A_stalled_message_holds_up_its_virtual_network()
    {
        Protocol folded = FaultyProtocol.Redeclaring(Msi, kind => kind with { VirtualNetwork = 0 });
        Counterexample trace = Checks.Run(folded, Checks.TwoCaches).Counterexample!;
        Assert.Equal(ViolationKind.Deadlock, trace.Violation.Kind);
        Assert.Contains(trace.Ending, line => line.StartsWith("stalled at", StringComparison.Ordinal));
    }
}
