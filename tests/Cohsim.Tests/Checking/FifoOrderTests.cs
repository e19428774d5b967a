using Cohsim.Engine;
using Cohsim.Guest.Execution;
using Cohsim.Protocols;
using Cohsim.Tests.Machines;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;
using static Cohsim.Experiments.Trials.MultipathTrials;

namespace Cohsim.Tests.Checking;

/// <summary>dir-fifo is right only while the messages about a line keep their order.</summary>
public sealed class FifoOrderTests
{
    private static readonly Protocol Fifo = Checks.Named("dir-fifo");

    [Theory]
    [InlineData(MessageOrder.None, "Violated")]
    [InlineData(MessageOrder.Address, "Verified")]
    [InlineData(MessageOrder.Pair, "Verified")]
    public void The_verdict_follows_the_order(MessageOrder order, string verdict) =>
        Assert.Equal(verdict, $"{Checks.Run(Fifo, new() { Order = order }).Verdict}");

    [Fact]
    public void A_flush_reply_that_overtakes_the_write_back_hands_out_stale_memory()
    {
        Counterexample race = Checks.Run(Loose, ToStaleReply).Counterexample!;
        Assert.Equal(ViolationKind.Goal, race.Violation.Kind);
        Assert.Equal(["Rxq", "Rxp", "Rxq", "Fsh", "Frp"],
            race.Events.Where(step => step.Sender is not null).Select(step => step.Name));
        Assert.Equal("I", race.Events.Single(step => step.Name == "Fsh").State); // the owner had evicted the line
        Assert.Equal(Verdict.Violated, Checks.Run(Loose, ToStaleReply with { Goal = null }).Verdict);
    }

    [Fact]
    public void In_order_that_race_cannot_happen() => Assert.Null(Checks.Run(Fifo, ToStaleReply).Counterexample);

    [Theory]
    [InlineData(true, "HeldFsh")]
    [InlineData(false, "HeldCpb")]
    public void A_message_that_overtakes_the_line_waits_for_its_own_turn_at_the_controller(bool rivalWrites, string held)
    {
        // Core 1 asks first. Its eight stores take less time than one pass through its controller, so they miss only once.
        AccessRig rig = new("protocol=dir-nonfifo cores=16 line=256B cache.latency=14 network.model=flit");
        (int stores, int rivals) = (0, 0);
        rig.Next = (core, access) =>
        {
            access.Set(core == 1 || rivalWrites ? MemoryOperation.Store : MemoryOperation.Load, 0, 8, 1);
            return core == 1 ? stores++ < 8 : rivals++ < 1;
        };
        rig.Run([1, 15]);

        IReadOnlyList<StatGroup> kinds = rig.Stats().Items("network.kinds");
        long Sent(string name) => kinds.Single(kind => kind.Label == name).Count("messages");
        Assert.Equal((1, 2), (Sent(held), Sent("Rxq") + Sent("Rdq")));
    }
}
