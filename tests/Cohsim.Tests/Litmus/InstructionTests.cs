using Cohsim.Verification.Litmus;

namespace Cohsim.Tests.Litmus;

/// <summary>Single threads, with results worked out from the RISC-V manual.</summary>
public sealed class InstructionTests
{
    [Theory]
    [InlineData("add", -7, 3, -4)]
    [InlineData("sub", -7, 3, -10)]
    [InlineData("and", 12, 10, 8)]
    [InlineData("or", 12, 10, 14)]
    [InlineData("xor", 12, 10, 6)]
    [InlineData("sll", 1, 64 + 33, 1L << 33)]
    [InlineData("srl", -1, 60, 15)]
    [InlineData("sra", -32, 4, -2)]
    [InlineData("slt", -1, 1, 1)]
    [InlineData("sltu", -1, 1, 0)]
    [InlineData("addw", int.MaxValue, 1, int.MinValue)]
    [InlineData("subw", 1L << 32, 1, -1)]
    [InlineData("sllw", 1, 32 + 31, int.MinValue)]
    [InlineData("srlw", -1, 28, 15)]
    [InlineData("sraw", 0x8000_0000, 28, -8)]
    [InlineData("mul", -7, 3, -21)]
    [InlineData("mulh", -1, -1, 0)]
    [InlineData("mulhsu", -1, -1, -1)]
    [InlineData("mulhu", -1, -1, -2)]
    [InlineData("mulw", 1 << 16, 1 << 15, int.MinValue)]
    [InlineData("div", -7, 2, -3)]
    [InlineData("div", 7, 0, -1)]
    [InlineData("div", long.MinValue, -1, long.MinValue)]
    [InlineData("divu", -1, 2, long.MaxValue)]
    [InlineData("rem", -7, 2, -1)]
    [InlineData("rem", long.MinValue, -1, 0)]
    [InlineData("remu", 7, 0, 7)]
    [InlineData("divw", int.MinValue, -1, int.MinValue)]
    [InlineData("divuw", -1, 2, int.MaxValue)]
    [InlineData("remw", -7, 1L << 32, -7)]
    [InlineData("remuw", -1, 10, 5)]
    public void An_operation_gives_the_manuals_result(string name, long a, long b, long result)
    {
        Assert.Equal(result, ResultOf($"li a1,{a}; li a2,{b}; {name} a0,a1,a2"));
        if (name.StartsWith("sub", StringComparison.Ordinal) || name[0] is 'm' or 'd' or 'r') return;
        string immediate = name[^1] is 'w' or 'u' ? name.Insert(name.Length - 1, "i") : name + "i";
        Assert.Equal(result, ResultOf($"li a1,{a}; {immediate} a0,a1,{b}"));
    }

    [Theory]
    [InlineData("lui a0,0x80000", int.MinValue)]
    [InlineData("li x0,5; nop; mv a0,zero", 0)]
    [InlineData("not a0,t2", -3)]
    [InlineData("neg a0,t2", -2)]
    [InlineData("li a1,0xffffffff; sext.w a0,a1", -1)]
    [InlineData("seqz a0,zero; snez a1,t2; add a0,a0,a1", 2)]
    [InlineData("li a1,100; L: addi a0,a0,3; addi a1,a1,-1; bgtz a1,L", 300)]
    [InlineData("la a1,L; jalr x0,a1,0; li a0,9; L:", 0)]
    [InlineData("la a1,w; sw t2,(a1); lw a0,(a1)", 2)]
    [InlineData("sd s1,(s0); sw t2,(s1); ld a1,(s0); lw a0,(a1)", 2)]
    [InlineData("li a1,0x80; sb a1,(s0); lb a0,(s0)", -128)]
    [InlineData("li a1,-1; sd a1,(s0); lhu a0,6(s0)", 0xFFFF)]
    [InlineData("li a1,-1; sw a1,(s0); lwu a0,(s0)", 0xFFFF_FFFF)]
    [InlineData("sb t1,0(s0); sb t2,1(s0); sw t1,4(s0); ld a0,(s0)", 0x1_0000_0201)]
    public void A_sequence_leaves_its_value_under_every_model(string code, long result) =>
        Assert.All(Samples.Models, model => Assert.Equal(result, ResultOf(code, $"consistency={model}")));

    [Theory]
    [InlineData("beq", "010")]
    [InlineData("bne", "101")]
    [InlineData("blt", "100")]
    [InlineData("bge", "011")]
    [InlineData("bgt", "001")]
    [InlineData("ble", "110")]
    [InlineData("bltu", "000")]
    [InlineData("bgeu", "111")]
    [InlineData("bgtu", "101")]
    [InlineData("bleu", "010")]
    public void A_branch_compares_minus_one_one_and_two_with_one(string name, string taken) =>
        Assert.Equal(taken, string.Concat(((int[])[-1, 1, 2]).Select(a =>
            ResultOf($"li a1,{a}; li a0,1; {name} a1,t1,L; li a0,0; L:"))));

    [Theory]
    [InlineData("swap", 6)]
    [InlineData("add", 2)]
    [InlineData("and", 4)]
    [InlineData("or", -2)]
    [InlineData("xor", -6)]
    [InlineData("min", -4)]
    [InlineData("max", 6)]
    [InlineData("minu", 6)]
    [InlineData("maxu", -4)]
    public void An_atomic_operation_combines_minus_four_with_six_and_returns_the_old_value(string name, long result)
    {
        foreach (char size in "wd")
        {
            string code = $"li a1,-4; s{size} a1,(s0); li a1,6; amo{name}.{size}.aqrl a0,a1,(s0)";
            Assert.Equal((-4, result), (ResultOf(code), ResultOf($"{code}; l{size} a0,(s0)")));
        }
    }

    [Fact]
    public void An_endless_loop_has_no_outcomes() => Assert.Empty(Samples.Outcomes(Samples.Text("exists x=0", "L: j L")));

    [Theory]
    [InlineData("L: addi a0,a0,1; j L", "t.litmus: it has more than 50000 states; raise --max-states")]
    [InlineData("L: amoadd.w x0,t1,(s0); j L", "t.litmus: on x, it takes more than 255 different values")]
    public void An_endless_count_is_incomplete(string code, string problem)
    {
        LitmusResult result = Samples.Machine("", 50_000).Run(LitmusReader.Parse(Samples.Path, Samples.Text("exists x=0", code)));
        Assert.Equal((LitmusVerdict.Incomplete, problem), (result.Verdict, result.Problem));
    }

    private static long ResultOf(string code, string settings = "")
    {
        string state = Assert.Single(Samples.Outcomes(Samples.Text("locations [0:a0 int64_t]", code), settings));
        return long.Parse(state["0:x10=".Length..^1]);
    }
}
