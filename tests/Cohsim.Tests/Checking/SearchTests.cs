using Cohsim.Verification.Checking;
using Cohsim.Verification.Search;
using CsCheck;

namespace Cohsim.Tests.Checking;

public sealed class SearchTests
{
    [Fact]
    public void Packing_loses_nothing() => Gen.OneOf(Gen.Byte, Gen.Const((byte)0)).Array[0, 300].Sample(state =>
    {
        byte[] packed = new byte[Packing.MostPacked(state.Length)];
        int length = Packing.Pack(state, packed);
        Assert.Equal(2 + ((state.Length + 7) / 8) + state.Count(value => value != 0), length);
        byte[] used = [.. Enumerable.Repeat((byte)7, 300)];
        Assert.Equal(state, Packing.Unpack(packed.AsSpan(0, length), used).ToArray());
    });

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void Visits_each_point_of_a_cube_once(int threads)
    {
        StateGraph graph = StateSearch.Run([0, 0, 0, 0], () => new Cube(side: 20), new() { Threads = threads });
        Assert.Equal((SearchOutcome.Exhausted, 160_000, 4 * 19), (graph.Outcome, graph.Count, graph.Depth));
        Assert.Equal(4 * 19 * 20 * 20 * 20, graph.Transitions);
        Assert.Equal([19, 19, 19, 19], graph.Read(graph.Count - 1));
        Assert.Equal(4 * 19, graph.PathTo(graph.Count - 1).Count);
    }

    [Fact]
    public void A_wrong_state_goes_before_a_wrong_action_of_its_level()
    {
        Cube cube = new(side: 40, wrongAction: [30, 0, 0], wrongState: [0, 0, 30]);
        StateGraph graph = StateSearch.Run([0, 0, 0], () => cube, new());
        Assert.Null(graph.Failure!.Value.Action);
        Assert.Equal([0, 0, 30], graph.Read(graph.Failure.Value.State));
    }

    [Fact]
    public void Threads_change_neither_the_count_nor_the_counterexample()
    {
        FaultyProtocol protocol = new(Checks.Named("dir-moesi"), new("cache", "OI_A", "FwdGetM", Slip.EndIn, "OI_A"));
        FaultyProtocol late = new(Checks.Named("dir-moesi"), new("home", "XI_A", "OwnerData", Slip.DropData));
        foreach (FaultyProtocol faulty in (FaultyProtocol[])[protocol, late])
        {
            string Report(int threads) =>
                CheckText.Of(Checks.Run(faulty, new() { Caches = 2, Search = new() { Threads = threads } }) with { Seconds = 0 });
            Assert.Equal(Report(1), Report(7));
        }
    }

    [Fact]
    public void Limits_and_interruption_never_give_verified()
    {
        SearchOptions[] limits = [new() { MostBytes = 300_000 }, new() { MostStates = 1000 }, new() { Cancellation = new(true) }];
        Assert.All(limits, limit =>
            Assert.Equal(Verdict.Incomplete, Checks.Run(Checks.Named("dir-msi"), new() { Search = limit }).Verdict));
    }

    // Each edge is a source, a label and a target. State 9 is where the request has finished.
    [Theory]
    [InlineData("011 120", true)]
    [InlineData("011 120 039", false)]
    [InlineData("011 120 009", true)]
    [InlineData("011 120 019", true)]
    [InlineData("011 120 039 142 251", false)]
    [InlineData("011 120 039 142 251 122", true)]
    [InlineData("011 111", true)]
    [InlineData("011 122", false)]
    public void A_cycle_is_fair_if_it_takes_each_action_that_is_possible_on_it(string edges, bool fair)
    {
        StateGraph graph = StateSearch.Run([0], () => new Drawn(edges), new());
        List<Edge>? cycle = new FairCycles(graph, default)
            .Find(Enumerable.Range(0, graph.Count).Where(state => graph.Read(state)[0] != 9));
        Assert.Equal(fair, cycle is not null);
    }

    private sealed class Drawn(string edges) : ISearchModel
    {
        public void Expand(ReadOnlySpan<byte> state, Successors successors)
        {
            foreach (string edge in edges.Split(' '))
            {
                if (edge[0] - '0' == state[0]) successors.Add(0, [(byte)(edge[2] - '0')], edge[1] - '0');
            }
        }
    }

    private sealed class Cube(int side, byte[]? wrongAction = null, byte[]? wrongState = null) : ISearchModel
    {
        public void Expand(ReadOnlySpan<byte> state, Successors successors)
        {
            if (state.SequenceEqual(wrongAction)) successors.FailAction(0);
            if (state.SequenceEqual(wrongState)) successors.FailState();
            byte[] next = [.. state];
            for (int axis = 0; axis < next.Length; axis++)
            {
                if (++next[axis] < side) successors.Add(axis, next);
                next[axis]--;
            }
        }
    }
}
