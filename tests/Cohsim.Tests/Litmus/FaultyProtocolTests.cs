using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Tests.Machines;
using Cohsim.Verification.Litmus;

namespace Cohsim.Tests.Litmus;

public sealed class FaultyProtocolTests
{
    [Theory]
    [InlineData(Sabotage.KeepCopyWhenInvalidated, "may write in state M, while cache")]
    [InlineData(Sabotage.IgnoreData, "completes an access without the line's latest data")]
    [InlineData(Sabotage.LackRuleForInvalidation, "in state S has no rule for Inv from home")]
    [InlineData(Sabotage.NeverAcknowledge, "deadlock")]
    public void A_fault_met_on_the_way_is_a_violation_with_the_rules_that_lead_to_it(Sabotage sabotage, string cause)
    {
        LitmusTest test = LitmusReader.Parse(Samples.Path, Samples.Text("exists x=1", "lw a0,(s0); sw t1,(s0)", "lw a0,(s0)"));
        LitmusResult result = Samples.Machine(protocol: Sabotaged.Mesi(sabotage)).Run(test);

        Assert.Equal((LitmusVerdict.Violated, false), (result.Verdict, result.IsComplete));
        Assert.StartsWith("t.litmus: faulty-dir-mesi fails on x: ", result.Problem);
        Assert.Contains(cause, result.Problem);
        Assert.Matches("^cache [01]: I, on read, goes to IS_D$", result.Counterexample[0]);
        Assert.Contains(result.Counterexample, step => step.Contains("on FwdGetS from home"));
    }

    [Fact]
    public void An_endless_retry_is_a_violation_and_not_a_test_without_outcomes()
    {
        LitmusTest test = LitmusReader.Parse(Samples.Path, Samples.Text("exists x=1", "sw t1,(s0)"));
        LitmusResult result = Samples.Machine(protocol: new Retrying()).Run(test);
        Assert.Equal(LitmusVerdict.Violated, result.Verdict);
        Assert.StartsWith("t.litmus: retrying fails on x: livelock", result.Problem);
    }

    /// <summary>The home sends every request back, and the cache sends it again.</summary>
    private sealed class Retrying : Protocol
    {
        public override string Name => "retrying";

        public override string Summary => "Wrong on purpose.";

        public override ProtocolTraits Traits { get; } = new(["only"], [new("Ask", 0)]);

        public override void Bind(Settings settings, IProtocolHost host)
        {
            host.Caches<Rules, byte>(default);
            host.Homes<Rules, byte>(default);
        }
    }

    private readonly struct Rules : ICacheRules<byte>, IHomeRules<byte>
    {
        public Permission PermissionOf(in byte line) => Permission.None;

        public bool IsAbsent(in byte line) => true;

        public bool IsIdle(in byte entry) => true;

        public bool IsBusy(in byte entry) => false;

        void ICacheRules<byte>.OnAccess<T>(ref T cache, ref byte line, bool write) => cache.Send(NodeId.Home, default);

        void ICacheRules<byte>.OnMessage<T>(ref T cache, ref byte line, Message message) => cache.Send(NodeId.Home, default);

        void ICacheRules<byte>.OnEvict<T>(ref T cache, ref byte line) => cache.NoRule();

        void IHomeRules<byte>.OnMessage<T>(ref T home, ref byte entry, Message message) => home.Send(message.Sender, default);

        void IHomeRules<byte>.OnRecall<T>(ref T home, ref byte entry) => home.NoRule();
    }
}
