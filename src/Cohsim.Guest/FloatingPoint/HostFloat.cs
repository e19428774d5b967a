using System.Runtime.CompilerServices;

namespace Cohsim.Guest.FloatingPoint;

/// <summary>
/// Arithmetic on the host's own unit, which rounds to nearest even and shows no flags. Each operation declines,
/// changing nothing, unless inexact is the only exception possible and it can tell whether that is due.
/// </summary>
/// <remarks>
/// Single precision is worked in double and rounded again, which is harmless for these operations because double is
/// more than twice as long (Figueroa, "When is Double Rounding Innocuous?"). The fused one is the exception.
/// </remarks>
internal static class HostFloat<T>
    where T : struct, IFloatFormat
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAdd(ulong a, ulong b, ref FloatStatus status, out ulong result)
    {
        double x = Value(a), y = Value(b);
        result = Bits(x + y);

        // A finite sum has finite terms, and a tiny one is exact.
        if (status.Rounding != Rounding.NearestEven || !IsFinite(result)) return false;

        // Taking the larger term from a rounded sum is exact, so it leaves the other term only if the sum was.
        double sum = Value(result);
        if ((status.Flags & FloatFlags.Inexact) == 0 && (sum - x != y || sum - y != x)) status.Flags |= FloatFlags.Inexact;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryMultiply(ulong a, ulong b, ref FloatStatus status, out ulong result)
    {
        double x = Value(a), y = Value(b);
        result = Bits(x * y);
        if (status.Rounding != Rounding.NearestEven) return false;
        if (!IsFarFromUnderflow(result)) return IsFinite(result) && (x == 0 || y == 0);
        NoteIfProductDiffers(x, y, Value(result), ref status);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryDivide(ulong a, ulong b, ref FloatStatus status, out ulong result)
    {
        result = Bits(Value(a) / Value(b));
        if (status.Rounding != Rounding.NearestEven || !IsFarFromUnderflow(result) || !IsFarFromUnderflow(a)) return false;
        NoteIfProductDiffers(Value(result), Value(b), Value(a), ref status);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TrySquareRoot(ulong a, ref FloatStatus status, out ulong result)
    {
        result = Bits(Math.Sqrt(Value(a)));
        if (status.Rounding != Rounding.NearestEven || !IsFinite(result) || !IsFarFromUnderflow(a)) return false;
        NoteIfProductDiffers(Value(result), Value(result), Value(a), ref status);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryMultiplyAdd(ulong a, ulong b, ulong c, ref FloatStatus status, out ulong result)
    {
        result = typeof(T) == typeof(Binary32)
            ? Bits(MathF.FusedMultiplyAdd((float)Value(a), (float)Value(b), (float)Value(c)))
            : Bits(Math.FusedMultiplyAdd(Value(a), Value(b), Value(c)));
        if (status.Rounding != Rounding.NearestEven) return false;
        if ((status.Flags & FloatFlags.Inexact) != 0 && IsFarFromUnderflow(result)) return true;
        return IsFinite(result) && (Value(a) == 0 || Value(b) == 0);
    }

    /// <summary>Any value, exactly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Value(ulong a) =>
        typeof(T) == typeof(Binary32) ? Unsafe.BitCast<uint, float>((uint)a) : Unsafe.BitCast<ulong, double>(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Bits(double value) =>
        typeof(T) == typeof(Binary32) ? Unsafe.BitCast<float, uint>((float)value) : Unsafe.BitCast<double, ulong>(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint ExponentField(ulong a) => (uint)(a >> T.FractionBits) & ((1u << T.ExponentBits) - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsFinite(ulong a) => ExponentField(a) != (1u << T.ExponentBits) - 1;

    /// <summary>Finite and surely not tiny; and the error of a product of this size is never too small for a double.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsFarFromUnderflow(ulong a)
    {
        uint least = typeof(T) == typeof(Binary32) ? 2u : 64u;
        return ExponentField(a) - least < (1u << T.ExponentBits) - 1 - least;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void NoteIfProductDiffers(double x, double y, double product, ref FloatStatus status)
    {
        if ((status.Flags & FloatFlags.Inexact) != 0) return;
        if (Math.FusedMultiplyAdd(x, y, -product) != 0) status.Flags |= FloatFlags.Inexact;
    }
}
