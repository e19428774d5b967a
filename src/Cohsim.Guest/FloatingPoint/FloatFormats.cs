namespace Cohsim.Guest.FloatingPoint;

/// <summary>A binary interchange format of IEEE 754. Values travel as their bits, zero-extended to 64.</summary>
internal interface IFloatFormat
{
    static abstract int ExponentBits { get; }

    static abstract int FractionBits { get; }
}

internal readonly struct Binary32 : IFloatFormat
{
    public static int ExponentBits => 8;

    public static int FractionBits => 23;
}

internal readonly struct Binary64 : IFloatFormat
{
    public static int ExponentBits => 11;

    public static int FractionBits => 52;
}
