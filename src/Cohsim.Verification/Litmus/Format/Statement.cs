using Cohsim.Guest.Execution;
using Cohsim.Guest.RiscV;

namespace Cohsim.Verification.Litmus;

internal enum StatementKind
{
    /// <summary>Rd = Rs1 op (Rs2 + Immediate), where one of the last two is zero.</summary>
    Compute,

    /// <summary>Goes to the label if Rs1 op Rs2.</summary>
    Branch,

    /// <summary>Goes to the label whose address is Rs1 + Immediate.</summary>
    Jump,

    /// <summary>A fence, or an access at Rs1 + Immediate that writes Rs2 and reads into Rd.</summary>
    Memory,
}

/// <summary>An instruction. Unlike machine code, it may have any immediate, and .aq or .rl on any access.</summary>
internal sealed record Statement(StatementKind Kind, Op Op = Op.Add, int Rd = 0, int Rs1 = 0, int Rs2 = 0, ulong Immediate = 0)
{
    /// <summary>A branch's target, or the name whose address is loaded.</summary>
    public string? Label { get; init; }

    public MemoryOperation Operation { get; init; }

    public DataType Type { get; init; }

    public Ordering Ordering { get; init; }

    public int Line { get; init; }
}
