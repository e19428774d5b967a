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

    /// <summary>No access, only an ordering.</summary>
    Fence,
}

/// <summary>What an instruction says about the order of accesses. Loads always finish in order, so only stores matter.</summary>
[Flags]
internal enum Ordering : byte
{
    None = 0,

    /// <summary>Earlier stores come before this access.</summary>
    Release = 1,

    /// <summary>This access comes before later ones.</summary>
    Acquire = 2,

    /// <summary>A fence: earlier stores come before later stores.</summary>
    StoreStore = 4,

    /// <summary>A fence: earlier stores come before later loads.</summary>
    StoreLoad = 8,

    /// <summary>A fence: earlier stores come before later fetches, so the fetch buffer is emptied.</summary>
    StoreFetch = 16,
}

/// <summary>An access that a hart cannot make alone.</summary>
/// <param name="Operation">What to do.</param>
/// <param name="Address">A virtual address, of any alignment.</param>
/// <param name="Size">1, 2, 4 or 8 bytes.</param>
/// <param name="Value">What to store or combine, in the low bytes.</param>
/// <param name="Ordering">Of an atomic operation or a fence.</param>
internal readonly record struct MemoryRequest(
    MemoryOperation Operation, ulong Address, int Size, ulong Value, Ordering Ordering = Ordering.None);
