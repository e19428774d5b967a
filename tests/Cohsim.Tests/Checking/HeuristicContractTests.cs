using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Protocols.Predictors;
using Cohsim.Tests.Machines;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

/// <summary>Timers, hints, predictors, sets and kept messages mean the same to the checker and to the timed machine.</summary>
public sealed class HeuristicContractTests
{
    private static readonly CheckRequest Small = new() { Caches = 2, Values = 1 };

    [Fact]
    public void A_timer_rings_once_and_only_if_the_miss_outlasts_it()
    {
        long Alarms(int cycles)
        {
            AccessRig rig = new("cores=4", protocol: new Extended { Timer = new(cycles) });
            rig.Read(0, 0);
            return rig.Stats().Count("protocol.alarms");
        }

        int miss = (int)new AccessRig("cores=4").Read(0, 0);
        Assert.Equal((1, 0), (Alarms(miss - 1), Alarms(miss + 1)));
    }

    [Fact]
    public void A_stepped_timer_runs_on_to_the_next_multiple()
    {
        long Alarms(int step)
        {
            AccessRig rig = new("cores=4", protocol: new Extended { Timer = new(20) { Step = step } });
            rig.Read(0, 0);
            return rig.Stats().Count("protocol.alarms");
        }

        // The miss begins in cycle 0.
        int miss = (int)new AccessRig("cores=4").Read(0, 0);
        Assert.Equal((1, 0), (Alarms(miss - 1), Alarms(miss + 1)));
    }

    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(2, 0)]
    public void A_timer_measured_in_misses_follows_their_mean(double misses, int alarms)
    {
        AccessRig rig = new("cores=1 memory.latency=2000", protocol: new Extended { Timer = new(Misses: misses) });
        for (ulong line = 0; line < 200; line++) rig.Read(0, line * 64);
        long before = rig.Stats().Count("protocol.alarms");
        rig.Read(0, 200 * 64);
        Assert.Equal(alarms, rig.Stats().Count("protocol.alarms") - before);
    }

    [Fact]
    public void A_hint_goes_where_the_predictor_says_and_its_note_costs_a_word()
    {
        List<string> heard = [];
        AccessRig rig = new("cores=4", protocol: new Extended { Heard = heard });
        rig.Read(1, 64);
        Assert.Equal(["cache 0", "cache 2", "cache 3"], heard.Select(text => text[..7]).Order());
        Assert.All(heard, text => Assert.EndsWith("line 1 from cache 1, note cache 1", text, StringComparison.Ordinal));
        StatGroup hints = rig.Stats().Items("network.kinds").Single(kind => kind.Label == "Hint");
        Assert.Equal((3, 3 * (8 + 4)), (hints.Count("messages"), hints.Count("bytes")));
    }

    [Fact]
    public void An_absent_line_is_remembered_only_if_the_protocol_says_so()
    {
        long Repeats(bool remembers)
        {
            AccessRig rig = new("cores=2", protocol: new Extended { Heard = [], Remembers = remembers });
            rig.Read(1, 0);
            rig.Write(1, 0);
            return rig.Stats().Count("protocol.repeats");
        }

        Assert.Equal((1, 0), (Repeats(remembers: true), Repeats(remembers: false)));
    }

    [Fact]
    public void Harmless_extras_leave_a_protocol_right_in_both_hosts()
    {
        Extended protocol = new() { Timer = new(30), Heard = [], Remembers = true, Backlog = 0 };
        Assert.True(Checks.AssertVerified(protocol, Small).CachesAreSymmetric);
        AccessRig rig = new("cores=5 l1d.size=128B l1d.ways=2 network.jitter=30", frames: 4, protocol);
        RandomAccessTests.Fight(rig, new(1), accesses: 5000);
        Assert.InRange(rig.Stats().Count("protocol.alarms"), 1, 5000);
        Assert.Equal(rig.Stats().Count("protocol.alarms"), rig.Stats().Count("protocol.kept"));
    }

    [Theory]
    [InlineData(Misuse.TrustHint, "Contract", "changes a copy in use")]
    [InlineData(Misuse.StallHint, "Contract", "stalls the hint Hint")]
    [InlineData(Misuse.StallAlarm, "Contract", "stalls its own timer's Alarm")]
    [InlineData(Misuse.CountInHint, "Contract", "sends the hint Hint off its route")]
    [InlineData(Misuse.FailOnPrediction, "MissingRule", "has no rule for a read")]
    [InlineData(Misuse.RingForEver, "NoProgress", "can never finish")]
    public void The_checker_tries_every_hint_answer_and_moment(Misuse misuse, string kind, string text)
    {
        Extended protocol = new() { Timer = new(30), Backlog = 1, Misuse = misuse };
        Violation violation = Checks.Run(protocol, Small).Counterexample!.Violation;
        Assert.Equal(kind, $"{violation.Kind}");
        Assert.Contains(text, violation.Text, StringComparison.Ordinal);
    }

    [Fact]
    public void Messages_that_nobody_awaits_need_a_stated_backlog()
    {
        Assert.Equal(Verdict.Incomplete, Checks.Run(new Extended { Gossips = true }, Small with { MostMessages = 9 }).Verdict);
        CheckResult bounded = Checks.AssertVerified(new Extended { Gossips = true, Backlog = 1 }, Small);
        Assert.Contains("backlog 1", CheckText.Of(bounded), StringComparison.Ordinal);
    }

    [Fact]
    public void Each_field_of_a_message_keeps_its_extremes()
    {
        Message message = new()
        {
            Kind = 255,
            Count = short.MinValue,
            Tag = Message.MostTag,
            Sender = new(1023),
            Peer = new(1022),
            Flag = true,
        };
        Assert.Equal((255, short.MinValue, Message.MostTag, true), (message.Kind, message.Count, message.Tag, message.Flag));
        Assert.Equal((1023, NodeId.Home, 1022), (message.Sender.Index, message.Requester, message.Peer.Index));
        message = message with { Count = -2047, Sender = new(14), Requester = new(3), Peer = new(13) };
        Assert.Equal(message, Parcel.Of(message, sender: 14, receiver: 2, address: 15, network: 6).At(Place.Timer).Body);
    }

    [Fact]
    public void A_predictors_table_replaces_the_least_recently_used_of_a_set()
    {
        PredictorTable table = new(entries: 4, ways: 2);
        (int zero, int two, int one) = (table.Add(0), table.Add(2), table.Add(1));
        table.Find(0);
        Assert.Equal(two, table.Add(4));
        Assert.Equal((zero, one, PredictorTable.None), (table.Find(0), table.Find(1), table.Find(2)));
        table.Remove(0);
        Assert.Equal((zero, two), (table.Add(6), table.Find(4)));
    }
}
