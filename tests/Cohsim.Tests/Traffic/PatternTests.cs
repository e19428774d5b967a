using Cohsim.Engine;
using Cohsim.Networks.Traffic;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Traffic;

public class PatternTests
{
    private const int Draws = 40_000;

    [Theory]
    [InlineData("transpose", 64, 0b110_001, 0b001_110)]
    [InlineData("bit-complement", 32, 0b10010, 0b01101)]
    [InlineData("bit-reverse", 32, 0b10110, 0b01101)]
    [InlineData("shuffle", 32, 0b10110, 0b01101)]
    [InlineData("shuffle", 32, 0b00011, 0b00110)]
    [InlineData("tornado", 64, (8 * 6) + 2, (8 * 1) + 5)]
    [InlineData("tornado", 25, (5 * 4) + 1, (5 * 1) + 3)]
    [InlineData("tornado network.topology=ring", 16, 12, 3)]
    [InlineData("neighbour", 12, (4 * 2) + 1, 2)]
    [InlineData("neighbour network.topology=hypercube", 8, 0b101, 0b010)]
    [InlineData("tornado network.dimensions=3", 27, (9 * 2) + 1, 3 + 2)]
    [InlineData("neighbour network.model=flit router.nodes=2", 18, (2 * 5) + 1, (2 * 6) + 1)]
    public void A_permutation_is_as_defined(string pattern, int nodes, int source, int destination)
    {
        Pattern choose = Of(pattern, nodes);
        SeededRandom random = new(1, "test");
        Assert.Equal(destination, choose(source, random));
        Assert.Equal(Enumerable.Range(0, nodes), Enumerable.Range(0, nodes).Select(node => choose(node, random)).Order());
    }

    [Theory]
    [InlineData("transpose", 32, "power of four")]
    [InlineData("bit-complement", 12, "power of two")]
    [InlineData("bit-reverse", 9, "power of two")]
    [InlineData("shuffle", 6, "power of two")]
    [InlineData("neighbour", 14, "fill the 4x4 routers")]
    [InlineData("tornado network.topology=hypercube", 16, "every node would send to itself")]
    [InlineData("hot-spot traffic.hot_node=16", 16, "the nodes are 0 to 15")]
    public void A_pattern_that_does_not_fit_is_refused(string pattern, int nodes, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Of(pattern, nodes)).Message);

    [Fact]
    public void Random_patterns_have_their_shares()
    {
        AssertShares("uniform", 16, source: 3, _ => 1 / 16.0);
        AssertShares("hot-spot traffic.hot_node=7 traffic.hot_share=25%", 16, 3, node => (0.75 / 16) + (node == 7 ? 0.25 : 0));

        // Of the corner's three nodes at two hops, 2 and 5 come before 8.
        AssertShares("local", 16, source: 0, node => node == 0 ? 0.5 : node is 1 or 4 or 2 or 5 ? 0.1 : 0.1 / 11);
        AssertShares("local network.topology=ring", 8, 7, node => node == 7 ? 0.5 : node is 5 or 6 or 0 or 1 ? 0.1 : 0.1 / 3);
        AssertShares("local traffic.locality=0.5", 4, source: 2, node => ((node == 2 ? 0.5 : 0.5 / 3) + 0.25) / 2);
    }

    private static Pattern Of(string pattern, int nodes) =>
        Patterns.Of(new(Guests.SettingsOf($"traffic.pattern={pattern}"), nodes, new(500), Seed: 1));

    private static void AssertShares(string pattern, int nodes, int source, Func<int, double> share)
    {
        Pattern choose = Of(pattern, nodes);
        SeededRandom random = new(1, pattern);
        var counts = new int[nodes];
        for (int draw = 0; draw < Draws; draw++) counts[choose(source, random)]++;
        for (int node = 0; node < nodes; node++)
            Assert.Equal(Draws * share(node), counts[node], tolerance: 4 * Math.Sqrt(Draws * share(node)));
    }
}
