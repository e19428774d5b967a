namespace Cohsim.Guest.Execution;

internal enum MemoryOperation : byte
{
    Fetch,
    Load,
    Store,
    LoadReserved,
    StoreConditional,

    // Atomic read-modify-writes, which return the old value.
    Swap,
    Add,
    And,
    Or,
    Xor,
    Min,
    Max,
    MinUnsigned,
    MaxUnsigned,
    CompareAndSwap,
}

/// <summary>An access that a hart cannot make alone.</summary>
/// <param name="Operation">What to do.</param>
/// <param name="Address">A virtual address, of any alignment.</param>
/// <param name="Size">1, 2, 4 or 8 bytes.</param>
/// <param name="Value">What to store or combine, in the low bytes.</param>
internal readonly record struct MemoryRequest(MemoryOperation Operation, ulong Address, int Size, ulong Value);
