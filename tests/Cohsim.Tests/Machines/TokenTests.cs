using Cohsim.Engine;
using Cohsim.Tests.Programs;
using Cohsim.Tests.Support;

namespace Cohsim.Tests.Machines;

/// <summary>On 16 cores a broadcast is 16 messages: one to each other cache, and one to the home.</summary>
public sealed class TokenTests
{
    private const string Src = "token-src tokens.migratory=false";

    [Theory]
    [InlineData("token-b", "r1", "GetS 15, HomeGetS 1, Tokens 1", 72)]
    [InlineData("token-b", "r1; w1", "", 0)] // memory gave every token
    [InlineData("token-b", "r1 r2 r3; w4", "GetM 15, HomeGetM 1, Tokens 3", 72 + 8 + 8)]
    [InlineData("token-b", "w1 r2; w2", "", 0)]
    [InlineData("token-b", "w1 r2 r3; r2", "", 0)] // it migrated in vain, and is now shared
    [InlineData("token-b tokens.migratory=false", "w1 r2; w2", "GetM 15, HomeGetM 1, Tokens 1", 72)]
    [InlineData("token-b tokens.migratory=false", "w1 r2; w1", "GetM 15, HomeGetM 1, Tokens 1", 8)]
    public void Only_holders_answer_and_only_the_owner_with_data(string variant, string script, string sent, int tokenBytes) =>
        Assert.Equal((sent, tokenBytes), Last(variant, script));

    [Theory]
    [InlineData("token-b", "r1 r2; w3", "Tokens 2, Claim 30, HomeClaim 2")]
    [InlineData("token-src", "r1 r2; w3", "Tokens 2, Claim 31, HomeClaim 1, Release 1")]
    [InlineData("token-b", "r1 r2 r3; r1 r2", "")] // persistent readers leave each other's copies alone
    [InlineData("token-src", "r1 r2 r3; r1 r2", "")]
    public void A_persistent_request_is_told_to_all_when_it_begins_and_ends(string protocol, string script, string sent) =>
        Assert.Equal(sent, Last($"{protocol} tokens.tries=0", script).Sent);

    [Theory]
    [InlineData("none", "w1; w2", "HomeGetM 1, Tokens 1, FwdGetM 1, DoneAll 1")]
    [InlineData("none", "r1 r2; r3", "HomeGetS 1, Tokens 1, FwdGetS 1, DoneShared 1")]
    [InlineData("owner", "w1 w2 w1; w2", "GetM 1, HomeGetM 1, Tokens 1, DoneAll 1")]
    [InlineData("owner", "r1 r2 r3; w2", "GetM 1, HomeGetM 1, Tokens 2, FwdGetM 1, DoneAll 1")]
    [InlineData("all", "r1 r2; w3", "GetM 15, HomeGetM 1, Tokens 2, DoneAll 1")]
    public void The_hint_directory_asks_only_holders_that_the_prediction_missed(string policy, string script, string sent) =>
        Assert.Equal(sent, Last($"token-m predictor.policy={policy}", script).Sent);

    [Fact]
    public void The_hint_directory_knows_of_copies_that_ideal_accesses_made()
    {
        AccessRig rig = Rig("token-m predictor.policy=none ideal.shared=true");
        rig.IsIdeal = true;
        Play(rig, "w1");
        rig.IsIdeal = false;
        Assert.Equal(0, Play(rig, "w2").Count("protocol.reissues"));
    }

    // Table 1 of Wang and others. The owner's set adds 4 bytes to its data.
    [Theory]
    [InlineData("w1; r2", "GetS 15, HomeGetS 1, Tokens 1", 76)] // NP
    [InlineData("w1 r2 r3; w1", "GetM 2, HomeGetM 1, Tokens 2", 8 + 8)] // O
    [InlineData("w1 r2 r3; w2", "GetM 2, HomeGetM 1, Tokens 2", 76 + 8)] // S, which saw the later reader ask
    [InlineData("w1 r2 r3; w3", "GetM 2, HomeGetM 1, Tokens 2", 76 + 8)] // S, which the owner told of the earlier
    [InlineData("w1 w2; r1", "GetS 1, HomeGetS 1, Tokens 1", 76)] // I
    [InlineData("w1 w2 w3; r1", "GetS 1, HomeGetS 1, Tokens 1", 76)] // I, which saw the line move on
    [InlineData("w1 w2; w1", "GetM 15, HomeGetM 1, Tokens 1", 72)] // I
    public void The_relation_cache_chooses_the_destinations(string script, string sent, int tokenBytes) =>
        Assert.Equal((sent, tokenBytes), Last(Src, script));

    [Theory]
    [InlineData("src.entries=0", 15)]
    [InlineData("src.entries=1 src.ways=1", 15)]
    [InlineData("src.entries=2 src.ways=2", 1)]
    public void A_line_whose_entry_was_replaced_is_broadcast(string size, int asked) =>
        Assert.StartsWith($"GetM {asked},", Last($"{Src} {size}", "w1 r2 w1b r2b; w1").Sent, StringComparison.Ordinal);

    [Theory]
    [InlineData(false, 2)]
    [InlineData(true, 1)]
    public void A_notice_takes_an_evicted_copy_out_of_the_sets(bool notices, int asked) => Assert.StartsWith(
        $"GetM {asked},",
        Last($"{Src} l1d.size=64B l1d.ways=1 src.notices={notices}", "w1 r2 r3 r3b; w1").Sent,
        StringComparison.Ordinal);

    // Core 3 reads from the owner alone, so core 2 does not know of its copy.
    [Theory]
    [InlineData(2, 1, 0)]
    [InlineData(1, 0, 1)]
    public void A_stale_set_costs_a_broadcast_or_a_persistent_request(int tries, long reissues, long persistent)
    {
        StatGroup stats = Play(Rig($"{Src} tokens.tries={tries}"), "r3 w1 r2 r3 w2");
        Assert.Equal(
            (1, reissues, persistent),
            (stats.Count("protocol.failedMulticasts"), stats.Count("protocol.reissues"),
                stats.Count("protocol.persistentRequests")));
    }

    // The same, with many lines, so that core 2 makes nothing but misses that time out.
    [Fact]
    public void Timeouts_do_not_feed_on_themselves()
    {
        AccessRig rig = Rig(Src);
        ulong[] lines = [.. Enumerable.Range(0, 200).Select(line => 64UL * (ulong)line)];
        foreach (ulong line in lines) _ = (rig.Read(3, line), rig.Write(1, line), rig.Read(2, line), rig.Read(3, line));
        long[] times = [.. lines.Select(line => rig.Write(2, line))];
        Assert.Equal(lines.Length, rig.Stats().Count("protocol.failedMulticasts"));
        Assert.InRange(times[^1], 256, 3 * 256); // twice the first mean, and the reissue's own time
    }

    [Fact]
    public void A_recall_gathers_the_tokens_of_every_holder()
    {
        AccessRig rig = Rig("token-b cores=4 directory.entries=1 directory.ways=1");
        Play(rig, "r1 r2 r3");
        rig.Read(0, 4 * 64);
        StatGroup stats = rig.Stats();
        Assert.Equal(1, stats.Count("home.recalls"));
        Assert.Equal([0, 1, 1, 1], stats.Items("cores").Select(core => core.Count("l1d.invalidationsReceived")));
    }

    [Theory]
    [InlineData("token-b tokens.tries=0")]
    [InlineData("token-m tokens.tries=1 predictor.policy=group")]
    [InlineData("token-src tokens.tries=0")]
    [InlineData("token-src src.entries=2 src.ways=1 src.notices=true tokens.migratory=false")]
    public void Variants_stay_right_in_races(string variant)
    {
        string[] words = variant.Split(' ', 2);
        long persistent = 0;
        for (int seed = 0; seed < 10; seed++)
        {
            Random random = new(seed);
            AccessRig rig = new($"{RandomAccessTests.RandomMachine(words[0], random)} {words[1]}", frames: 4);
            RandomAccessTests.Fight(rig, random, accesses: 1000);
            persistent += rig.Stats().Count("protocol.persistentRequests");
        }

        Assert.True(persistent > 0);
    }

    [Fact]
    public void Timers_and_predictors_are_exact_however_a_program_is_stepped() =>
        LockstepTests.AssertExact(Guests.Workload("locks -n 100 -o 5"), "protocol=token-src cores=8");

    private static AccessRig Rig(string variant) => new($"l2.size=0 home.in_memory=true protocol={variant}");

    /// <summary>Each step is r or w, a core, and b for the second line.</summary>
    private static StatGroup Play(AccessRig rig, string script)
    {
        foreach (string step in script.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            (int core, ulong address) = (step[1] - '0', step.Length > 2 ? 64UL : 0);
            _ = step[0] == 'r' ? rig.Read(core, address) : rig.Write(core, address);
        }

        return rig.Stats();
    }

    /// <summary>The messages that the steps after the semicolon cause, and the size of those with tokens.</summary>
    private static (string Sent, long TokenBytes) Last(string variant, string script)
    {
        AccessRig rig = Rig(variant);
        string[] parts = $";{script}".Split(';');
        var before = Play(rig, parts[^2]).Items("network.kinds").ToDictionary(kind => kind.Label!);
        List<StatGroup> sent = [.. Play(rig, parts[^1]).Items("network.kinds").Where(kind => Growth(kind, "messages") > 0)];
        return (
            string.Join(", ", sent.Select(kind => $"{kind.Label} {Growth(kind, "messages")}")),
            sent.Where(kind => kind.Label == "Tokens").Sum(kind => Growth(kind, "bytes")));

        long Growth(StatGroup kind, string statistic) => kind.Count(statistic) - before[kind.Label!].Count(statistic);
    }
}
