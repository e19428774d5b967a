using Cohsim.Machines;

namespace Cohsim.Tests.Litmus;

/// <summary>
/// Which models reach a relaxed outcome. Where none may, the comment names the rule of the RISC-V manual's preserved program
/// order (ppo), or the axiom, that forbids it.
/// </summary>
public sealed class OrderingTests
{
    private const string Buffered = "processor weak release", Overlapped = "weak release", None = "";
    private const string BothZero = @"exists 0:a0=0 /\ 1:a0=0", FlagOnly = @"exists 1:a0=1 /\ 1:a1=0";
    private const string ReadFlagThenData = "lw a0,0(s1); fence r,r; lw a1,0(s0)";

    internal static readonly Dictionary<string, (string Reaching, string Text)> Cases = new()
    {
        ["SB"] = (Buffered, Sb("sw t1,0(A); lw a0,0(B)")),
        ["SB, fence w,r"] = (None, Sb("sw t1,0(A); fence w,r; lw a0,0(B)")), // ppo 4
        ["SB, bare fence"] = (None, Sb("sw t1,0(A); fence; lw a0,0(B)")), // ppo 4
        ["SB, fence.tso"] = ("processor release", Sb("sw t1,0(A); fence.tso; lw a0,0(B)")),
        ["SB, acquire"] = ("processor release", Sb("sw t1,0(A); lw.aq a0,0(B)")),
        ["SB, release and acquire"] = (None, Sb("sw.rl t1,0(A); lw.aq a0,0(B)")), // ppo 7
        ["SB, acquiring store"] = (None, Sb("sw.aq.rl t1,0(A); lw a0,0(B)")), // ppo 5
        ["SB, releasing load"] = (None, Sb("sw t1,0(A); lw.aqrl a0,0(B)")), // ppo 6
        ["SB, atomic load"] = ("release", Sb("sw t1,0(A); amoor.w a0,x0,(B)")),
        ["SB, releasing atomic"] = (None, Sb("sw t1,0(A); amoor.w.rl a0,x0,(B)")), // ppo 6
        ["SB, forwarded"] = (Buffered, Sb("sw t1,0(A); lw a1,0(A); xor a1,a1,a1; add a1,a1,B; lw a0,0(a1)")),

        ["MP"] = (Overlapped, Samples.Text(FlagOnly, "sw t1,0(s0); sw t1,0(s1)", ReadFlagThenData)),
        ["MP, fence w,w"] = (None, Samples.Text(FlagOnly, "sw t1,0(s0); fence w,w; sw t1,0(s1)", ReadFlagThenData)), // ppo 4
        ["MP, fence r,w"] = ("release", Samples.Text(FlagOnly, "sw t1,0(s0); fence r,w; sw t1,0(s1)", ReadFlagThenData)),
        ["MP, release"] = (None, Samples.Text(FlagOnly, "sw t1,0(s0); sw.rl t1,0(s1)", ReadFlagThenData)), // ppo 6
        ["MP, fence and atomic"] = // ppo 4
            (None, Samples.Text(FlagOnly, "sw t1,0(s0); fence w,w; amoswap.w x0,t1,(s1)", ReadFlagThenData)),
        ["MP, fence after two stores"] = // ppo 4, whichever of them leaves first
            (None, Samples.Text(FlagOnly, "sw t1,0(s0); sw t1,0(s2); fence w,w; sw t1,0(s1)", ReadFlagThenData)),
        ["MP, spinning"] =
            (Overlapped, Samples.Text(FlagOnly, "sw t1,0(s0); sw t1,0(s1)", "L: lw a0,0(s1); beqz a0,L; lw a1,0(s0)")),
        ["2+2W"] = (Overlapped, Samples.Text(@"exists x=1 /\ y=1", "sw t1,0(s0); sw t2,0(s1)", "sw t1,0(s1); sw t2,0(s0)")),

        ["CoRR"] = (None, Samples.Text(FlagOnly, "sw t1,0(s0)", "lw a0,0(s0); lw a1,0(s0)")), // ppo 2
        ["CoWW"] = (None, Samples.Text("exists x=1", "sw t1,0(s0); sw t2,0(s0)", "lw a0,0(s0)")), // ppo 1
        ["CoWR"] = (None, Samples.Text(@"exists 0:a0=2 /\ x=1", "sw t1,0(s0); lw a0,0(s0)", "sw t2,0(s0)")), // load value
        ["Two increments"] = (None, Samples.Text("exists x=1", "amoadd.w x0,t1,(s0)", "amoadd.w x0,t1,(s0)")), // atomicity
        ["Two reservations"] = (None, Samples.Text( // atomicity
            @"exists 0:a1=0 /\ 1:a1=0 /\ 0:a0=0 /\ 1:a0=0", "lr.w a0,(s0); sc.w a1,t1,(s0)", "lr.w a0,(s0); sc.w a1,t2,(s0)")),
        ["WRC"] = (None, Samples.Text( // there is one global memory order
            @"exists 1:a0=1 /\ 2:a0=1 /\ 2:a1=0", "sw t1,0(s0)", "lw a0,0(s0); fence r,w; sw t1,0(s1)", ReadFlagThenData)),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_relaxed_outcome_is_reached_by_just_the_models_that_have_its_reordering(string name)
    {
        (string reaching, string text) = Cases[name];
        Assert.All(Catalogue.Protocols, protocol => Assert.Equal(reaching, string.Join(' ', Samples.Models.Where(model =>
        {
            var result = Samples.Run(text, $"protocol={protocol.Name} consistency={model}");
            Assert.True(result.IsComplete && result.Negative > 0, result.Problem);
            return result.Positive > 0;
        }))));
    }

    [Fact]
    public void A_buffer_of_one_store_keeps_stores_in_order() =>
        Assert.Equal("Never", Samples.Run(Cases["MP"].Text, "consistency=weak core.store_buffer=1").Observation);

    [Fact]
    public void Four_threads_see_two_writes_in_every_way_but_opposite_orders()
    {
        var result = Samples.Run(
            Samples.Text(
                @"~exists 2:a0=1 /\ 2:a1=0 /\ 3:a0=1 /\ 3:a1=0",
                "sw t1,0(s0)", "sw t1,0(s1)", "lw a0,0(s0); fence r,r; lw a1,0(s1)", ReadFlagThenData),
            "consistency=release");
        Assert.Equal((true, 0, 15), (result.IsComplete, result.Positive, result.Negative));
    }

    [Theory]
    [InlineData("lr.w a0,(s0); sc.w a1,t1,(s0)", "0:x11=0; [x]=1;|0:x11=1; [x]=0;")]
    [InlineData("sc.w a1,t1,(s0)", "0:x11=1; [x]=0;")]
    [InlineData("lr.w a0,(s0); lr.w a0,(s1); sc.w a1,t1,(s0)", "0:x11=1; [x]=0;")]
    [InlineData("lr.w a0,(s0); sc.w a1,t1,(s1); sc.w a1,t1,(s0)", "0:x11=1; [x]=0;")]
    [InlineData("lr.w a0,(s0); sc.w a1,t1,(s0); sc.w a1,t2,(s0)", "0:x11=1; [x]=0;|0:x11=1; [x]=1;")]
    public void A_store_conditional_may_always_fail_and_succeeds_only_on_the_last_reservation(string code, string expected) =>
        Assert.Equal(expected.Split('|'), Samples.Outcomes(Samples.Text("locations [0:a1; x]", code)));

    [Fact]
    public void Loops_of_load_reserved_and_store_conditional_lose_no_increment()
    {
        const string Increment = "L: lr.w a0,(s0); addi a0,a0,1; sc.w a1,a0,(s0); bnez a1,L";

        Assert.All(Catalogue.Protocols, protocol => Assert.Equal(
            ["[x]=2;"], Samples.Outcomes(Samples.Text("forall x=2", Increment, Increment), $"protocol={protocol.Name}")));
    }

    private static string Sb(string code) => Samples.Text(
        BothZero, code.Replace("A", "s0").Replace("B", "s1"), code.Replace("A", "s1").Replace("B", "s0"));
}
