namespace Cohsim.Guest.FloatingPoint;

/// <summary>The rounding directions of IEEE 754, numbered as RISC-V numbers them.</summary>
internal enum Rounding : byte
{
    NearestEven,
    TowardZero,
    Down,
    Up,
    NearestAway,
}

/// <summary>The exceptions of IEEE 754, at the bits where RISC-V keeps them.</summary>
[Flags]
internal enum FloatFlags : byte
{
    None = 0,
    Inexact = 1,
    Underflow = 2,
    Overflow = 4,
    DivideByZero = 8,
    Invalid = 16,
}

/// <summary>How operations round, and the exceptions that they have raised so far.</summary>
internal struct FloatStatus
{
    public Rounding Rounding;
    public FloatFlags Flags;
}
