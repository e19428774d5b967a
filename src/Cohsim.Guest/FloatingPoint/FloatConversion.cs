namespace Cohsim.Guest.FloatingPoint;

/// <summary>Conversions between one format and integers or other formats.</summary>
internal static class FloatConversion<T>
    where T : struct, IFloatFormat
{
    public static ulong FromSigned(long value, ref FloatStatus status) =>
        value == 0 ? 0 : Encoding<T>.Round(value < 0, (ulong)(value < 0 ? -value : value), 0, ref status);

    public static ulong FromUnsigned(ulong value, ref FloatStatus status) =>
        value == 0 ? 0 : Encoding<T>.Round(false, value, 0, ref status);

    public static ulong From<TSource>(ulong a, ref FloatStatus status)
        where TSource : struct, IFloatFormat
    {
        if (Encoding<TSource>.IsNaN(a)) return Encoding<T>.NaN(Encoding<TSource>.IsSignaling(a), ref status);
        ulong sign = Encoding<TSource>.IsNegative(a) ? Encoding<T>.Sign : 0;
        if (Encoding<TSource>.IsZero(a)) return sign;
        if (Encoding<TSource>.IsInfinite(a)) return sign | Encoding<T>.Infinity;
        (ulong significand, int exponent) = Encoding<TSource>.Unpack(a);
        return Encoding<T>.Round(sign != 0, significand, exponent, ref status);
    }

    /// <summary>
    /// Rounds to an integer in two's complement. One out of range is invalid and gives the nearer bound; a NaN is
    /// invalid and gives the upper.
    /// </summary>
    public static ulong ToInteger(ulong a, long least, ulong most, ref FloatStatus status)
    {
        if (Encoding<T>.IsZero(a)) return 0;
        bool negative = Encoding<T>.IsNegative(a) && !Encoding<T>.IsNaN(a);

        // Infinities and NaNs unpack as numbers of 2^128 or more.
        (ulong significand, int exponent) = Encoding<T>.Unpack(a);
        bool inexact = false;
        ulong magnitude = exponent < 0
            ? Significands.RoundOff(significand, -exponent, negative, status.Rounding, out inexact)
            : significand << exponent;
        if (exponent > 1 || magnitude > (negative ? (ulong)-least : most))
        {
            status.Flags |= FloatFlags.Invalid;
            return negative ? (ulong)least : most;
        }

        if (inexact) status.Flags |= FloatFlags.Inexact;
        return negative ? 0 - magnitude : magnitude;
    }
}
