namespace Cohsim.Tests.Cli;

/// <summary>Programs of a few instructions as ELF files, so that the command's tests need no cross-compiler.</summary>
internal static class TinyPrograms
{
    private const int Zero = 0, Sp = 2, A0 = 10, A1 = 11, A2 = 12, A3 = 13, A7 = 17;
    private const int OpenAt = 56, Read = 63, Write = 64, Exit = 93;
    private const int CurrentDirectory = -100, WriteCreateAppend = 0x441;
    private const uint Ecall = 0x00000073, LoadA0FromSp = 0x00013503, LoadA0FromZero = 0x00003503, JumpBack = 0xffdff06f;

    /// <summary>Three instructions that exit with the number of arguments, the program's name included.</summary>
    public static byte[] CountArguments => Elf([LoadA0FromSp, AddImmediate(A7, Zero, Exit), Ecall]);

    public static byte[] Fault => Elf([LoadA0FromZero]);

    /// <summary>Writes a byte, then counts for ever.</summary>
    public static byte[] Endless => Elf([.. Transfer(Write, 1), AddImmediate(A0, A0, 1), JumpBack]);

    /// <summary>Writes a byte, waits for one, and exits.</summary>
    public static byte[] Prompt => Elf([.. Transfer(Write, 1), .. Transfer(Read, 0), AddImmediate(A7, Zero, Exit), Ecall]);

    /// <summary>Prints the first byte of the file that is its first argument, and appends it to the second.</summary>
    public static byte[] CopyByte => Elf(
    [
        .. Open(argument: 1, flags: 0), .. Transfer(Read, 3), .. Transfer(Write, 1),
        .. Open(argument: 2, WriteCreateAppend), .. Transfer(Write, 4),
        AddImmediate(A0, Zero, 0), AddImmediate(A7, Zero, Exit), Ecall,
    ]);

    private static uint[] Open(int argument, int flags) =>
    [
        AddImmediate(A0, Zero, CurrentDirectory), (uint)(((8 + (8 * argument)) << 20) | (Sp << 15) | (A1 << 7) | 0x3003),
        AddImmediate(A2, Zero, flags), AddImmediate(A3, Zero, 0b110_100_100), AddImmediate(A7, Zero, OpenAt), Ecall,
    ];

    private static uint[] Transfer(int call, int descriptor) =>
    [
        AddImmediate(A0, Zero, descriptor), AddImmediate(A1, Sp, 0), AddImmediate(A2, Zero, 1),
        AddImmediate(A7, Zero, call), Ecall,
    ];

    private static uint AddImmediate(int to, int from, int amount) => (uint)((amount << 20) | (from << 15) | (to << 7) | 0x13);

    private static byte[] Elf(uint[] code)
    {
        const long Base = 0x10000, HeaderSize = 64, SegmentHeaderSize = 56, CodeOffset = HeaderSize + SegmentHeaderSize;
        long size = CodeOffset + (4 * code.Length);
        (int Bytes, long Value)[] fields =
        [
            // 64-bit, little-endian, an executable for RISC-V with the double-float ABI, one segment and no sections.
            (8, 0x00010102_464c457f), (8, 0), (2, 2), (2, 243), (4, 1), (8, Base + CodeOffset), (8, HeaderSize), (8, 0), (4, 5),
            (2, HeaderSize), (2, SegmentHeaderSize), (2, 1), (2, 64), (2, 0), (2, 0),

            // The whole file, loaded readable and executable.
            (4, 1), (4, 5), (8, 0), (8, Base), (8, Base), (8, size), (8, size), (8, 0x1000),
            .. code.Select(word => (4, (long)word)),
        ];
        return [.. fields.SelectMany(field => BitConverter.GetBytes(field.Value).Take(field.Bytes))];
    }
}
