namespace Cohsim.Guest.FloatingPoint;

/// <summary>Shortens significands without forgetting what was lost.</summary>
internal static class Significands
{
    private const ulong Half = 1UL << 63;

    /// <summary>Drops one or more low bits of a nonzero magnitude, and rounds what is left.</summary>
    public static ulong RoundOff(ulong magnitude, int bits, bool negative, Rounding rounding, out bool inexact)
    {
        ulong kept = bits < 64 ? magnitude >> bits : 0;
        ulong fraction = bits <= 64 ? magnitude << (64 - bits) : 1;
        inexact = fraction != 0;
        bool away = rounding switch
        {
            Rounding.NearestEven => fraction > Half - (kept & 1),
            Rounding.NearestAway => fraction >= Half,
            Rounding.Down => inexact && negative,
            Rounding.Up => inexact && !negative,
            _ => false,
        };
        return away ? kept + 1 : kept;
    }

    /// <summary>Shifts a nonzero value right, and sets the last bit if any ones fell off.</summary>
    public static ulong ShiftSticky(ulong value, int bits) =>
        bits >= 64 ? 1 : value >> bits | (value >> bits << bits == value ? 0u : 1u);

    /// <inheritdoc cref="ShiftSticky(ulong, int)"/>
    public static UInt128 ShiftSticky(UInt128 value, int bits) =>
        bits >= 128 ? UInt128.One : value >> bits | (value >> bits << bits == value ? UInt128.Zero : UInt128.One);
}
