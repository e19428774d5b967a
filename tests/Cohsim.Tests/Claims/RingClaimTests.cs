using Cohsim.Engine;
using Cohsim.Experiments.Claims;
using Cohsim.Experiments.Runs;
using Cohsim.Experiments.Trials;
using Cohsim.Machines;
using Cohsim.Tests.Configuration;

namespace Cohsim.Tests.Claims;

public sealed class RingClaimTests
{
    private const string Name = "hierarchical-rings";

    [Fact]
    public void The_arithmetic_of_the_thesis_comes_out_to_its_digits()
    {
        using Folder folder = new();
        Paper paper = Papers.Load(Name);
        paper = paper with { Claims = [.. paper.Claims.Where(claim => claim.Id is "HR1" or "HR3" or "HR4" or "HR5" or "HR17")] };
        Reproduction reproduction = new([paper], Scale.Quick, []);
        PaperResult result = reproduction.Judge(new LocalRunner().Run(reproduction.Jobs, folder["runs"]))[0];
        Assert.Equal(Enumerable.Repeat(Verdict.Matches, 5), result.Judgements.Select(one => one.Verdict));
    }

    // A link carries a flit in two cycles of the cores. On the highest ring each link carries half the flits of every
    // transaction that gets there: those of 7 nodes in 8, or of 32 in 40.
    [Theory]
    [InlineData(8, 32, 1.0 / (4 * 7))]
    [InlineData(8, 128, 1.0 / (10 * 7))]
    [InlineData(40, 32, 1.0 / (4 * 32))]
    [InlineData(40, 64, 1.0 / (6 * 32))]
    public void An_overloaded_hierarchy_accepts_most_of_what_its_links_can_carry_and_no_more(int nodes, int line, double bound)
    {
        StatGroup stats = Traffic($"cores={nodes}", $"line={line}", "traffic.rate=0.1", "traffic.batch_limit=1");
        Assert.InRange(stats.Value("requests.rate"), 0.75 * bound, bound);
    }

    [Fact]
    public void At_equal_pins_traffic_counts_the_flits_of_the_narrow_links()
    {
        StatGroup stats = Traffic("cores=4", "network.topology=mesh", "traffic.rate=0.01");
        double flits = stats.Value("acceptedFlitRate") * 4 * stats.Count("measuredCycles") / 2;
        Assert.InRange(flits / stats.Count("packetsDelivered"), 7.9, 8.1);
    }

    private static StatGroup Traffic(params string[] changes) => Trial.Named("traffic").Run(
        MachineFile.Load(Name, ["traffic.batches=2", "traffic.batch_requests=100", .. changes]).Settings, [], default);
}
