using Cohsim.Guest.Execution;
using static Cohsim.Guest.RiscV.Op;
using static Cohsim.Guest.RiscV.RegisterFile;

namespace Cohsim.Guest.RiscV;

/// <summary>Decodes RV64GC, after the opcode map and listings of the RISC-V Instruction Set Manual, volume I.</summary>
internal static class Decoder
{
    // By funct3.
    private static ReadOnlySpan<Op> Branches => [Beq, Bne, Illegal, Illegal, Blt, Bge, Bltu, Bgeu];
    private static ReadOnlySpan<Op> Loads => [Lb, Lh, Lw, Ld, Lbu, Lhu, Lwu, Illegal];
    private static ReadOnlySpan<Op> Stores => [Sb, Sh, Sw, Sd, Illegal, Illegal, Illegal, Illegal];
    private static ReadOnlySpan<Op> Immediates => [Addi, Illegal, Slti, Sltiu, Xori, Illegal, Ori, Andi];
    private static ReadOnlySpan<Op> Registers => [Add, Sll, Slt, Sltu, Xor, Srl, Or, And];
    private static ReadOnlySpan<Op> Words => [Addw, Sllw, Illegal, Illegal, Illegal, Srlw, Illegal, Illegal];
    private static ReadOnlySpan<Op> Products => [Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu];
    private static ReadOnlySpan<Op> WordProducts => [Mulw, Illegal, Illegal, Illegal, Divw, Divuw, Remw, Remuw];
    private static ReadOnlySpan<Op> CsrAccesses => [Illegal, Csrrw, Csrrs, Csrrc, Illegal, Csrrwi, Csrrsi, Csrrci];

    public static bool IsCompressed(uint bits) => (bits & 3) != 3;

    /// <param name="bits">An instruction of either length; the upper half of a compressed one is ignored.</param>
    public static Instruction Decode(uint bits)
    {
        if (IsCompressed(bits)) return CompressedDecoder.Decode((ushort)bits);

        int word = (int)bits;
        int rd = word >> 7 & 31, funct3 = word >> 12 & 7, rs1 = word >> 15 & 31, rs2 = word >> 20 & 31, funct7 = word >>> 25;
        int immediate = word >> 20, storeOffset = immediate & ~31 | rd;
        return (word & 0x7F) switch
        {
            0x37 => new(Lui, rd, immediate: word & ~0xFFF),
            0x17 => new(Auipc, rd, immediate: word & ~0xFFF),
            0x6F => new(Jal, rd, immediate: word >> 31 << 20 | word & 0xFF000 | word >> 9 & 0x800 | word >> 20 & 0x7FE),
            0x67 when funct3 == 0 => new(Jalr, rd, rs1, 0, immediate),
            0x63 => new(Branches[funct3], 0, rs1, rs2, storeOffset & ~0x801 | (storeOffset & 1) << 11),
            0x03 => new(Loads[funct3], rd, rs1, 0, immediate),
            0x23 => new(Stores[funct3], 0, rs1, rs2, storeOffset),
            0x07 when funct3 is 2 or 3 => new(funct3 == 2 ? Flw : Fld, FirstFloat + rd, rs1, 0, immediate),
            0x27 when funct3 is 2 or 3 => new(funct3 == 2 ? Fsw : Fsd, 0, rs1, FirstFloat + rs2, storeOffset),
            0x13 when funct3 is 1 or 5 => new(Shift(funct3, funct7 & ~1, Slli, Srli, Srai), rd, rs1, 0, immediate & 63),
            0x13 => new(Immediates[funct3], rd, rs1, 0, immediate),
            0x1B when funct3 == 0 => new(Addiw, rd, rs1, 0, immediate),
            0x1B => new(Shift(funct3, funct7, Slliw, Srliw, Sraiw), rd, rs1, 0, rs2),
            0x33 => new(Arithmetic(funct3, funct7, Registers, Products, Sub, Sra), rd, rs1, rs2),
            0x3B => new(Arithmetic(funct3, funct7, Words, WordProducts, Subw, Sraw), rd, rs1, rs2),

            // The other fields of a fence are reserved for finer fences, and the manual has them ignored.
            0x0F when funct3 == 0 =>
                new(Fence, immediate: immediate & 0xFFF) { Variant = (byte)FenceOrdering(immediate & 0xFFF) },
            0x0F when funct3 == 1 => new(FenceI) { Variant = (byte)Ordering.StoreFetch },
            0x73 when bits == 0x0000_0073 => new(Ecall),
            0x73 when bits == 0x0010_0073 => new(Ebreak),
            0x73 => CsrAccess(CsrAccesses[funct3], rd, rs1, (Csr)(word >>> 20)),
            0x2F when funct3 is 2 or 3 && AtomicOperation(funct7 >> 2, rs2) is { } operation =>
                new(Atomic, rd, rs1, rs2, 1 << funct3) { Variant = (byte)operation, Rs3 = (byte)(funct7 & 3) },
            0x43 or 0x47 or 0x4B or 0x4F or 0x53 => FloatDecoder.Decode(word),
            _ => new(Illegal),
        };
    }

    /// <param name="fields">A fence's mode, predecessor set and successor set, four bits each.</param>
    public static Ordering FenceOrdering(int fields)
    {
        const int Writes = 1, Reads = 2, TotalStoreOrder = 0x833;
        if ((fields >> 4 & Writes) == 0) return Ordering.None;
        return ((fields & Writes) != 0 ? Ordering.StoreStore : 0)
            | ((fields & Reads) != 0 && fields != TotalStoreOrder ? Ordering.StoreLoad : 0);
    }

    private static Op Shift(int funct3, int funct7, Op left, Op logical, Op arithmetic) => (funct3, funct7) switch
    {
        (1, 0x00) => left,
        (5, 0x00) => logical,
        (5, 0x20) => arithmetic,
        _ => Illegal,
    };

    private static Op Arithmetic(int funct3, int funct7, ReadOnlySpan<Op> plain, ReadOnlySpan<Op> products, Op sub, Op sra) =>
        (funct7, funct3) switch
        {
            (0x00, _) => plain[funct3],
            (0x01, _) => products[funct3],
            (0x20, 0) => sub,
            (0x20, 5) => sra,
            _ => Illegal,
        };

    private static Instruction CsrAccess(Op op, int rd, int source, Csr csr)
    {
        bool writes = op is Csrrw or Csrrwi || source != 0;
        bool allowed = csr is Csr.Fflags or Csr.Frm or Csr.Fcsr || (csr is Csr.Cycle or Csr.Time or Csr.Instret && !writes);
        return new(allowed ? op : Illegal, rd, source, 0, (int)csr);
    }

    private static MemoryOperation? AtomicOperation(int funct5, int rs2) => funct5 switch
    {
        0x00 => MemoryOperation.Add,
        0x01 => MemoryOperation.Swap,
        0x02 when rs2 == 0 => MemoryOperation.LoadReserved,
        0x03 => MemoryOperation.StoreConditional,
        0x04 => MemoryOperation.Xor,
        0x08 => MemoryOperation.Or,
        0x0C => MemoryOperation.And,
        0x10 => MemoryOperation.Min,
        0x14 => MemoryOperation.Max,
        0x18 => MemoryOperation.MinUnsigned,
        0x1C => MemoryOperation.MaxUnsigned,
        _ => null,
    };
}
