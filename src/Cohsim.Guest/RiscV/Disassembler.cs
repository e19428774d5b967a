using Cohsim.Guest.Execution;
using static Cohsim.Guest.RiscV.Op;

namespace Cohsim.Guest.RiscV;

/// <summary>Writes instructions in the GNU assembler's syntax, without aliases. Compressed ones are shown expanded.</summary>
internal static class Disassembler
{
    private static readonly string[] RegisterNames = string.Concat(
        "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6 ",
        "ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7 ",
        "fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11 zero").Split(' ');

    private static readonly string[] RoundingSuffixes = [",rne", ",rtz", ",rdn", ",rup", ",rmm"];
    private static readonly string[] OrderingSuffixes = ["", ".rl", ".aq", ".aqrl"];

    public static string Text(uint bits, ulong pc)
    {
        Instruction instruction = Decoder.Decode(bits);
        string name = Lower(instruction.Op);
        string rd = RegisterNames[instruction.Rd], rs1 = RegisterNames[instruction.Rs1], rs2 = RegisterNames[instruction.Rs2];
        int immediate = instruction.Immediate;
        return instruction.Op switch
        {
            Lui or Auipc => $"{name} {rd},0x{immediate >>> 12:x}",
            Jal => $"jal {rd},0x{pc + (ulong)immediate:x}",
            >= Beq and <= Bgeu => $"{name} {rs1},{rs2},0x{pc + (ulong)immediate:x}",
            Jalr or (>= Lb and <= Fld) => $"{name} {rd},{immediate}({rs1})",
            >= Sb and <= Fsd => $"{name} {rs2},{immediate}({rs1})",
            Slli or Srli or Srai or Slliw or Srliw or Sraiw => $"{name} {rd},{rs1},0x{immediate:x}",
            >= Addi and <= Addiw => $"{name} {rd},{rs1},{immediate}",
            >= Add and <= Remuw => $"{name} {rd},{rs1},{rs2}",
            Fence => immediate == 0x833 ? "fence.tso" : $"fence {FenceSet(immediate >> 4)},{FenceSet(immediate)}",
            FenceI => "fence.i",
            Ecall or Ebreak => name,
            Csrrw or Csrrs or Csrrc => $"{name} {rd},{Lower((Csr)immediate)},{rs1}",
            Csrrwi or Csrrsi or Csrrci => $"{name} {rd},{Lower((Csr)immediate)},{instruction.Rs1}",
            Atomic => AtomicText(instruction, OrderingSuffixes[bits >> 25 & 3], rd, rs1, rs2),
            >= FloatS and <= FmulD => FloatText(instruction, rd, rs1, rs2),
            _ => Decoder.IsCompressed(bits) ? $".2byte 0x{(ushort)bits:x}" : $".4byte 0x{bits:x}",
        };
    }

    private static string Lower(Enum name) => name.ToString().ToLowerInvariant();

    private static string FenceSet(int set) =>
        (set & 15) == 0 ? "0" : string.Concat("iorw".Where((_, place) => (set & 8 >> place) != 0));

    private static string AtomicText(Instruction instruction, string ordering, string rd, string rs1, string rs2)
    {
        string suffix = (instruction.Immediate == sizeof(int) ? ".w" : ".d") + ordering;
        return (MemoryOperation)instruction.Variant switch
        {
            MemoryOperation.LoadReserved => $"lr{suffix} {rd},({rs1})",
            MemoryOperation.StoreConditional => $"sc{suffix} {rd},{rs2},({rs1})",
            MemoryOperation.MinUnsigned => $"amominu{suffix} {rd},{rs2},({rs1})",
            MemoryOperation.MaxUnsigned => $"amomaxu{suffix} {rd},{rs2},({rs1})",
            var operation => $"amo{Lower(operation)}{suffix} {rd},{rs2},({rs1})",
        };
    }

    private static string FloatText(Instruction instruction, string rd, string rs1, string rs2)
    {
        var operation = (FloatOp)instruction.Variant;
        string name = Lower(operation);
        (char format, char other, char width) = instruction.Op == FloatS ? ('s', 'd', 'w') : ('d', 's', 'd');
        string text = operation switch
        {
            <= FloatOp.Nmadd => $"f{name}.{format} {rd},{rs1},{rs2},{RegisterNames[instruction.Rs3]}",
            FloatOp.Sqrt or FloatOp.Class => $"f{name}.{format} {rd},{rs1}",
            >= FloatOp.ToW and <= FloatOp.ToLu => $"fcvt.{name["to".Length..]}.{format} {rd},{rs1}",
            >= FloatOp.FromW and <= FloatOp.FromLu => $"fcvt.{format}.{name["from".Length..]} {rd},{rs1}",
            FloatOp.FromOtherFormat => $"fcvt.{format}.{other} {rd},{rs1}",
            FloatOp.MoveToInteger => $"fmv.x.{width} {rd},{rs1}",
            FloatOp.MoveFromInteger => $"fmv.{width}.x {rd},{rs1}",
            _ => $"f{name}.{format} {rd},{rs1},{rs2}",
        };

        // The assembler takes no rounding mode for conversions that are always exact.
        bool exact = format == 'd' && operation is FloatOp.FromW or FloatOp.FromWu or FloatOp.FromOtherFormat;
        bool named = FloatDecoder.HasRoundingField(operation) && !exact && instruction.Immediate != Instruction.DynamicRounding;
        return named ? text + RoundingSuffixes[instruction.Immediate] : text;
    }
}
