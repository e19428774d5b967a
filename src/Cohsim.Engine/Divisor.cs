namespace Cohsim.Engine;

/// <summary>Divides by a fixed number through its reciprocal, since a 64-bit division costs as much as a whole event.</summary>
internal readonly struct Divisor(long value)
{
    private readonly ulong _reciprocal = ulong.MaxValue / (ulong)value;

    public long Value { get; } = value;

    /// <param name="dividend">Not negative.</param>
    public long Quotient(long dividend)
    {
        // The estimate is at most one short.
        long estimate = (long)Math.BigMul((ulong)dividend, _reciprocal, out _);
        return estimate + (dividend - (estimate * Value) >= Value ? 1 : 0);
    }

    public long Remainder(long dividend) =>
        (Value & (Value - 1)) == 0 ? dividend & (Value - 1) : dividend - (Quotient(dividend) * Value);
}
