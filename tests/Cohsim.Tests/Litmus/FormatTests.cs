using Cohsim.Engine;
using Cohsim.Verification.Litmus;

namespace Cohsim.Tests.Litmus;

public sealed class FormatTests
{
    private const string Elaborate = """
        RISCV Odd+[name].litmus (Alias) "A description
        { that goes on"
        Cycle=Rfe {not the state}
        (* A comment (* within a comment *) { *)
        {
          uint64_t big = 0xffffffffffffffff; int8_t small = 255; int *p = &y; y=3;
          uint64_t P0:a0; 0:s0=p; 0:fp=p; 1:x9=P1:End; 0:X31=-1
        }
         P0                          | P1            ;
         ld x10,(fp) (* a ; and | *) | jalr x0,x9,0  ;
         LW t0 , 0 ( a0 )            | li x5,9       ;
                                     | End:          ;
        locations [small; 1:x5; p; 0:t6; big;]
        filter not (0:t0 = 0)
        ~exists (0:a0 <> y \/ [y] == 4);
        << for another tool @ >>
        """;

    [Fact]
    public void Every_part_of_the_format_is_read_and_reported_as_herd7_does()
    {
        LitmusResult result = Samples.Run(Elaborate);
        Assert.Equal(
            """
            Test Odd+[name] Forbidden
            States 1
            0:x10=y; 0:x31=-1; 1:x5=0; [big]=18446744073709551615; [p]=y; [small]=-1; [y]=3;
            Ok
            Witnesses
            Positive: 1 Negative: 0
            Condition ~exists (not (0:x10=y) \/ [y]=4)
            Observation Odd+[name] Never 0 1


            """,
            HerdReport.Of(result.Test!, result));
    }

    [Theory]
    [InlineData("", "forall (true)", true)]
    [InlineData("exists false", "exists (false)", false)]
    [InlineData(@"exists x=0 \/ y=1 /\ z=1", @"exists ([x]=0 \/ [y]=1 /\ [z]=1)", true)]
    [InlineData(@"exists (x=0 \/ y=1) /\ z=1", @"exists (([x]=0 \/ [y]=1) /\ [z]=1)", false)]
    [InlineData(@"exists x=1 /\ y=1 => z=1", @"exists ([x]=1 /\ ([y]=1 => [z]=1))", false)]
    [InlineData("forall x=1 => y=1 => z=1", "forall ([x]=1 => [y]=1 => [z]=1)", true)]
    [InlineData(@"forall ~x=1/\0:s0=x", @"forall (not ([x]=1) /\ 0:x8=x)", true)]
    [InlineData("forall 0:t1=0:t2", "forall (0:x6=0:x7)", false)]
    [InlineData("forall [x]=[y]", "forall ([x]=[y])", true)]
    [InlineData("final 0:t1=0x100000001", "exists (0:x6=4294967297)", true)] // an undeclared register is an int
    public void A_condition_has_herd7s_precedence_and_text(string condition, string text, bool holds)
    {
        LitmusResult result = Samples.Run(Samples.Text(condition, "nop"));
        Assert.Equal((text, holds), (result.Test!.ConditionText, result.ClaimHolds));
    }

    [Fact]
    public void A_comment_before_the_initial_state_need_not_be_closed() =>
        Assert.Equal(3, Samples.Outcomes(Samples.StoreBuffering.Replace("\"Each", "(* Each") + " (* closed *)").Length);

    [Fact]
    public void A_filter_drops_states_and_its_places_are_not_shown() => Assert.Equal(
        ["1:x11=1;"],
        Samples.Outcomes(Samples.Text("filter 1:a0=1 exists 1:a1=0", "sw t1,(s0); sw t1,(s1)", "lw a0,(s1); lw a1,(s0)")));

    [Fact]
    public void States_are_in_the_order_of_their_values_with_addresses_last() => Assert.Equal(
        ["[x]=-1;", "[x]=2;", "[x]=10;", "[x]=y;"],
        Samples.Outcomes(Samples.Text("exists x=y", "sd s1,(s0)", "li a0,10; sd a0,(s0)", "sd t2,(s0)", "li a0,-1; sd a0,(s0)")));

    [Theory]
    [InlineData("RISCV", "AArch64", "1: the architecture 'AArch64' is not supported")]
    [InlineData("RISCV SB", "RISCV", "1: the name is missing")]
    [InlineData("{", "", "1: no initial state follows")]
    [InlineData("0:x5=1;", "0:x5=1", "3: expected ';' or '}', but found '0'")]
    [InlineData("0:x5=1", "0:x32=1", "3: expected a register, such as x5 or a0, but found 'x32'")]
    [InlineData("0:x5=1", "0:x0=1", "3: 0:x0 is always zero")]
    [InlineData("0:x5=1", "0:x5=1; 0:t0=2", "3: 0:x5 is given two initial values")]
    [InlineData("1:x5=1", "2:x5=1", "4: there is no thread 2")]
    [InlineData("1:x5=1", "1:x5=P0:L", "4: P0 has no label 'L'")]
    [InlineData("1:x5=1", "1:x5=99999999999999999999", "4: '99999999999999999999' is not a number of at most 64 bits")]
    [InlineData("1:x5=1", "int a[2]", "4: arrays are not supported")]
    [InlineData("1:x5=1", "%r=1", "4: symbolic registers are not supported")]
    [InlineData("1:x5=1", "uint64 x", "4: unknown or unsupported type 'uint64'; did you mean 'uint64_t'?")]
    [InlineData("P1", "P2", "5: expected 'P1', but found 'P2'")]
    [InlineData("| sw", "| sww", "6: unknown or unsupported instruction 'sww'; did you mean 'sw'?")]
    [InlineData("| sw x5,0(x6)", "", "6: this row has fewer columns")]
    [InlineData("| sw", "| | sw", "6: this row has more columns")]
    [InlineData("| sw x5,0(x6) ;", "| sw x5,0(x6)", "7: expected '|' or ';', but found 'lw'")]
    [InlineData("| sw x5,0(x6)", "| j Out", "6: P1 has no label 'Out'")]
    [InlineData("| sw", "| L: L: sw", "6: P1 has the label 'L' twice")]
    [InlineData("| sw x5,0(x6)", "| fence r,x", "6: expected a fence's set")]
    [InlineData("| sw x5,0(x6)", "| lr.w x5,4(x6)", "6: lr.w takes no offset")]
    [InlineData("| sw x5,0(x6)", "| jalr ra,x6,0", "6: calls are not supported")]
    [InlineData("| sw x5,0(x6)", "| jr x6", "6: P1 jumps to y, which is not one of its labels")]
    [InlineData("| sw x5,0(x6)", "| sw x5,6(x6)", "6: P1 accesses 4 bytes at y+6, but a variable has at most 8")]
    [InlineData("| sw x5,0(x6)", "| addi x6,x6,2; | lr.w x5,(x6)", "6: P1 makes an atomic access at y+2, which is not aligned")]
    [InlineData("1:x8=x;", "", "7: P1 accesses address 0, which is no variable's")]
    [InlineData("| lw", "| (* lw", "7: this comment is never closed")]
    [InlineData("1:x7=0)", "1:x7=0", "8: expected ')', but found the end of the test")]
    [InlineData("1:x7=0)", "1:x7=0) x", @"8: expected '/\', '\/' or the end of the test")]
    [InlineData("1:x7=0", "5:x7=0", "8: there is no thread 5")]
    public void A_bad_test_is_refused_with_its_line_and_cause(string good, string bad, string message) =>
        Assert.StartsWith($"t.litmus:{message}", Refusal(Samples.StoreBuffering.Replace(good, bad)));

    [Fact]
    public void Each_limit_is_named()
    {
        Assert.Contains("at most 8 threads", Refusal(Samples.Text("", [.. Enumerable.Repeat("nop", 9)])));
        Assert.Contains("nested more than 100 deep", Refusal(Samples.Text("exists " + new string('(', 100_000), "nop")));
        string variables = string.Join(';', Enumerable.Range(0, 62).Select(n => $"v{n}"));
        Assert.Contains("at most 64 variables", Refusal(Samples.Text($"locations [{variables}]", "nop")));
    }

    [Fact]
    public void A_damaged_test_is_refused_with_a_line_or_else_runs()
    {
        string[] originals = [Elaborate, Samples.StoreBuffering, .. OrderingTests.Cases.Values.Select(known => known.Text)];
        LitmusMachine machine = Samples.Machine("consistency=release", mostStates: 5000);
        SeededRandom random = new(1, "mutation");
        int ran = 0, refused = 0;
        for (int round = 0; round < 3000; round++)
        {
            string text = Any();
            for (int edits = 1 + random.Below(2); edits > 0; edits--)
            {
                int at = random.Below(text.Length);
                string other = Any(), piece = random.Below(3) switch
                {
                    0 => "",
                    1 => $"{(char)random.Below(random.Below(8) == 0 ? 0x10000 : 128)}",
                    _ => other.Substring(random.Below(other.Length - 12), random.Below(12)),
                };
                text = text.Remove(at, Math.Min(random.Below(4), text.Length - at)).Insert(at, piece);
            }

            try
            {
                Assert.Empty(machine.Run(LitmusReader.Parse(Samples.Path, text)).Counterexample);
                ran++;
            }
            catch (InputException problem)
            {
                Assert.Matches(@"^t\.litmus:[1-9]\d*: \S", problem.Message);
                refused++;
            }
        }

        Assert.True(ran > 100 && refused > 100, $"{ran} ran and {refused} were refused");

        string Any() => originals[random.Below(4) == 0 ? 0 : random.Below(originals.Length)];
    }

    private static string Refusal(string text) => Assert.Throws<InputException>(() => Samples.Run(text)).Message;
}
