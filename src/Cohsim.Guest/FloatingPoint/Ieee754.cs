using System.Runtime.CompilerServices;

namespace Cohsim.Guest.FloatingPoint;

internal enum Relation
{
    Less,
    Equal,
    Greater,
    Unordered,
}

/// <summary>The operations of IEEE 754 in one format: on the host where it gives the right flags, else in software.</summary>
internal static class Ieee754<T>
    where T : struct, IFloatFormat
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Add(ulong a, ulong b, ref FloatStatus status) =>
        HostFloat<T>.TryAdd(a, b, ref status, out ulong result) ? result : SoftFloat<T>.Add(a, b, ref status);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Multiply(ulong a, ulong b, ref FloatStatus status) =>
        HostFloat<T>.TryMultiply(a, b, ref status, out ulong result) ? result : SoftFloat<T>.Multiply(a, b, ref status);

    public static ulong Divide(ulong a, ulong b, ref FloatStatus status) =>
        HostFloat<T>.TryDivide(a, b, ref status, out ulong result) ? result : SoftFloat<T>.Divide(a, b, ref status);

    public static ulong SquareRoot(ulong a, ref FloatStatus status) =>
        HostFloat<T>.TrySquareRoot(a, ref status, out ulong result) ? result : SoftFloat<T>.SquareRoot(a, ref status);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong MultiplyAdd(ulong a, ulong b, ulong c, ref FloatStatus status) =>
        HostFloat<T>.TryMultiplyAdd(a, b, c, ref status, out ulong result)
            ? result
            : SoftFloat<T>.MultiplyAdd(a, b, c, ref status);

    /// <summary>Any NaN is invalid, unless the comparison is <paramref name="quiet"/>: then only a signaling one is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Relation Compare(ulong a, ulong b, bool quiet, ref FloatStatus status)
    {
        double x = HostFloat<T>.Value(a), y = HostFloat<T>.Value(b);
        return x < y ? Relation.Less : x > y ? Relation.Greater : x == y ? Relation.Equal : Unordered(a, b, quiet, ref status);
    }

    public static ulong MinimumNumber(ulong a, ulong b, ref FloatStatus status) => Compare(a, b, quiet: true, ref status) switch
    {
        Relation.Less => a,
        Relation.Greater => b,
        Relation.Equal => a | b,        // -0 before +0
        _ => NumberAmong(a, b),
    };

    public static ulong MaximumNumber(ulong a, ulong b, ref FloatStatus status) => Compare(a, b, quiet: true, ref status) switch
    {
        Relation.Less => b,
        Relation.Greater => a,
        Relation.Equal => a & b,        // +0 before -0
        _ => NumberAmong(a, b),
    };

    private static Relation Unordered(ulong a, ulong b, bool quiet, ref FloatStatus status)
    {
        if (!quiet || Encoding<T>.IsSignaling(a) || Encoding<T>.IsSignaling(b)) status.Flags |= FloatFlags.Invalid;
        return Relation.Unordered;
    }

    private static ulong NumberAmong(ulong a, ulong b) =>
        !Encoding<T>.IsNaN(a) ? a : !Encoding<T>.IsNaN(b) ? b : Encoding<T>.DefaultNaN;
}
