using System.Runtime.CompilerServices;
using static Cohsim.Guest.FloatingPoint.Significands;

namespace Cohsim.Guest.FloatingPoint;

/// <summary>The arithmetic of IEEE 754 done in integers, for every operand and rounding direction.</summary>
internal static class SoftFloat<T>
    where T : struct, IFloatFormat
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static ulong Add(ulong a, ulong b, ref FloatStatus status)
    {
        if (IsNaN(a) || IsNaN(b)) return NaN(IsSignaling(a) || IsSignaling(b), ref status);
        if (Encoding<T>.Magnitude(a) < Encoding<T>.Magnitude(b)) (a, b) = (b, a);
        if ((a ^ b) == Encoding<T>.Sign) return IsInfinite(a) ? NaN(invalid: true, ref status) : Cancelled(status);
        if (IsInfinite(a) || IsZero(b)) return a;

        (ulong larger, int exponent) = Encoding<T>.Unpack(a);
        (ulong smaller, int smallerExponent) = Encoding<T>.Unpack(b);
        smaller = ShiftSticky(smaller, exponent - smallerExponent);
        return Encoding<T>.Round(IsNegative(a), IsNegative(a ^ b) ? larger - smaller : larger + smaller, exponent, ref status);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static ulong Multiply(ulong a, ulong b, ref FloatStatus status)
    {
        if (IsNaN(a) || IsNaN(b)) return NaN(IsSignaling(a) || IsSignaling(b), ref status);
        if (IsZeroTimesInfinity(a, b)) return NaN(invalid: true, ref status);
        ulong sign = (a ^ b) & Encoding<T>.Sign;
        if (IsInfinite(a) || IsInfinite(b)) return sign | Encoding<T>.Infinity;
        if (IsZero(a) || IsZero(b)) return sign;

        (ulong x, int xExponent) = Encoding<T>.Unpack(a);
        (ulong y, int yExponent) = Encoding<T>.Unpack(b);
        ulong high = Math.BigMul(x, y, out ulong low);
        return Encoding<T>.Round(sign != 0, high | (low == 0 ? 0u : 1u), xExponent + yExponent + 64, ref status);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static ulong Divide(ulong a, ulong b, ref FloatStatus status)
    {
        if (IsNaN(a) || IsNaN(b)) return NaN(IsSignaling(a) || IsSignaling(b), ref status);
        if ((IsInfinite(a) && IsInfinite(b)) || (IsZero(a) && IsZero(b))) return NaN(invalid: true, ref status);
        ulong sign = (a ^ b) & Encoding<T>.Sign;
        if (IsInfinite(a)) return sign | Encoding<T>.Infinity;
        if (IsZero(a) || IsInfinite(b)) return sign;
        if (IsZero(b))
        {
            status.Flags |= FloatFlags.DivideByZero;
            return sign | Encoding<T>.Infinity;
        }

        (ulong x, int xExponent) = Encoding<T>.Unpack(a);
        (ulong y, int yExponent) = Encoding<T>.Unpack(b);
        (UInt128 quotient, UInt128 remainder) = UInt128.DivRem((UInt128)x << 62, y);
        return Encoding<T>.Round(sign != 0, (ulong)quotient | (remainder == 0 ? 0u : 1u), xExponent - yExponent - 62, ref status);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static ulong SquareRoot(ulong a, ref FloatStatus status)
    {
        if (IsNaN(a)) return NaN(IsSignaling(a), ref status);
        if (IsZero(a) || a == Encoding<T>.Infinity) return a;
        if (IsNegative(a)) return NaN(invalid: true, ref status);

        (ulong x, int exponent) = Encoding<T>.Unpack(a);
        int shift = 62 + (exponent & 1);
        UInt128 square = (UInt128)x << shift;

        // A step of Newton's method in integers never lands below the root, and from 50 good bits lands within one.
        ulong guess = (ulong)Math.Sqrt((double)square);
        ulong root = (ulong)((guess + square / guess) >> 1);
        while (Math.BigMul(root, root) > square) root--;
        return Encoding<T>.Round(false, root | (Math.BigMul(root, root) == square ? 0u : 1u), (exponent - shift) / 2, ref status);
    }

    /// <summary>a × b + c, rounded once. Zero times infinity is invalid even if c is a quiet NaN.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static ulong MultiplyAdd(ulong a, ulong b, ulong c, ref FloatStatus status)
    {
        // These products are exact, so taking two steps rounds only once.
        if (!IsOrdinary(a) || !IsOrdinary(b)) return Add(Multiply(a, b, ref status), c, ref status);
        if (IsNaN(c)) return NaN(IsSignaling(c), ref status);
        if (IsInfinite(c)) return c;
        if (IsZero(c)) return Multiply(a, b, ref status);

        (ulong x, int xExponent) = Encoding<T>.Unpack(a);
        (ulong y, int yExponent) = Encoding<T>.Unpack(b);
        (ulong z, int zExponent) = Encoding<T>.Unpack(c);

        // Both terms lead at bit 124 or 125 and end in 20 zeros or more, so terms that can cancel are aligned exactly.
        int productExponent = xExponent + yExponent, addendExponent = zExponent - 62;
        int exponent = Math.Max(productExponent, addendExponent);
        UInt128 product = ShiftSticky(Math.BigMul(x, y), exponent - productExponent);
        UInt128 addend = ShiftSticky((UInt128)z << 62, exponent - addendExponent);
        UInt128 sum = !IsNegative(a ^ b ^ c) ? product + addend : product > addend ? product - addend : addend - product;
        if (sum == 0) return Cancelled(status);

        int excess = Math.Max(0, 64 - (int)UInt128.LeadingZeroCount(sum));
        bool negative = IsNegative(product > addend ? a ^ b : c);
        return Encoding<T>.Round(negative, (ulong)ShiftSticky(sum, excess), exponent + excess, ref status);
    }

    /// <summary>The zero that equal and opposite terms add up to.</summary>
    private static ulong Cancelled(FloatStatus status) => status.Rounding == Rounding.Down ? Encoding<T>.Sign : 0;

    private static bool IsZeroTimesInfinity(ulong a, ulong b) => (IsZero(a) && IsInfinite(b)) || (IsInfinite(a) && IsZero(b));

    private static bool IsOrdinary(ulong a) => !IsZero(a) && Encoding<T>.Magnitude(a) < Encoding<T>.Infinity;

    private static bool IsNaN(ulong a) => Encoding<T>.IsNaN(a);

    private static bool IsSignaling(ulong a) => Encoding<T>.IsSignaling(a);

    private static bool IsInfinite(ulong a) => Encoding<T>.IsInfinite(a);

    private static bool IsZero(ulong a) => Encoding<T>.IsZero(a);

    private static bool IsNegative(ulong a) => Encoding<T>.IsNegative(a);

    private static ulong NaN(bool invalid, ref FloatStatus status) => Encoding<T>.NaN(invalid, ref status);
}
