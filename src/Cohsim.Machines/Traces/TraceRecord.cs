namespace Cohsim.Machines.Traces;

internal enum RecordKind : byte
{
    Read,
    Write,

    /// <summary>A read and a write in one, which counts as a write.</summary>
    Atomic,

    /// <summary>The fetch of one instruction, which takes a cycle unless its data access does.</summary>
    Instruction,

    /// <summary>A read of code that stands for no instruction, and is free on a hit.</summary>
    Fetch,

    /// <summary>Cycles without an access; the address is their number.</summary>
    Compute,

    /// <summary>What is not modelled, such as a prefetch. It is only counted.</summary>
    Skipped,
}

/// <summary>One step of one core.</summary>
/// <param name="Address">The first byte.</param>
/// <param name="Size">Zero if the trace gives none; the access is then to the aligned word around the address.</param>
/// <param name="Core">Zero in a file of one core.</param>
/// <param name="Kind">What the core does.</param>
internal readonly record struct TraceRecord(ulong Address, int Size, ushort Core, RecordKind Kind)
{
    public const int MostBytes = 1 << 16, WordBytes = 4;

    public bool IsAccess => Kind < RecordKind.Compute;

    public bool IsData => Kind <= RecordKind.Atomic;
}
