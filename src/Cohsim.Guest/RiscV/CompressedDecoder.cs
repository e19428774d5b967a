using static Cohsim.Guest.RiscV.Op;
using static Cohsim.Guest.RiscV.RegisterFile;

namespace Cohsim.Guest.RiscV;

/// <summary>Expands the C extension. Hints expand like any other form, and so do nothing; reserved forms are illegal.</summary>
internal static class CompressedDecoder
{
    private const int Link = 1, Stack = 2;

    private static ReadOnlySpan<Op> Arithmetic => [Sub, Xor, Or, And, Subw, Addw, Illegal, Illegal];

    public static Instruction Decode(ushort half)
    {
        int rd = half >> 7 & 31, rs2 = half >> 2 & 31;
        int high = 8 + (rd & 7), low = 8 + (rs2 & 7);      // the manual's rs1' and rs2'
        int sign = -(half >> 12 & 1), immediate = sign << 5 | rs2;

        // Takes the instruction's bits from `top` down to `bottom`, and puts them at bit `to` of an immediate.
        int Bits(int top, int bottom, int to) => (half >> bottom & (2 << top - bottom) - 1) << to;
        int WordOffset() => Bits(12, 10, 3) | Bits(6, 6, 2) | Bits(5, 5, 6);
        int DoubleOffset() => Bits(12, 10, 3) | Bits(6, 5, 6);
        int StackLoadOffset() => Bits(12, 12, 5) | Bits(6, 5, 3) | Bits(4, 2, 6);
        int StackStoreOffset() => Bits(12, 10, 3) | Bits(9, 7, 6);
        int StackAddress() => Bits(12, 11, 4) | Bits(10, 7, 6) | Bits(6, 6, 2) | Bits(5, 5, 3);
        int StackStep() => sign << 9 | Bits(6, 6, 4) | Bits(5, 5, 6) | Bits(4, 3, 7) | Bits(2, 2, 5);
        int BranchOffset() => sign << 8 | Bits(11, 10, 3) | Bits(6, 5, 6) | Bits(4, 3, 1) | Bits(2, 2, 5);
        int JumpOffset() => sign << 11 | Bits(11, 11, 4) | Bits(10, 9, 8) | Bits(8, 8, 10) | Bits(7, 7, 6) | Bits(6, 6, 7)
            | Bits(5, 3, 1) | Bits(2, 2, 5);

        return (half & 3, half >> 13) switch
        {
            (0, 0) when StackAddress() != 0 => new(Addi, low, Stack, 0, StackAddress()),
            (0, 1) => new(Fld, FirstFloat + low, high, 0, DoubleOffset()),
            (0, 2) => new(Lw, low, high, 0, WordOffset()),
            (0, 3) => new(Ld, low, high, 0, DoubleOffset()),
            (0, 5) => new(Fsd, 0, high, FirstFloat + low, DoubleOffset()),
            (0, 6) => new(Sw, 0, high, low, WordOffset()),
            (0, 7) => new(Sd, 0, high, low, DoubleOffset()),

            (1, 0) => new(Addi, rd, rd, 0, immediate),
            (1, 1) when rd != 0 => new(Addiw, rd, rd, 0, immediate),
            (1, 2) => new(Addi, rd, 0, 0, immediate),
            (1, 3) when immediate == 0 => new(Illegal),
            (1, 3) when rd == Stack => new(Addi, Stack, Stack, 0, StackStep()),
            (1, 3) => new(Lui, rd, 0, 0, immediate << 12),
            (1, 4) => Bits(11, 10, 0) switch
            {
                0 => new(Srli, high, high, 0, immediate & 63),
                1 => new(Srai, high, high, 0, immediate & 63),
                2 => new(Andi, high, high, 0, immediate),
                _ => new(Arithmetic[Bits(12, 12, 2) | Bits(6, 5, 0)], high, high, low),
            },
            (1, 5) => new(Jal, 0, 0, 0, JumpOffset()),
            (1, 6) => new(Beq, 0, high, 0, BranchOffset()),
            (1, 7) => new(Bne, 0, high, 0, BranchOffset()),

            (2, 0) => new(Slli, rd, rd, 0, immediate & 63),
            (2, 1) => new(Fld, FirstFloat + rd, Stack, 0, StackLoadOffset()),
            (2, 2) when rd != 0 => new(Lw, rd, Stack, 0, Bits(12, 12, 5) | Bits(6, 4, 2) | Bits(3, 2, 6)),
            (2, 3) when rd != 0 => new(Ld, rd, Stack, 0, StackLoadOffset()),
            (2, 4) when rs2 != 0 => new(Add, rd, sign == 0 ? 0 : rd, rs2),
            (2, 4) when rd != 0 => new(Jalr, sign == 0 ? 0 : Link, rd),
            (2, 4) when sign != 0 => new(Ebreak),
            (2, 5) => new(Fsd, 0, Stack, FirstFloat + rs2, StackStoreOffset()),
            (2, 6) => new(Sw, 0, Stack, rs2, Bits(12, 9, 2) | Bits(8, 7, 6)),
            (2, 7) => new(Sd, 0, Stack, rs2, StackStoreOffset()),
            _ => new(Illegal),
        };
    }
}
