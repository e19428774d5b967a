using Cohsim.Guest.RiscV;
using static Cohsim.Guest.RiscV.Op;

namespace Cohsim.Verification.Litmus;

/// <summary>The integer operations and comparisons of RV64IM, on two values.</summary>
internal static class Arithmetic
{
    /// <returns>The result; of a branch, 1 if it is taken.</returns>
    public static ulong Apply(Op op, ulong a, ulong b) => op switch
    {
        Add or Addi => a + b,
        Sub => a - b,
        And or Andi => a & b,
        Or or Ori => a | b,
        Xor or Xori => a ^ b,
        Sll or Slli => a << (int)b,
        Srl or Srli => a >> (int)b,
        Sra or Srai => (ulong)((long)a >> (int)b),
        Slt or Slti or Blt => (long)a < (long)b ? 1u : 0u,
        Sltu or Sltiu or Bltu => a < b ? 1u : 0u,
        Beq => a == b ? 1u : 0u,
        Bne => a != b ? 1u : 0u,
        Bge => (long)a >= (long)b ? 1u : 0u,
        Bgeu => a >= b ? 1u : 0u,

        // In 128 bits nothing overflows.
        Mul => a * b,
        Mulh => (ulong)(((Int128)(long)a * (long)b) >> 64),
        Mulhsu => (ulong)(((Int128)(long)a * b) >> 64),
        Mulhu => (ulong)(((UInt128)a * b) >> 64),
        Div => b == 0 ? ulong.MaxValue : (ulong)((Int128)(long)a / (long)b),
        Divu => b == 0 ? ulong.MaxValue : a / b,
        Rem => b == 0 ? a : (ulong)((Int128)(long)a % (long)b),
        Remu => b == 0 ? a : a % b,

        Addw or Addiw => Word(a + b),
        Subw => Word(a - b),
        Sllw or Slliw => Word((uint)a << (int)b),
        Srlw or Srliw => Word((uint)a >> (int)b),
        Sraw or Sraiw => (ulong)((int)a >> (int)b),
        Mulw => Word(a * b),
        Divw => Word(Apply(Div, Word(a), Word(b))),
        Divuw => Word(Apply(Divu, (uint)a, (uint)b)),
        Remw => Word(Apply(Rem, Word(a), Word(b))),
        Remuw => Word(Apply(Remu, (uint)a, (uint)b)),
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "Not an integer operation."),
    };

    private static ulong Word(ulong value) => (ulong)(int)value;
}
