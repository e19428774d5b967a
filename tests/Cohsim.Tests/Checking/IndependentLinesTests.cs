using Cohsim.Engine;
using Cohsim.Tests.Cli;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

/// <summary>The grounds on which one line is searched for several.</summary>
public sealed class IndependentLinesTests
{
    private static readonly CheckRequest Plain = new() { Caches = 2, Values = 1, Symmetry = false, Interleave = true };

    [Theory]
    [InlineData("dir-fifo", 2, null, true)]
    [InlineData("snoop-moesi", 2, null, true)]
    [InlineData("dir-msi", 1, null, true)]
    [InlineData("token-b", 1, null, true)]
    [InlineData("patch-timeout", 1, null, true)]
    [InlineData("dir-fifo", 1, MessageOrder.Pair, false)]
    [InlineData("ordered-probes", 1, null, false)]
    public void Two_lines_have_every_pair_of_one_lines_states_just_if_they_are_independent(
        string name, int caches, MessageOrder? order, bool independent)
    {
        CheckRequest one = Plain with { Caches = caches, Order = order }, two = one with { Addresses = 2 };
        long alone = Checks.AssertVerified(Checks.Named(name), one).States;
        Assert.Equal(independent, two.HasIndependentLines(Checks.Named(name).Traits));
        Assert.Equal(independent, Checks.AssertVerified(Checks.Named(name), two).States == alone * alone);
    }

    [Fact]
    public void Caches_of_one_line_give_a_line_no_state_that_it_lacks_alone() =>
        Assert.Equal(StatesOfFirstLine(Plain), StatesOfFirstLine(Plain with { Addresses = 2, Lines = 1 }));

    [Fact]
    public void Lines_are_searched_apart_only_where_they_are_too_large_together()
    {
        CheckRequest request = new() { Caches = 2, Addresses = 4 };
        CheckResult apart = Checks.AssertVerified(Checks.Named("dir-fifo"), request);
        Assert.Equal((true, 4), (apart.LinesApart, apart.Request.Addresses));
        Assert.Equal(Checks.AssertVerified(Checks.Named("dir-fifo"), Checks.TwoCaches).States, apart.States);
        Assert.False(Checks.AssertVerified(Checks.Named("snoop-dragon"), request with { Addresses = 2 }).LinesApart);

        request = request with { Search = new() { MostStates = 5000 } };
        Assert.All([request with { Interleave = true }, request with { Order = MessageOrder.Pair }], together =>
            Assert.True(Checks.Run(Checks.Named("dir-fifo"), together) is { LinesApart: false, Verdict: Verdict.Incomplete }));
    }

    [Fact]
    public void A_fault_of_one_line_is_found_and_the_report_says_how()
    {
        var sound = Invocation.Of(["check", "dir-fifo", "--caches", "2", "--addresses", "4"]);
        Assert.Equal(0, sound.Status);
        Assert.Contains("of one line for all", sound.Output, StringComparison.Ordinal);

        var faulty = Invocation.Of(["check", "dir-fifo", "--caches", "2", "--addresses", "4", "--order", "none"]);
        Assert.Equal(1, faulty.Status);
        Assert.Contains("missing-rule", faulty.Output, StringComparison.Ordinal);
    }

    private static HashSet<string> StatesOfFirstLine(CheckRequest request)
    {
        HashSet<string> states = [];
        Checks.AssertVerified(Checks.Named("dir-fifo"), request with { Goal = Collect, Search = new() { Threads = 1 } });
        return states;

        bool Collect(AbstractMemory memory)
        {
            IEnumerable<ulong> messages = memory.Messages.ToArray().Where(one => one.Address == 0).Select(one => one.Bits);
            states.Add($"{Convert.ToHexString(memory.Records[..memory.Layout.AddressBytes])} {string.Join(' ', messages)}");
            return false;
        }
    }
}
