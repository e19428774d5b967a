using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Guest.FloatingPoint;

/// <summary>The ten classes of IEEE 754, numbered as RISC-V numbers them.</summary>
internal enum FloatClass
{
    NegativeInfinity, NegativeNormal, NegativeSubnormal, NegativeZero,
    PositiveZero, PositiveSubnormal, PositiveNormal, PositiveInfinity,
    SignalingNaN, QuietNaN,
}

/// <summary>Takes the values of a format apart, and rounds exact results back into it.</summary>
internal static class Encoding<T>
    where T : struct, IFloatFormat
{
    public static ulong Sign
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => 1UL << (T.ExponentBits + T.FractionBits);
    }

    public static ulong Infinity
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Sign - LeastNormal;
    }

    /// <summary>The one NaN that operations deliver: positive and quiet, with no payload.</summary>
    public static ulong DefaultNaN
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Infinity | LeastNormal >> 1;
    }

    private static ulong LeastNormal => 1UL << T.FractionBits;

    private static int Bias => (1 << (T.ExponentBits - 1)) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Magnitude(ulong a) => a & (Sign - 1);

    public static bool IsNegative(ulong a) => (a & Sign) != 0;

    public static bool IsZero(ulong a) => Magnitude(a) == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsInfinite(ulong a) => Magnitude(a) == Infinity;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsNaN(ulong a) => Magnitude(a) > Infinity;

    public static bool IsSignaling(ulong a) => IsNaN(a) && Magnitude(a) < DefaultNaN;

    public static FloatClass Classify(ulong a)
    {
        if (IsNaN(a)) return IsSignaling(a) ? FloatClass.SignalingNaN : FloatClass.QuietNaN;
        int rank = IsZero(a) ? 0 : Magnitude(a) < LeastNormal ? 1 : IsInfinite(a) ? 3 : 2;
        return IsNegative(a) ? FloatClass.NegativeZero - rank : FloatClass.PositiveZero + rank;
    }

    public static ulong NaN(bool invalid, ref FloatStatus status)
    {
        if (invalid) status.Flags |= FloatFlags.Invalid;
        return DefaultNaN;
    }

    /// <summary>The magnitude of a finite, nonzero value as significand × 2^exponent, with the leading one at bit 62.</summary>
    public static (ulong Significand, int Exponent) Unpack(ulong a)
    {
        int biased = (int)(Magnitude(a) >> T.FractionBits);
        ulong significand = a & (LeastNormal - 1) | (biased == 0 ? 0 : LeastNormal);
        int shift = BitOperations.LeadingZeroCount(significand) - 1;
        return (significand << shift, Math.Max(biased, 1) - Bias - T.FractionBits - shift);
    }

    /// <summary>Rounds a nonzero significand × 2^exponent, detecting tininess after rounding.</summary>
    /// <remarks>
    /// A significand at least two bits longer than the format's may stand for a longer one, by having its last bit
    /// set if anything was cut off.
    /// </remarks>
    public static ulong Round(bool negative, ulong significand, int exponent, ref FloatStatus status)
    {
        int shift = BitOperations.LeadingZeroCount(significand);
        significand <<= shift;
        int biased = exponent - shift + 63 + Bias, excess = 63 - T.FractionBits;
        bool tiny = false;
        if (biased < 1)
        {
            tiny = biased < 0 || Significands.RoundOff(significand, excess, negative, status.Rounding, out _) < LeastNormal * 2;
            excess += 1 - biased;
            biased = 1;
        }

        // The leading one adds itself to the exponent field, and so does a carry out of the rounding.
        ulong rounded = Significands.RoundOff(significand, excess, negative, status.Rounding, out bool inexact);
        ulong magnitude = ((ulong)(biased - 1) << T.FractionBits) + rounded;
        if (magnitude >= Infinity)
        {
            status.Flags |= FloatFlags.Overflow | FloatFlags.Inexact;
            bool inward = status.Rounding == Rounding.TowardZero || status.Rounding == (negative ? Rounding.Up : Rounding.Down);
            magnitude = inward ? Infinity - 1 : Infinity;
        }
        else if (inexact)
        {
            status.Flags |= tiny ? FloatFlags.Underflow | FloatFlags.Inexact : FloatFlags.Inexact;
        }

        return negative ? Sign | magnitude : magnitude;
    }
}
