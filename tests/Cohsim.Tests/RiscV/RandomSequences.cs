using Cohsim.Engine;
using Cohsim.Guest.RiscV;
using Cohsim.Tests.FloatingPoint;
using static Cohsim.Tests.RiscV.Code;

namespace Cohsim.Tests.RiscV;

/// <summary>
/// A program of short random sequences, reserved encodings among them. Each has a record of its own, from which it
/// loads every register and to which it stores them back, and in which it makes its memory accesses.
/// </summary>
internal sealed class RandomSequences
{
    // Words of a record: the integer registers, with the sum of traps in place of x0; the others; fcsr; memory.
    private const int FcsrWord = 64, FirstMemoryWord = 65, RecordWords = FirstMemoryWord + 75;

    private readonly SeededRandom _random;
    private readonly List<Code> _sequences = [];

    public RandomSequences(int seed, int count)
    {
        _random = new(seed, nameof(RandomSequences));
        EdgeValues singles = new(_random, single: true), doubles = new(_random, single: false);
        Code code = new();
        List<ulong> data = [];
        for (int i = 0; i < count; i++)
        {
            int record = TestProgram.Data + 8 * data.Count;
            data.AddRange(Enumerable.Range(0, 32).Select(_ => doubles.Integer()));
            data.AddRange(Enumerable.Range(0, 32).Select(_ => Chance(2) ? doubles.Float() : singles.InRegister(singles.Float())));
            data.Add((ulong)Pick(0, 1, Below(256), Below(5) << 5));
            data.AddRange(Enumerable.Range(0, RecordWords - FirstMemoryWord).Select(_ => _random.Next()));

            _sequences.Add(Sequence(20, depth: 0));
            code.Add(LoadRegisters(record)).Add(_sequences[i]).Add(StoreRegisters(record));
        }

        Program = new(code, data);
    }

    public TestProgram Program { get; }

    /// <summary>The memory of the sequence being made.</summary>
    private int Memory => TestProgram.Data + 8 * (_sequences.Count * RecordWords + FirstMemoryWord);

    /// <summary>Tells what a word of the output holds and which instructions made it.</summary>
    public string Explain(int word)
    {
        byte[] bytes = [.. _sequences[word / RecordWords].ToArray(), 0, 0];
        List<string> lines = [$"word {word % RecordWords} of the record of sequence {word / RecordWords}:"];
        for (int at = 0; at < bytes.Length - 2; at += (bytes[at] & 3) == 3 ? 4 : 2)
        {
            lines.Add($"{at:x}: {Disassembler.Text(BitConverter.ToUInt32(bytes, at), (ulong)at)}");
        }

        return string.Join('\n', lines);
    }

    private static Code LoadRegisters(int record)
    {
        Code code = new Code().Set(31, record).Add(Ld(1, 31, 8 * FcsrWord), WriteFcsr(1));
        for (int i = 0; i < 32; i++) code.Add(Fld(i, 31, 8 * (32 + i)), Ld(i, 31, 8 * i));
        return code;
    }

    private Code StoreRegisters(int record)
    {
        int pointer = 1 + Below(31), scratch = pointer % 31 + 1;
        Code code = new Code().Set(pointer, record);
        for (int i = 0; i < 32; i++) code.Add(Fsd(i, pointer, 8 * (32 + i)), Sd(i, pointer, 8 * i));
        code.Add(ReadCsr(scratch, 3), Sd(scratch, pointer, 8 * FcsrWord));
        return code.Set(scratch, TestProgram.TrapSum).Add(Ld(scratch, scratch, 0), Sd(scratch, pointer, 0));
    }

    private Code Sequence(int length, int depth)
    {
        Code code = new();
        for (int i = 0; i < length; i++)
        {
            _ = Below(depth < 2 ? 16 : 14) switch
            {
                < 4 => code.Add(IntegerInstruction()),
                < 7 => code.Add(CompressedInstruction()),
                < 9 => code.Add(FloatInstruction()),
                < 11 => code.Add(LoadOrStore()),
                11 => code.Add(CompressedLoadOrStore()),
                12 => code.Add(Atomic()),
                13 => code.Add(SystemInstruction()),
                _ => code.Add(Jump(Sequence(Below(3), depth + 1))),
            };
        }

        return code;
    }

    private uint IntegerInstruction()
    {
        int funct7 = Chance(16) ? Below(128) : Pick(0, 0, 1, 1, 0x20);
        int immediate = Pick(0, 1, -1, 2047, -2048, Below(4096), Below(4096));
        return Below(8) switch
        {
            0 => (uint)_random.Next() & ~0x7Fu | Pick(0x37u, 0x17u),
            1 or 2 => I(Pick(0x13, 0x13, 0x1B), Register(), Below(8), Register(), immediate),
            3 => R(Pick(0x13, 0x1B), Register(), Pick(1, 5), Register(), Below(32), Pick(0, 0, 1, 0x20, 0x21)),
            _ => R(Pick(0x33, 0x3B), Register(), Below(8), Register(), Register(), funct7),
        };
    }

    private uint CompressedInstruction()
    {
        uint form = Pick<uint>(0x0000, 0x0001, 0x2001, 0x4001, 0x6001, 0x6101, 0x8001, 0x8C01, 0x0002, 0x8002);
        const uint immediate = 0x107C, register = 0x0F80, both = immediate | register;
        uint bits = form | (uint)_random.Next() & (form == 0x6101 ? immediate : Pick(both, both, both, immediate, register));
        bool jumpOrBreak = form == 0x8002 && (bits & 0x7C) == 0;
        return jumpOrBreak ? Pick(0x8000u, 0x8002u) : bits;
    }

    private uint FloatInstruction()
    {
        int format = Chance(30) ? Below(4) : Below(2), funct3 = Pick(7, 7, 0, 1, 2, Below(8));
        if (Chance(4)) return R(0x43 + 4 * Below(4), Register(), funct3, Register(), Register(), Register() << 2 | format);
        int funct5 = Pick(0, 1, 2, 3, 4, 5, 8, 0x0B, 0x14, 0x18, 0x1A, 0x1C, 0x1E, Below(32));
        int rs2 = funct5 is <= 5 or 0x14 ? Register() : Pick(0, 0, 1, Below(5));
        return R(0x53, Register(), funct3, Register(), rs2, funct5 << 2 | format);
    }

    private uint SystemInstruction() => Below(12) switch
    {
        0 => FenceI,
        1 => I(0x0F, 0, 0, 0, Below(256)),
        2 => I(0x73, Register(), Pick(1, 5), Register(), 0xC00 + Below(3)),
        3 => I(0x73, Register(), 2, 0, Pick(0, 4, 0x100, 0x180, 0x300, 0xC80, 0xF14)),
        _ => I(0x73, Register(), 1 + Below(7), Register(), 1 + Below(3)),
    };

    private Code LoadOrStore()
    {
        int pointer = 1 + Below(31), offset = Below(4096) - 2048, address = (Memory + 8 + Below(64)) & Pick(~0, ~7);

        // Widths 0, 5, 6 and 7 belong to the vector extension, some of which QEMU 7.2 executes even when it is off.
        int width = Pick(1, 2, 2, 2, 3, 3, 3, 4);
        return new Code().Set(pointer, address - offset).Add(Below(6) switch
        {
            0 => I(0x07, Register(), width, pointer, offset),
            1 => S(0x27, width, pointer, Register(), offset),
            2 or 3 => I(0x03, Register(), Below(8), pointer, offset),
            _ => S(0x23, Below(5), pointer, Register(), offset),
        });
    }

    private Code CompressedLoadOrStore()
    {
        bool stack = Chance(2);
        uint bits = (uint)(Pick(1, 2, 3, 5, 6, 7) << 13 | Below(0x800) << 2 | (stack ? 2 : 0));
        return new Code().Set(stack ? 2 : 8 + (int)(bits >> 7 & 7), Memory + Pick(0, 8, Below(16))).Add(bits);
    }

    private Code Atomic()
    {
        int pointer = 1 + Below(31), width = Pick(2, 3);
        uint Access(int funct5, int rd, int rs2) => R(0x2F, rd, width, pointer, rs2, funct5 << 2 | Below(4));
        Code code = new Code().Set(pointer, Memory + (Below(8) << width));
        return Below(6) switch
        {
            0 => code.Add(Access(2, pointer % 31 + 1, 0), Access(3, Register(), Register())),
            1 => code.Add(Access(Pick(3, 3, 2, 5, 0x1F), Register(), 1 + Below(31))),
            _ => code.Add(Access(Pick(0, 1, 4, 8, 0x0C, 0x10, 0x14, 0x18, 0x1C), Register(), Register())),
        };
    }

    private Code Jump(Code inner)
    {
        int size = inner.Length, pointer = 1 + Below(31);
        uint Conditional(int offset) => Branch(Below(8), Register(), Register(), offset);
        uint Short(int offset) => CompressedBranch(Chance(2), 8 + Below(8), offset);
        uint auipc = (uint)(0x17 | pointer << 7);
        Code code = new();
        return Below(8) switch
        {
            0 or 1 => code.Add(Conditional(size + 4)).Add(inner),
            2 => code.Add(Short(size + 2)).Add(inner),
            3 => code.Add(auipc, I(0x67, Register(), Pick(0, 0, 0, 1), pointer, size + 8 + Below(2))).Add(inner),
            4 => code.Add(auipc, Addi(pointer, pointer, size + 10), Pick(0x8002u, 0x9002u) | (uint)pointer << 7).Add(inner),

            // Over the inner code, and perhaps back to it.
            5 => code.Add(CompressedJump(size + 4)).Add(inner).Add(CompressedJump(4), Short(-size - 2)),
            _ => code.Add(Jal(Register(), size + 8)).Add(inner).Add(Jal(Register(), 8))
                .Add(Chance(3) ? Jal(Register(), -size - 4) : Conditional(-size - 4)),
        };
    }

    /// <summary>Leans towards a few registers, so that instructions use each other's results.</summary>
    private int Register() => Chance(3) ? 8 + Below(4) : Below(32);

    private int Below(int count) => _random.Below(count);

    private bool Chance(int oneIn) => Below(oneIn) == 0;

    private T Pick<T>(params ReadOnlySpan<T> choices) => choices[Below(choices.Length)];
}
