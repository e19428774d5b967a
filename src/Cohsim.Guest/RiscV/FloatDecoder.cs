using static Cohsim.Guest.RiscV.FloatOp;
using static Cohsim.Guest.RiscV.RegisterFile;

namespace Cohsim.Guest.RiscV;

/// <summary>Decodes the computational instructions of the F and D extensions.</summary>
internal static class FloatDecoder
{
    public static Instruction Decode(int word)
    {
        int rd = word >> 7 & 31, funct3 = word >> 12 & 7, rs1 = word >> 15 & 31, rs2 = word >> 20 & 31;
        int format = word >> 25 & 3, funct5 = word >>> 27;
        bool fused = (word & 0x7F) != 0x53;
        FloatOp? found = fused ? (FloatOp)((int)Madd + (word >> 2 & 3)) : Operation(funct5, funct3, rs2, format);
        if (found is not { } operation || format > 1) return new(Op.Illegal);

        int rounding = HasRoundingField(operation) ? funct3 : 0;
        if (rounding is 5 or 6) return new(Op.Illegal);

        Op op = (format, operation, rounding) switch
        {
            (0, _, _) => Op.FloatS,
            (_, Add, 0 or Instruction.DynamicRounding) => Op.FaddD,
            (_, Sub, 0 or Instruction.DynamicRounding) => Op.FsubD,
            (_, Mul, 0 or Instruction.DynamicRounding) => Op.FmulD,
            _ => Op.FloatD,
        };
        if (operation is not (Le or Lt or Eq or Class or (>= ToW and <= ToLu) or MoveToInteger)) rd += FirstFloat;
        if (operation is not ((>= FromW and <= FromLu) or MoveFromInteger)) rs1 += FirstFloat;
        return new(op, rd, rs1, FirstFloat + rs2, rounding) { Rs3 = (byte)(FirstFloat + funct5), Variant = (byte)operation };
    }

    public static bool HasRoundingField(FloatOp operation) => operation is <= Sqrt or (>= ToW and <= FromOtherFormat);

    private static FloatOp? Operation(int funct5, int funct3, int rs2, int format) => (funct5, funct3, rs2) switch
    {
        ( <= 0x03, _, _) => (FloatOp)((int)Add + funct5),
        (0x04, <= 2, _) => (FloatOp)((int)Sgnj + funct3),
        (0x05, <= 1, _) => (FloatOp)((int)Min + funct3),
        (0x08, _, _) when rs2 == (format ^ 1) => FromOtherFormat,
        (0x0B, _, 0) => Sqrt,
        (0x14, <= 2, _) => (FloatOp)((int)Le + funct3),
        (0x18, _, <= 3) => (FloatOp)((int)ToW + rs2),
        (0x1A, _, <= 3) => (FloatOp)((int)FromW + rs2),
        (0x1C, 0, 0) => MoveToInteger,
        (0x1C, 1, 0) => Class,
        (0x1E, 0, 0) => MoveFromInteger,
        _ => null,
    };
}
