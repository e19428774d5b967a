using Cohsim.Guest.Execution;
using Cohsim.Guest.RiscV;
using static Cohsim.Tests.RiscV.Code;

namespace Cohsim.Tests.RiscV;

/// <summary>Cases that the RISC-V manual spells out. Sources are registers 1, 2 and 3, and the destination is 5.</summary>
public sealed class InstructionTests
{
    private const ulong Box = 0xFFFF_FFFF_0000_0000;
    private const ulong One = 0x3FF0_0000_0000_0000, Three = 0x4008_0000_0000_0000, Infinity = 0x7FF0_0000_0000_0000;
    private const ulong CanonicalNaN = 0x7FF8_0000_0000_0000, MinusZero = 1UL << 63;
    private const uint Inexact = 1, Invalid = 16;

    [Theory]
    [InlineData(0x33, 4, 1, 7, 0, -1)]                                          // div by zero
    [InlineData(0x33, 5, 1, 7, 0, -1)]                                          // divu by zero
    [InlineData(0x33, 6, 1, -7, 0, -7)]                                         // rem by zero
    [InlineData(0x33, 7, 1, 7, 0, 7)]                                           // remu by zero
    [InlineData(0x33, 4, 1, long.MinValue, -1, long.MinValue)]                  // div overflows
    [InlineData(0x33, 6, 1, long.MinValue, -1, 0)]
    [InlineData(0x33, 4, 1, -7, 2, -3)]                                         // div rounds towards zero
    [InlineData(0x33, 6, 1, -7, 2, -1)]
    [InlineData(0x3B, 4, 1, int.MinValue, -1, int.MinValue)]                    // divw overflows
    [InlineData(0x3B, 5, 1, 7, 1L << 32, -1)]                                   // divuw sees a zero
    [InlineData(0x3B, 7, 1, 0x8000_0000, 0, int.MinValue)]                      // remuw sign-extends
    [InlineData(0x33, 1, 1, -1, -1, 0)]                                         // mulh: 1
    [InlineData(0x33, 2, 1, -1, -1, -1)]                                        // mulhsu: 1 - 2^64
    [InlineData(0x33, 3, 1, -1, -1, -2)]                                        // mulhu: 2^128 - 2^65 + 1
    [InlineData(0x33, 1, 0, 1, 65, 2)]                                          // sll takes six bits
    [InlineData(0x3B, 1, 0, 1, 63, int.MinValue)]                               // sllw takes five
    [InlineData(0x3B, 5, 0, -1, 1, int.MaxValue)]                               // srlw
    [InlineData(0x3B, 5, 0x20, 0x8000_0000, 31, -1)]                            // sraw
    [InlineData(0x3B, 0, 0, int.MaxValue, 1, int.MinValue)]                     // addw wraps
    [InlineData(0x33, 2, 0, -1, 1, 1)]                                          // slt
    [InlineData(0x33, 3, 0, -1, 1, 0)]                                          // sltu
    public void Integer_arithmetic(int opcode, int funct3, int funct7, long a, long b, long expected)
    {
        RiscVHart hart = After(R(opcode, 5, funct3, 1, 2, funct7), hart => (hart.X[1], hart.X[2]) = ((ulong)a, (ulong)b));
        Assert.Equal(expected, (long)hart.X[5]);
    }

    [Fact]
    public void Register_zero_stays_zero()
    {
        var core = FlatCore.Running(new Code().Add(Addi(0, 0, 5), Ld(0, 0, 0), Addi(5, 0, 1), Ecall));
        core.Hart.X[0] = 9;
        core.Run();
        Assert.Equal((0UL, 1UL), (core.Hart.X[0], core.Hart.X[5]));
    }

    [Theory]
    [InlineData(0x0000_80E7u, 4)]       // jalr ra,0(ra)
    [InlineData(0x9082u, 2)]            // c.jalr ra
    public void An_indirect_jump_reads_its_base_before_linking_and_clears_the_low_bit(uint jump, ulong link)
    {
        var core = FlatCore.Running(new Code().Add(jump));
        core.Hart.X[1] = 0x101;
        core.Run();
        Assert.Equal((0x100UL, link), (core.Hart.Pc, core.Hart.X[1]));
    }

    [Theory]
    [InlineData(0x0000u)]               // all zeros
    [InlineData(0xFFFF_FFFFu)]          // all ones
    [InlineData(0x0004u)]               // c.addi4spn of zero
    [InlineData(0x8000u)]               // quadrant 0, funct3 4
    [InlineData(0x2005u)]               // c.addiw to x0
    [InlineData(0x6101u)]               // c.addi16sp of zero
    [InlineData(0x6281u)]               // c.lui of zero
    [InlineData(0x9C41u)]               // beside c.subw and c.addw
    [InlineData(0x4002u)]               // c.lwsp to x0
    [InlineData(0x6002u)]               // c.ldsp to x0
    [InlineData(0x8002u)]               // c.jr x0
    [InlineData(0x0200_929Bu)]          // slliw by 32
    [InlineData(0x1010_22AFu)]          // lr.w with a second source
    [InlineData(0x0220_D2D3u)]          // fadd.d in rounding mode 5
    [InlineData(0x0420_82D3u)]          // fadd.h
    [InlineData(0xC000_1073u)]          // writes cycle
    [InlineData(0xC000_A2F3u)]          // sets bits of cycle, though from a register that holds zero
    [InlineData(0x3000_22F3u)]          // reads mstatus
    [InlineData(0x3020_0073u)]          // mret
    [InlineData(0x1050_0073u)]          // wfi
    public void Reserved_encodings_are_illegal(uint instruction) => AssertStops(instruction, Stop.IllegalInstruction);

    [Theory]
    [InlineData(0x0010_0073u)]
    [InlineData(0x9002u)]
    public void Breakpoints_stop(uint instruction) => AssertStops(instruction, Stop.Breakpoint);

    [Theory]
    [InlineData(0x0005u)]               // c.nop with an immediate
    [InlineData(0x4005u)]               // c.li to x0
    [InlineData(0x6005u)]               // c.lui to x0
    [InlineData(0x8006u)]               // c.mv to x0
    [InlineData(0x0082u)]               // c.slli by zero
    [InlineData(0x0100_000Fu)]          // pause
    [InlineData(0x0FF0_828Fu)]          // a fence with register fields
    public void Hints_change_no_register(uint instruction)
    {
        RiscVHart hart = After(instruction, hart => hart.X[1..].Fill(3));
        Assert.Equal([0, .. Enumerable.Repeat(3UL, 31)], hart.X.ToArray());
    }

    [Theory]
    [InlineData(1, 1, 0x15u, 0x4Eu)]        // csrrw fflags
    [InlineData(2, 1, 0x15u, 0x5Fu)]        // csrrs fflags
    [InlineData(1, 2, 2u, 0xD5u)]           // csrrw frm
    [InlineData(3, 3, 0x55u, 0x51u)]        // csrrc fcsr
    [InlineData(5, 3, 0x55u, 0x01u)]        // csrrwi fcsr,1
    [InlineData(6, 2, 2u, 0x75u)]           // csrrsi frm,1
    public void Flags_and_rounding_mode_are_fields_of_fcsr(int funct3, int csr, uint read, uint fcsr)
    {
        RiscVHart hart = After(I(0x73, 5, funct3, 1, csr), hart => (hart.Fcsr, hart.X[1]) = (0x55, 0xF0E));
        Assert.Equal((read, fcsr), (hart.X[5], hart.Fcsr));
    }

    // A third is 0x3FD5555555555555 and a third of a unit in the last place.
    [Theory]
    [InlineData(7, 0, 0x3FD5_5555_5555_5555UL)]
    [InlineData(7, 3, 0x3FD5_5555_5555_5556UL)]
    [InlineData(3, 0, 0x3FD5_5555_5555_5556UL)]
    [InlineData(0, 3, 0x3FD5_5555_5555_5555UL)]
    [InlineData(3, 7, 0x3FD5_5555_5555_5556UL)]
    public void A_static_rounding_mode_overrides_frm(int field, uint frm, ulong third)
    {
        RiscVHart hart = After(R(0x53, 5, field, 1, 2, 0x0D), hart => (hart.F[1], hart.F[2], hart.Fcsr) = (One, Three, frm << 5));
        Assert.Equal((third, frm << 5 | Inexact), (hart.F[5], hart.Fcsr));
    }

    [Theory]
    [InlineData(5u)]
    [InlineData(6u)]
    [InlineData(7u)]
    public void Dynamic_rounding_is_illegal_while_frm_names_no_mode(uint frm) =>
        AssertStops(R(0x53, 5, 7, 1, 2, 0x01), Stop.IllegalInstruction, frm << 5);

    [Theory]
    [InlineData(0x0020_F2D3u, Box | 0x3F80_0000, Box | 0x3F80_0000, Box | 0x4000_0000, 0u)]         // fadd.s
    [InlineData(0x0020_F2D3u, 0x3F80_0000UL, Box | 0x3F80_0000, Box | 0x7FC0_0000, 0u)]             // fadd.s, unboxed
    [InlineData(0x2020_82D3u, 0x3F80_0000UL, Box | 0x8000_0000, Box | 0xFFC0_0000, 0u)]             // fsgnj.s, unboxed
    [InlineData(0x0220_F2D3u, CanonicalNaN | MinusZero | 5, One, CanonicalNaN, 0u)]                 // fadd.d drops a payload
    [InlineData(0x0220_F2D3u, Infinity | 5, One, CanonicalNaN, Invalid)]                            // fadd.d, signaling
    [InlineData(0x2A20_82D3u, 0UL, MinusZero, MinusZero, 0u)]                                       // fmin.d
    [InlineData(0x2A20_92D3u, Infinity | 5, One, One, Invalid)]                                     // fmax.d, signaling
    [InlineData(0x1A20_F2C3u, Infinity, 0UL, CanonicalNaN, Invalid)]                                // fmadd.d with a quiet addend
    [InlineData(0x0220_F2CFu, One, 0UL, MinusZero, 0u)]                                             // fnmadd.d: -(1 × 0) - 0
    public void Floating_point_results(uint instruction, ulong a, ulong b, ulong expected, uint flags)
    {
        RiscVHart hart = After(instruction, hart => (hart.F[1], hart.F[2], hart.F[3]) = (a, b, CanonicalNaN));
        Assert.Equal((expected, flags), (hart.F[5], hart.Fcsr));
    }

    [Theory]
    [InlineData(0xC200_92D3u, CanonicalNaN | MinusZero, int.MaxValue, Invalid)]     // fcvt.w.d
    [InlineData(0xC200_92D3u, Infinity | MinusZero, int.MinValue, Invalid)]
    [InlineData(0xC210_92D3u, Infinity, -1, Invalid)]                               // fcvt.wu.d sign-extends
    [InlineData(0xC230_92D3u, One | MinusZero, 0, Invalid)]                         // fcvt.lu.d
    [InlineData(0xC230_92D3u, MinusZero | 1, 0, Inexact)]
    [InlineData(0xE000_82D3u, 0x1234_8000_0000UL, int.MinValue, 0u)]                // fmv.x.w ignores the box
    [InlineData(0xE000_92D3u, 0UL, 1 << 9, 0u)]                                     // fclass.s does not
    [InlineData(0xE200_92D3u, MinusZero | 1, 1 << 2, 0u)]                           // fclass.d
    [InlineData(0xA220_A2D3u, CanonicalNaN, 0, 0u)]                                 // feq.d is quiet
    [InlineData(0xA220_92D3u, CanonicalNaN, 0, Invalid)]                            // flt.d is not
    [InlineData(0xA220_82D3u, MinusZero, 1, 0u)]                                    // fle.d
    public void Integer_results_of_floating_point(uint instruction, ulong a, long expected, uint flags)
    {
        RiscVHart hart = After(instruction, hart => (hart.F[1], hart.X[5]) = (a, 99));
        Assert.Equal((expected, flags), ((long)hart.X[5], hart.Fcsr));
    }

    [Theory]
    [InlineData(0x02E7_F7D3u, "fadd.d fa5,fa5,fa4")]
    [InlineData(0xC200_92D3u, "fcvt.w.d t0,ft1,rtz")]
    [InlineData(0x2B98u, "fld fa4,16(a5)")]
    [InlineData(0xFCC7_9DE3u, "bne a5,a2,0xfda")]
    [InlineData(0x00F7_202Fu, "amoadd.w zero,a5,(a4)")]
    [InlineData(0x0230_000Fu, "fence r,rw")]
    [InlineData(0xFFFF_FFFFu, ".4byte 0xffffffff")]
    public void Instructions_read_as_the_assembler_writes_them(uint instruction, string text) =>
        Assert.Equal(text, Disassembler.Text(instruction, pc: 0x1000));

    private static RiscVHart After(uint instruction, Action<RiscVHart> prepare)
    {
        var core = FlatCore.Running(new Code().Add(instruction, Ecall));
        prepare(core.Hart);
        Assert.Equal(Stop.SystemCall, core.Run());
        return core.Hart;
    }

    private static void AssertStops(uint instruction, Stop stop, uint fcsr = 0)
    {
        var core = FlatCore.Running(new Code().Add(Nop, instruction));
        core.Hart.Fcsr = fcsr;
        Assert.Equal(stop, core.Run());
        Assert.Equal((4UL, 1, FlatCore.MissCycles + 1), (core.Hart.Pc, core.Port.Instructions, core.Port.Cycle));
    }
}
