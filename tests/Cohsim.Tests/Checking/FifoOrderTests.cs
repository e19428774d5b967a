using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Verification.Checking;
using Cohsim.Verification.Model;

namespace Cohsim.Tests.Checking;

/// <summary>dir-fifo is right only while the messages about a line keep their order.</summary>
public sealed class FifoOrderTests
{
    private static readonly Protocol Fifo = Checks.Named("dir-fifo");

    // The end of Dai and Panda's example race: the home has answered a writer from stale memory, and the Wbk is still to come.
    private static readonly CheckRequest ToStaleReply = Checks.TwoCaches with
    {
        Recalls = false,
        Goal = memory =>
            memory.Carries("Rxp") && memory.Carries("Wbk") && memory.HomeOf(0).Memory != memory.HomeOf(0).LastWritten,
    };

    [Theory]
    [InlineData(MessageOrder.None, "Violated")]
    [InlineData(MessageOrder.Address, "Verified")]
    [InlineData(MessageOrder.Pair, "Verified")]
    public void The_verdict_follows_the_order(MessageOrder order, string verdict) =>
        Assert.Equal(verdict, $"{Checks.Run(Fifo, new() { Order = order }).Verdict}");

    [Fact]
    public void A_flush_reply_that_overtakes_the_write_back_hands_out_stale_memory()
    {
        // Without any order a flush that overtakes its grant is a nearer fault, so here only the Frp leaves the ordered channel.
        Protocol loose = new FaultyProtocol(Fifo, Fault.None)
        {
            Declares = Fifo.Traits with
            {
                VirtualNetworks = [.. Fifo.Traits.VirtualNetworks, "loose"],
                Messages = [.. Fifo.Traits.Messages.Select(kind => kind.Name == "Frp" ? kind with { VirtualNetwork = 2 } : kind)],
            },
        };
        Counterexample race = Checks.Run(loose, ToStaleReply).Counterexample!;
        Assert.Equal(ViolationKind.Goal, race.Violation.Kind);
        Assert.Equal(["Rxq", "Rxp", "Rxq", "Fsh", "Frp"],
            race.Events.Where(step => step.Sender is not null).Select(step => step.Name));
        Assert.Equal("I", race.Events.Single(step => step.Name == "Fsh").State); // the owner had evicted the line
        Assert.Equal(Verdict.Violated, Checks.Run(loose, ToStaleReply with { Goal = null }).Verdict);
    }

    [Fact]
    public void In_order_that_race_cannot_happen() => Assert.Null(Checks.Run(Fifo, ToStaleReply).Counterexample);
}
