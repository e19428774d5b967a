using Cohsim.Engine;
using Cohsim.Tests.Checking;
using Cohsim.Tests.Cli;
using Cohsim.Tests.Configuration;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Clusters;

public sealed class ClusterProofTests
{
    // One cluster has the races on the bus, and two caches in two have those between bridges. The long tests join both.
    [Theory]
    [InlineData("cluster.inner=snoop-msi")]
    [InlineData("cluster.inner=snoop-mesi cluster.outer=dir-mesi")]
    [InlineData("cluster.inner=snoop-moesi cluster.outer=dir-moesi snoop.upgrades=false")]
    [InlineData("cluster.outer=dir-mesi snoop.silent_evictions=false")]
    public void A_bridge_holds_with_two_caches_on_its_bus(string variant) =>
        Checks.AssertVerified(Checks.Named("berkeley-sci"), new() { Caches = 2, Clusters = 1 }, variant);

    [Fact]
    public void So_does_one_that_takes_messages_from_its_caches() =>
        Assert.Equal(2, Checks.AssertVerified(new NestedMi(), new() { Values = 1 }).Clusters);

    [Fact]
    public void A_bridge_that_forgets_its_cluster_is_caught_and_has_a_lane_in_the_chart()
    {
        CheckResult result = Checks.Run(new NestedMi(forgetsCluster: true), Checks.TwoCaches with { Recalls = false });
        Assert.Equal(ViolationKind.StaleValue, result.Counterexample?.Violation.Kind);
        Assert.Matches("cache 0 +cache 1 +bridge 0 +bridge 1 +home", CheckText.Of(result));
    }

    [Fact]
    public void The_order_that_the_outer_protocol_declares_is_needed()
    {
        CheckRequest unordered = Checks.TwoCaches with { Order = MessageOrder.None };
        Assert.Equal(Verdict.Violated, Checks.Run(Checks.Named("smp-directory"), unordered, "cluster.outer=dir-fifo").Verdict);
    }

    [Fact]
    public void A_result_gives_its_clusters_to_the_next_check()
    {
        using Folder folder = new();
        string file = Path.Join(folder.Root, "result.json");
        Assert.Equal(0, Invocation.Of(["check", "smp-directory", "--caches", "2", "--clusters", "1", "--json", file]).Status);
        Assert.Contains(" in 1 cluster,", Invocation.Of(["check", "smp-directory", "-m", file]).Output);
    }

    [Theory]
    [InlineData("dir-mesi --clusters 2", "--clusters does not apply to dir-mesi")]
    [InlineData("berkeley-sci --caches 2 --clusters 3", "leaves a cluster empty")]
    [InlineData("berkeley-sci -s cluster.outer=dir-origin -s origin.eager_replies=true", "must be atomic")]
    public void What_cannot_be_checked_is_refused(string arguments, string cause)
    {
        var check = Invocation.Of(["check", .. arguments.Split(' ')]);
        Assert.Equal(64, check.Status);
        Assert.Contains(cause, check.Error, StringComparison.Ordinal);
    }
}
