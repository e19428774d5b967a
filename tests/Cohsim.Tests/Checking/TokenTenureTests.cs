using Cohsim.Protocols;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

/// <summary>The figures are those of Raghavan, Blundell and Martin, "Token Tenure and PATCH", from their captions.</summary>
public sealed class TokenTenureTests
{
    [Fact]
    public void Figure_1_A_directory_serves_a_read_in_three_hops()
    {
        Scene scene = Shared("dir-blocking", owner: 1, sharer: 0).Read(2).Deliver("GetS 2>home", "FwdGetS home>1", "Data 1>2");
        Assert.Equal([2], scene.Performed);
        Assert.Equal("Unblock 2>home", scene.UnderWay);
    }

    [Fact]
    public void Figure_2_A_direct_request_serves_the_read_and_the_activation_follows()
    {
        Scene scene = Shared("patch-timeout", owner: 1, sharer: 0).Read(2).Deliver("DirectS 2>1", "GetS 2>home", "Data 1>2");
        Assert.Equal([2], scene.Performed);
        Assert.Equal(Permission.Read, scene.PermissionOf(1));
        Assert.Equal("Activate 1>2", scene.Deliver("FwdGetS home>1").UnderWay);
        Assert.Equal("Unblock 2>home", scene.Deliver("Activate 1>2").UnderWay);
    }

    [Theory]
    [InlineData("patch-timeout")]
    [InlineData("patch-notify")]
    [InlineData("patch-split")]
    [InlineData("patch-chain")]
    public void Figure_3_Without_tenure_two_writers_split_the_tokens_for_ever(string protocol)
    {
        Scene scene = Race(protocol, "patch.tenure=false").Settle();
        Assert.Empty(scene.Performed);
        Assert.Equal("", scene.UnderWay);
    }

    [Fact]
    public void Without_tenure_the_checker_finds_requests_that_starve()
    {
        CheckRequest request = Checks.TwoCaches with { Values = 1, Recalls = false };
        CheckResult result = Checks.Run(Checks.Named("patch-timeout"), request, "patch.tenure=false");
        Assert.Equal(ViolationKind.Deadlock, result.Counterexample?.Violation.Kind);
    }

    [Fact]
    public void A_race_that_the_home_has_no_room_to_see_deadlocks_under_notifications()
    {
        CheckRequest request = Checks.TwoCaches with { Values = 1, Recalls = false };
        CheckResult result = Checks.Run(Checks.Named("patch-notify"), request, "patch.home_buffer=0");
        Assert.Equal(ViolationKind.Deadlock, result.Counterexample?.Violation.Kind);
    }

    [Fact]
    public void Figure_4_A_timeout_sends_the_token_to_the_active_writer_through_the_home()
    {
        Scene scene = Race("patch-timeout").Deliver("ProbationOver 2>2", "Put 2>home", "Redirect home>1");
        Assert.Equal([1], scene.Performed);
        AssertHomeActivatesSecond(scene);
    }

    [Fact]
    public void Figure_5_So_does_a_notification() => AssertHomeActivatesSecond(
        Race("patch-notify", "patch.notify_forwarding=false").Deliver("Notify home>2", "Put 2>home", "Redirect home>1"));

    [Fact]
    public void Figure_7_A_notification_that_names_the_active_writer_saves_a_hop() =>
        AssertHomeActivatesSecond(Race("patch-notify").Deliver("Notify home>2", "Ack 2>1"));

    [Fact]
    public void Figure_8_A_chain_hands_over_without_the_home_which_still_forwards()
    {
        Scene scene = Race("patch-chain").Deliver("Next home>1", "Notify home>2", "Ack 2>1");
        Assert.Equal("Data 1>2, Unblock 1>home", scene.UnderWay);
        Assert.Equal([1, 2], scene.Deliver("Data 1>2").Performed);
        Assert.Equal("FwdGetM home>1, Unblock 2>home", scene.Deliver("Unblock 1>home").UnderWay);
        Assert.Equal("", scene.Deliver("FwdGetM home>1", "Unblock 2>home").UnderWay);
    }

    [Fact]
    public void A_chains_deactivations_may_arrive_in_any_order()
    {
        // The writer's, which says that it had all tokens, comes after that of a reader who left it one.
        Scene scene = new Scene("patch-chain", "patch.migratory=false", caches: 3).Write(0).Read(1)
            .Deliver("GetM 0>home", "GetS 1>home", "Next home>0", "Data home>0", "Data 0>1", "Unblock 1>home", "Unblock 0>home");
        Assert.Equal([0, 1, 2], scene.Settle().Write(2).Settle().Performed);
    }

    [Fact]
    public void Word_of_a_successor_finds_the_request_that_it_is_about()
    {
        // Cache 0 writes twice, with cache 1 between and cache 2 after. It hears of its second successor first.
        Scene scene = new Scene("patch-chain", "patch.use_timeout=0 patch.chain_length=4", caches: 3).Write(0).Write(1)
            .Deliver("GetM 0>home", "Data home>0", "GetM 1>home", "DirectM 1>0").Write(0).Deliver("GetM 0>home").Write(2)
            .Deliver("GetM 2>home");
        Assert.Equal([0, 1, 0, 2], scene.Deliver("Data 0>1", "Next home>0", "Next home>0").Settle().Performed);
    }

    [Fact]
    public void A_nonqueued_copy_is_dropped_if_its_request_is_active_and_else_answered()
    {
        Scene scene = new Scene("patch-split", "", caches: 2).Write(0).Write(1).Deliver("CopyDue 1>1", "Nonqueued 1>home");
        Assert.Equal("GetM 0>home, GetM 1>home, Notify home>1", scene.UnderWay);
        scene.Deliver("Notify home>1", "CopyDue 0>0", "GetM 0>home", "Nonqueued 0>home");
        Assert.Equal("Data home>0, GetM 1>home", scene.UnderWay);
    }

    [Fact]
    public void A_copy_that_overtakes_its_senders_last_deactivation_is_answered()
    {
        Scene scene = new Scene("patch-split", "patch.use_timeout=0", caches: 2).Write(0)
            .Deliver("GetM 0>home", "Data home>0", "DirectM 1>0").Write(0).Deliver("CopyDue 0>0", "Nonqueued 0>home");
        Assert.Contains("Notify home>0", scene.UnderWay, StringComparison.Ordinal);
    }

    /// <summary>An owner with two of the three tokens, and a sharer with one.</summary>
    private static Scene Shared(string protocol, int owner, int sharer, string variant = "")
    {
        Scene scene = new Scene(protocol, $"patch.use_timeout=0 {variant}", caches: 3).Read(sharer).Settle().Read(owner).Settle();
        scene.Performed.Clear();
        return scene;
    }

    /// <summary>Figure 3: cache 2 takes cache 1's token directly, but the home activates cache 1, which gets the rest.</summary>
    private static Scene Race(string protocol, string variant = "") => Shared(protocol, owner: 0, sharer: 1, variant)
        .Write(2).Deliver("DirectM 2>1", "Ack 1>2").Write(1).Deliver("GetM 1>home", "FwdGetM home>0", "GetM 2>home", "Data 0>1");

    private static void AssertHomeActivatesSecond(Scene scene)
    {
        Assert.Equal([1, 2], scene.Deliver("Unblock 1>home", "FwdGetM home>1", "Data 1>2").Performed);
        Assert.Equal("Unblock 2>home", scene.UnderWay);
    }
}
