namespace Cohsim.Guest.RiscV;

/// <summary>What the interpreter dispatches on. Compressed instructions become the ones that they stand for.</summary>
internal enum Op : byte
{
    Lui, Auipc, Jal, Jalr,
    Beq, Bne, Blt, Bge, Bltu, Bgeu,
    Lb, Lh, Lw, Ld, Lbu, Lhu, Lwu, Flw, Fld,
    Sb, Sh, Sw, Sd, Fsw, Fsd,
    Addi, Slti, Sltiu, Xori, Ori, Andi, Slli, Srli, Srai, Addiw, Slliw, Srliw, Sraiw,
    Add, Sub, Sll, Slt, Sltu, Xor, Srl, Sra, Or, And, Addw, Subw, Sllw, Srlw, Sraw,
    Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu, Mulw, Divw, Divuw, Remw, Remuw,
    Ecall, Ebreak,
    Csrrw, Csrrs, Csrrc, Csrrwi, Csrrsi, Csrrci,

    /// <summary>The variant is the ordering.</summary>
    Fence, FenceI,

    /// <summary>LR, SC or an AMO: the variant is the memory operation, the immediate its size, and Rs3 its ordering.</summary>
    Atomic,

    /// <summary>The variant is a <see cref="FloatOp"/>, and the immediate its rounding mode field.</summary>
    FloatS, FloatD,

    /// <summary>The commonest cases of <see cref="FloatD"/>, with dynamic or nearest-even rounding.</summary>
    FaddD, FsubD, FmulD,

    /// <summary>No instruction: the run ends, and execution goes on at this entry's offset.</summary>
    EndOfRun,

    /// <summary>The first half, in the immediate, of an instruction that ends in the next line.</summary>
    FirstHalf,

    Illegal,
}

/// <summary>The computational instructions of the F and D extensions, each of which exists in both formats.</summary>
internal enum FloatOp : byte
{
    Madd, Msub, Nmsub, Nmadd,
    Add, Sub, Mul, Div, Sqrt,
    Sgnj, Sgnjn, Sgnjx, Min, Max,
    Le, Lt, Eq, Class,
    ToW, ToWu, ToL, ToLu,
    FromW, FromWu, FromL, FromLu,
    FromOtherFormat, MoveToInteger, MoveFromInteger,
}

/// <summary>A decoded instruction. Its register fields are slots of a <see cref="RegisterFile"/>.</summary>
internal struct Instruction(Op op, int rd = RegisterFile.Discard, int rs1 = 0, int rs2 = 0, int immediate = 0)
{
    /// <summary>The value of the rounding mode field that defers to <c>frm</c>.</summary>
    public const int DynamicRounding = 7;

    public Op Op = op;
    public byte Rd = (byte)(rd == 0 ? RegisterFile.Discard : rd);
    public byte Rs1 = (byte)rs1;
    public byte Rs2 = (byte)rs2;
    public int Immediate = immediate;

    /// <summary>Where it starts in its line; -2 if it starts in the line before.</summary>
    public short Offset;

    public byte Rs3;
    public byte Variant;
}
