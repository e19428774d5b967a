using Cohsim.Engine;

namespace Cohsim.Tests.FloatingPoint;

/// <summary>Draws operands where arithmetic goes wrong: at ties, carries, cancellations and the ends of the range.</summary>
internal sealed class EdgeValues(SeededRandom random, bool single)
{
    private readonly int _fractionBits = single ? 23 : 52, _bias = single ? 127 : 1023;

    private int TopExponent => 2 * _bias + 1;

    private ulong Sign => single ? 1UL << 31 : 1UL << 63;

    public ulong Integer()
    {
        ulong bits = random.Below(4) switch
        {
            0 => (ulong)(random.Below(5) - 2),
            1 => (1UL << Pick(7, 15, 31, 32, 63, random.Below(64))) + (ulong)(random.Below(3) - 1),
            _ => Pattern() >> Pick(0, 0, 32, random.Below(64)),
        };
        return random.Below(4) == 0 ? 0 - bits : bits;
    }

    public ulong Float()
    {
        int exponent = random.Below(8) switch
        {
            0 => Pick(0, 0, 1, TopExponent - 1, TopExponent),
            1 => random.Below(70),
            2 => random.Below(TopExponent + 1),
            3 => _bias + Pick(-1, 30, 31, 32, 62, 63, 64, _fractionBits),
            4 => _bias + Pick(-150, -149, -127, -126, 127, 128) + random.Below(3) - 1,
            _ => _bias + random.Below(2 * _fractionBits) - _fractionBits / 2,
        };
        ulong fraction = random.Below(5) == 0 ? 0 : Pattern() >> (64 - _fractionBits);
        return (ulong)Math.Clamp(exponent, 0, TopExponent) << _fractionBits | fraction | RandomSign();
    }

    /// <summary>Three operands, often chosen so that their sum, product, quotient or root is a hard case.</summary>
    public (ulong A, ulong B, ulong C) Related()
    {
        ulong a = Float(), b = Float();
        double leastNormal = Value(1UL << _fractionBits), most = Value(((ulong)TopExponent << _fractionBits) - 1);
        double target = Pick(leastNormal, leastNormal, most, Value(1), Value(Float()));
        switch (random.Below(10))
        {
            case 0: b = Near(Value(a)); break;
            case 1: b = Near(target / Value(a)); break;
            case 2: a = Near(target * Value(b)); break;
            case 3: a = Near(Value(b) * Value(b)); break;
            case 4: b = Near(Math.ScaleB(Value(a), -_fractionBits - random.Below(3))); break;
            case 5: a = Near(Pick(0, 1, 2, int.MaxValue, 1L << 31, uint.MaxValue) + Pick(0, 0.5)); break;
        }

        return (a, b, random.Below(3) == 0 ? Near(Value(a) * Value(b)) : Float());
    }

    /// <summary>A value as a register holds it; now and then a single is not boxed as it should be.</summary>
    public ulong InRegister(ulong value) => !single ? value : value | (random.Below(50) == 0 ? Pattern() : ulong.MaxValue) << 32;

    private ulong Pattern() => random.Below(6) switch
    {
        0 => ulong.MaxValue << random.Below(64),
        1 => ulong.MaxValue >> random.Below(64),
        2 => 1UL << random.Below(64) | 1UL << random.Below(64),
        3 => ~(1UL << random.Below(64)),
        4 => random.Next() << random.Below(64),
        _ => random.Next(),
    };

    private ulong Near(double value)
    {
        ulong bits = single ? BitConverter.SingleToUInt32Bits((float)value) : BitConverter.DoubleToUInt64Bits(value);
        return (bits + (ulong)Pick(0, 0, 0, 1, -1, 2, -2)) & (Sign - 1) | RandomSign();
    }

    private double Value(ulong bits) =>
        single ? BitConverter.UInt32BitsToSingle((uint)bits) : BitConverter.UInt64BitsToDouble(bits);

    private ulong RandomSign() => random.Below(2) == 0 ? Sign : 0;

    private T Pick<T>(params ReadOnlySpan<T> choices) => choices[random.Below(choices.Length)];
}
