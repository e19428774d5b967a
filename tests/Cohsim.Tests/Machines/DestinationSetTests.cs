using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Predictors;
using Cohsim.Tests.Support;
using static Cohsim.Protocols.Predictors.DestinationSets;

namespace Cohsim.Tests.Machines;

public sealed class DestinationSetTests
{
    private const int Caches = 4, Memory = -1;

    [Theory]
    [InlineData("none", "", "")]
    [InlineData("all", "0 1 2 3", "0 1 2 3")]
    [InlineData("owner", "", "2")]
    [InlineData("group", "", "1 3")]
    [InlineData("broadcast-if-shared", "", "0 1 2 3")]
    public void Each_policy_draws_its_own_conclusion(string policy, string before, string after)
    {
        DestinationSets sets = Predictor($"predictor.policy={policy}");
        Assert.Equal(before, Guess(sets));
        Teach(sets, (Responded, 1), (ForeignRead, 1), (ForeignRead, 3), (ForeignWrite, 2), (ForeignRead, 3));
        Assert.Equal(after, Guess(sets));
    }

    [Fact]
    public void An_answer_from_memory_means_that_there_is_no_owner_to_ask()
    {
        DestinationSets sets = Predictor("predictor.policy=owner");
        Teach(sets, (Responded, 1));
        Assert.Equal("1", Guess(sets));
        Teach(sets, (Responded, Memory));
        Assert.Equal("", Guess(sets));
    }

    [Fact]
    public void Two_answers_from_memory_end_the_broadcasts_for_a_line_however_shared_it_was()
    {
        DestinationSets sets = Predictor("predictor.policy=broadcast-if-shared");
        Teach(sets, [.. Enumerable.Repeat((ForeignRead, 1), 9), (Responded, Memory)]);
        Assert.Equal("0 1 2 3", Guess(sets));
        Teach(sets, (Responded, Memory));
        Assert.Equal("", Guess(sets));
    }

    [Fact]
    public void A_cache_that_stops_using_a_line_leaves_its_group()
    {
        DestinationSets sets = Predictor("predictor.policy=group");
        Teach(sets, [.. Enumerable.Repeat((ForeignWrite, 1), 4), .. Enumerable.Repeat((ForeignWrite, 2), 4)]);
        Assert.Equal("1 2", Guess(sets));
        Teach(sets, [.. Enumerable.Repeat((ForeignWrite, 2), 64)]);
        Assert.Equal("2", Guess(sets));
    }

    [Theory]
    [InlineData("1KB", 15, "1")]
    [InlineData("1KB", 16, "")]
    [InlineData("1B", 1, "")]
    public void The_lines_of_a_macroblock_share_an_entry(string macroblock, long line, string guess)
    {
        DestinationSets sets = Predictor($"predictor.policy=owner predictor.macroblock={macroblock}");
        Teach(sets, (Responded, 1));
        Assert.Equal(guess, Guess(sets, line));
    }

    [Theory]
    [InlineData(2, "")]
    [InlineData(Memory, "1")]
    public void Only_lines_that_caches_supply_push_an_entry_out(int supplier, string guess)
    {
        DestinationSets sets = Predictor("predictor.policy=owner predictor.entries=4 predictor.macroblock=64B");
        Teach(sets, (Responded, 1));
        for (long line = 1; line <= 4; line++) sets.Learn(new() { Line = line }, Responded, new(supplier));
        Assert.Equal(guess, Guess(sets));
    }

    [Theory]
    [InlineData("predictor.entries=6", "multiple of 4")]
    [InlineData("predictor.macroblock=96B", "power of two")]
    public void A_table_that_cannot_be_built_is_refused(string setting, string advice) => Assert.Contains(
        advice, Assert.Throws<InputException>(() => Predictor(setting)).Message, StringComparison.Ordinal);

    private static DestinationSets Predictor(string settings) => At(new(new(0), Caches, 64), Guests.SettingsOf(settings))!;

    private static void Teach(DestinationSets sets, params (int Lesson, int Node)[] lessons)
    {
        foreach ((int lesson, int node) in lessons) sets.Learn(new() { Line = 0 }, lesson, new(node));
    }

    private static string Guess(DestinationSets sets, long line = 0)
    {
        NodeSet answer = new NodeSets(Caches)[0];
        sets.Predict(new() { Line = line }, Holders, answer);
        return string.Join(' ', answer.CopyTo(new int[Caches]).ToArray());
    }
}
