namespace Cohsim.Verification.Litmus;

/// <summary>How much of a register or variable counts in a final state, and whether it has a sign.</summary>
internal readonly record struct DataType(int Size, bool Signed)
{
    /// <summary>Of whatever is not declared, registers included.</summary>
    public static DataType Int => new(4, true);

    public static DataType Pointer => new(8, false);

    /// <summary>With the sizes that herd7 gives them: its long has 32 bits.</summary>
    public static IReadOnlyDictionary<string, DataType> Named { get; } = new Dictionary<string, DataType>
    {
        ["int"] = Int,
        ["long"] = Int,
        ["char"] = new(1, true),
        ["short"] = new(2, true),
        ["int8_t"] = new(1, true),
        ["int16_t"] = new(2, true),
        ["int32_t"] = Int,
        ["int64_t"] = new(8, true),
        ["intptr_t"] = new(8, true),
        ["uint8_t"] = new(1, false),
        ["uint16_t"] = new(2, false),
        ["uint32_t"] = new(4, false),
        ["uint64_t"] = new(8, false),
        ["uintptr_t"] = Pointer,
    };

    /// <summary>The low bytes of a value, extended to 64 bits.</summary>
    public ulong Extend(ulong value)
    {
        int spare = 64 - (8 * Size);
        return Signed ? (ulong)((long)(value << spare) >> spare) : value << spare >> spare;
    }

    public string Text(ulong value) => Signed ? $"{(long)Extend(value)}" : $"{Extend(value)}";
}
