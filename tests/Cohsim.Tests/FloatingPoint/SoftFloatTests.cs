using Cohsim.Engine;
using Cohsim.Guest.FloatingPoint;
using static Cohsim.Guest.FloatingPoint.FloatFlags;
using Soft = Cohsim.Guest.FloatingPoint.SoftFloat<Cohsim.Guest.FloatingPoint.Binary64>;

namespace Cohsim.Tests.FloatingPoint;

public sealed class SoftFloatTests
{
    private static readonly double Ulp = Math.ScaleB(1, -52), LeastNormal = Math.ScaleB(1, -1022);

    private delegate ulong Operation(ref FloatStatus status);

    private delegate bool HostOperation(ref FloatStatus status, out ulong result);

    // Results are listed for nearest even, toward zero, down, up and nearest away.
    [Fact]
    public void A_tie_goes_where_each_mode_sends_it()
    {
        AssertModes((ref s) => Soft.Add(Bits(1), Bits(Ulp / 2), ref s), Inexact, 1, 1, 1, 1 + Ulp, 1 + Ulp);
        AssertModes((ref s) => Soft.Add(Bits(-1), Bits(-Ulp / 2), ref s), Inexact, -1, -1, -1 - Ulp, -1, -1 - Ulp);
        AssertModes((ref s) => Soft.Add(Bits(2 - Ulp), Bits(Ulp / 2), ref s), Inexact, 2, 2 - Ulp, 2 - Ulp, 2, 2);
    }

    [Fact]
    public void Cancellation_gives_minus_zero_only_when_rounding_down()
    {
        AssertModes((ref s) => Soft.Add(Bits(3), Bits(-3), ref s), None, 0, 0, -0.0, 0, 0);
        AssertModes((ref s) => Soft.MultiplyAdd(Bits(2), Bits(3), Bits(-6), ref s), None, 0, 0, -0.0, 0, 0);
    }

    [Fact]
    public void Overflow_stops_at_the_largest_number_when_rounding_inward()
    {
        const double most = double.MaxValue, inf = double.PositiveInfinity;
        AssertModes((ref s) => Soft.Multiply(Bits(most), Bits(2), ref s), Overflow | Inexact, inf, most, most, inf, inf);
        AssertModes((ref s) => Soft.Divide(Bits(1), 0, ref s), DivideByZero, inf, inf, inf, inf, inf);
    }

    [Fact]
    public void Underflow_needs_a_loss_of_accuracy()
    {
        const double least = double.Epsilon;
        AssertModes((ref s) => Soft.Multiply(Bits(2 * least), Bits(0.5), ref s), None, least, least, least, least, least);
        AssertModes((ref s) => Soft.Multiply(Bits(least), Bits(0.5), ref s), Underflow | Inexact, 0, 0, 0, least, least);
    }

    [Fact]
    public void Tininess_is_detected_after_rounding()
    {
        // (1 - 2^-104) × 2^-1022 rounds to 2^-1022 at full precision; (1 - 2^-53) × 2^-1022 does so only as a subnormal.
        ulong normal = Bits(LeastNormal);
        Assert.Equal((normal, Inexact), Run((ref s) => Soft.Multiply(Bits(1 - Ulp), normal + 1, ref s)));
        Assert.Equal((normal, Inexact | Underflow), Run((ref s) => Soft.Multiply(Bits(1 - Ulp / 2), normal, ref s)));
    }

    [Fact]
    public void A_fused_operation_rounds_once() =>
        Assert.Equal((Bits(-Ulp * Ulp), None), Run((ref s) => Soft.MultiplyAdd(Bits(1 + Ulp), Bits(1 - Ulp), Bits(-1), ref s)));

    [Theory]
    [InlineData(2.5, new long[] { 2, 2, 2, 3, 3 })]
    [InlineData(-3.5, new long[] { -4, -3, -4, -3, -4 })]
    [InlineData(1e-300, new long[] { 0, 0, 0, 1, 0 })]
    public void Conversion_to_an_integer_rounds_by_mode(double value, long[] expected)
    {
        Operation convert = (ref s) => FloatConversion<Binary64>.ToInteger(Bits(value), long.MinValue, long.MaxValue, ref s);
        Assert.Equal(expected.Select(x => ((ulong)x, Inexact)), Enum.GetValues<Rounding>().Select(mode => Run(convert, mode)));
    }

    [Fact]
    public void Software_and_host_agree_on_singles() => AssertAgreement<Binary32>();

    [Fact]
    public void Software_and_host_agree_on_doubles() => AssertAgreement<Binary64>();

    /// <summary>The host's value is right even where it declines; where it accepts, its flags must be right too.</summary>
    private static void AssertAgreement<T>()
        where T : struct, IFloatFormat
    {
        const int cases = 100_000;
        var values = new EdgeValues(new SeededRandom(1, nameof(SoftFloatTests)), typeof(T) == typeof(Binary32));
        int[] accepted = new int[5];
        for (int i = 0; i < cases; i++)
        {
            (ulong a, ulong b, ulong c) = values.Related();
            (Operation Soft, HostOperation Host)[] operations =
            [
                ((ref s) => SoftFloat<T>.Add(a, b, ref s), (ref s, out r) => HostFloat<T>.TryAdd(a, b, ref s, out r)),
                ((ref s) => SoftFloat<T>.Multiply(a, b, ref s), (ref s, out r) => HostFloat<T>.TryMultiply(a, b, ref s, out r)),
                ((ref s) => SoftFloat<T>.Divide(a, b, ref s), (ref s, out r) => HostFloat<T>.TryDivide(a, b, ref s, out r)),
                ((ref s) => SoftFloat<T>.SquareRoot(a, ref s), (ref s, out r) => HostFloat<T>.TrySquareRoot(a, ref s, out r)),
                ((ref s) => SoftFloat<T>.MultiplyAdd(a, b, c, ref s),
                    (ref s, out r) => HostFloat<T>.TryMultiplyAdd(a, b, c, ref s, out r)),
            ];
            for (int kind = 0; kind < operations.Length; kind++)
            {
                FloatStatus start = new() { Flags = i % 2 == 0 ? None : Inexact }, soft = start, host = start;
                ulong result = operations[kind].Soft(ref soft);
                bool done = operations[kind].Host(ref host, out ulong expected);
                if (done) accepted[kind]++;
                if (!done && Encoding<T>.IsNaN(expected)) expected = Encoding<T>.DefaultNaN;
                if (result == expected && host.Flags == (done ? soft : start).Flags) continue;
                Assert.Fail($"Operation {kind} on {a:x}, {b:x}, {c:x}: "
                    + $"{result:x} ({soft.Flags}), but the host {expected:x} ({host.Flags})");
            }
        }

        Assert.All(accepted, count => Assert.InRange(count, cases / 4, cases - 1));
    }

    private static ulong Bits(double value) => BitConverter.DoubleToUInt64Bits(value);

    private static (ulong, FloatFlags) Run(Operation operation, Rounding rounding = Rounding.NearestEven)
    {
        var status = new FloatStatus { Rounding = rounding };
        return (operation(ref status), status.Flags);
    }

    private static void AssertModes(Operation operation, FloatFlags flags, params double[] expected) =>
        Assert.Equal(expected.Select(x => (Bits(x), flags)), Enum.GetValues<Rounding>().Select(mode => Run(operation, mode)));
}
