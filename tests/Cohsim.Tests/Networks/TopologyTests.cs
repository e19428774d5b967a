using Cohsim.Networks;
using Cohsim.Networks.Topologies;

namespace Cohsim.Tests.Networks;

public class TopologyTests
{
    private static readonly string[] Names = ["mesh", "torus", "hypercube", "ring", "crossbar"];
    private static readonly int[] Sizes = [1, 2, 3, 5, 8, 16, 17, 33, 64, 100, 1021, 1024];

    public static TheoryData<string> Shapes => [.. Names];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Routes_are_shortest_paths_and_form_a_tree_from_each_source(string shape)
    {
        foreach (int nodes in Sizes)
        {
            Topology topology = Make($"topology={shape}", nodes);
            Dictionary<int, Link> links = topology.Links.ToDictionary(link => link.Id);
            ILookup<int, int> neighbours = links.Values.ToLookup(link => link.From, link => link.To);
            ushort[] route = new ushort[topology.Diameter];
            for (int source = nodes - 1; source >= 0; source -= 1 + (nodes / 8))
            {
                Dictionary<int, int> distances = BreadthFirst(neighbours, source), enteredBy = [];
                for (int destination = 0; destination < nodes; destination++)
                {
                    int hops = topology.Route(source, destination, route), at = source;
                    foreach (ushort id in route[..hops])
                    {
                        Assert.True(links[id].From == at && id < topology.LinkIds);
                        at = links[id].To;
                        Assert.True(enteredBy.TryAdd(at, id) || enteredBy[at] == id);
                    }

                    Assert.Equal((destination, distances[destination]), (at, hops));
                }
            }
        }
    }

    [Theory]
    [InlineData("topology=mesh", 16, 2 * 2 * 4 * 3)]
    [InlineData("topology=mesh", 14, 2 * 2 * 4 * 3)]
    [InlineData("topology=mesh", 8, 2 * ((2 * 3) + 4))]
    [InlineData("topology=mesh columns=16", 16, 2 * 15)]
    [InlineData("topology=torus", 16, 4 * 16)]
    [InlineData("topology=torus", 4, 2 * 4)]
    [InlineData("topology=hypercube", 9, 4 * 16)]
    [InlineData("topology=ring", 7, 2 * 7)]
    [InlineData("topology=crossbar", 7, 2 * 7)]
    public void A_shape_has_the_links_of_its_drawing(string settings, int nodes, int links) =>
        Assert.Equal(links, Make(settings, nodes).Links.DistinctBy(link => (link.From, link.To)).Count());

    [Fact]
    public void A_mesh_routes_along_the_row_first()
    {
        Topology mesh = Make("topology=mesh", 16);
        ushort[] route = new ushort[mesh.Diameter];
        int hops = mesh.Route(1, 11, route);
        Assert.Equal([2, 3, 7, 11], route[..hops].Select(id => mesh.Links.Single(link => link.Id == id).To));
    }

    [Fact]
    public void Uniform_traffic_loads_all_links_of_a_torus_alike()
    {
        var torus = new TestNetwork(16, "topology=torus");
        for (int pair = 0; pair < 256; pair++) torus.Send(pair / 16, pair % 16, bytes: 8);

        // A pair is on average one hop apart in each of two dimensions: 512 hops over 64 links.
        Assert.All(torus.Report(cycle: 100).Items("links"), link => Assert.Equal(8 / 100.0, link.Value("use")));
    }

    private static Topology Make(string settings, int nodes) =>
        NetworkSettings.TopologyFor(TestNetwork.SettingsOf(settings), nodes);

    private static Dictionary<int, int> BreadthFirst(ILookup<int, int> neighbours, int source)
    {
        Dictionary<int, int> distances = new() { [source] = 0 };
        for (Queue<int> queue = new([source]); queue.TryDequeue(out int router);)
        {
            foreach (int next in neighbours[router])
            {
                if (distances.TryAdd(next, distances[router] + 1)) queue.Enqueue(next);
            }
        }

        return distances;
    }
}
