namespace Cohsim.Tests.RiscV;

/// <summary>Machine code, put together from the instruction formats of the manual.</summary>
internal sealed class Code
{
    public const uint Nop = 0x0000_0013, Ecall = 0x0000_0073, FenceI = 0x0000_100F, CompressedNop = 0x0001;

    private readonly List<byte> _bytes = [];

    public int Length => _bytes.Count;

    public static uint R(int opcode, int rd, int funct3, int rs1, int rs2, int funct7) =>
        (uint)(opcode | rd << 7 | funct3 << 12 | rs1 << 15 | rs2 << 20 | funct7 << 25);

    public static uint I(int opcode, int rd, int funct3, int rs1, int immediate) =>
        R(opcode, rd, funct3, rs1, immediate & 31, immediate >> 5);

    public static uint S(int opcode, int funct3, int rs1, int rs2, int offset) =>
        R(opcode, offset & 31, funct3, rs1, rs2, offset >> 5);

    public static uint Branch(int funct3, int rs1, int rs2, int offset) =>
        0x63 | R(0, 0, funct3, rs1, rs2, 0) | Scatter(offset, 31, 12, 10, 9, 8, 7, 6, 5) | Scatter(offset, 11, 4, 3, 2, 1, 11);

    public static uint Jal(int rd, int offset) =>
        (uint)(0x6F | rd << 7) | Scatter(offset, 31, 20, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 11, 19, 18, 17, 16, 15, 14, 13, 12);

    public static uint CompressedJump(int offset) => 0xA001 | Scatter(offset, 12, 11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5);

    public static uint CompressedBranch(bool ifZero, int rs1, int offset) =>
        (ifZero ? 0xC001u : 0xE001u) | (uint)(rs1 - 8) << 7 | Scatter(offset, 12, 8, 4, 3) | Scatter(offset, 6, 7, 6, 2, 1, 5);

    public static uint Addi(int rd, int rs1, int immediate) => I(0x13, rd, 0, rs1, immediate);

    public static uint Ld(int rd, int rs1, int offset) => I(0x03, rd, 3, rs1, offset);

    public static uint Sd(int rs2, int rs1, int offset) => S(0x23, 3, rs1, rs2, offset);

    public static uint Fld(int rd, int rs1, int offset) => I(0x07, rd, 3, rs1, offset);

    public static uint Fsd(int rs2, int rs1, int offset) => S(0x27, 3, rs1, rs2, offset);

    public static uint ReadCsr(int rd, int csr) => I(0x73, rd, 2, 0, csr);

    public static uint WriteFcsr(int rs1) => I(0x73, 0, 1, rs1, 3);

    /// <summary>Appends instructions, each of the length that its low bits tell.</summary>
    public Code Add(params ReadOnlySpan<uint> instructions)
    {
        foreach (uint bits in instructions) _bytes.AddRange(BitConverter.GetBytes(bits).AsSpan(0, (bits & 3) == 3 ? 4 : 2));
        return this;
    }

    public Code Add(Code other)
    {
        _bytes.AddRange(other._bytes);
        return this;
    }

    public Code Set(int rd, int value) => Add((uint)(0x37 | rd << 7 | (value + 0x800) & ~0xFFF), Addi(rd, rd, value));

    public Code SystemCall(int number, params ReadOnlySpan<int> arguments)
    {
        for (int i = 0; i < arguments.Length; i++) Set(10 + i, arguments[i]);
        return Set(17, number).Add(Ecall);
    }

    public byte[] ToArray() => [.. _bytes];

    /// <summary>Lays bits of a value side by side, from bit <paramref name="top"/> of an instruction downwards.</summary>
    private static uint Scatter(int value, int top, params ReadOnlySpan<int> bits)
    {
        uint field = 0;
        foreach (int bit in bits) field |= (uint)(value >> bit & 1) << top--;
        return field;
    }
}
