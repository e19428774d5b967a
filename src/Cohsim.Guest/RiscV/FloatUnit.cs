using System.Runtime.CompilerServices;
using Cohsim.Guest.FloatingPoint;
using static Cohsim.Guest.RiscV.RegisterFile;

namespace Cohsim.Guest.RiscV;

/// <summary>What RISC-V adds to IEEE 754 in one format: NaN boxing, sign injection and the choice of rounding mode.</summary>
internal static class FloatUnit<T>
    where T : struct, IFloatFormat
{
    private static bool IsSingle => typeof(T) == typeof(Binary32);

    /// <returns>False, with nothing changed, if the instruction asks for <c>frm</c> and that names no rounding mode.</returns>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static bool Execute(in Instruction instruction, ref RegisterFile registers, ref FloatStatus fcsr)
    {
        bool dynamic = instruction.Immediate == Instruction.DynamicRounding;
        FloatStatus status = new() { Rounding = dynamic ? fcsr.Rounding : (Rounding)instruction.Immediate, Flags = fcsr.Flags };
        if (status.Rounding > Rounding.NearestAway) return false;

        ulong raw = Slot(ref registers, instruction.Rs1), sign = Encoding<T>.Sign;
        ulong a = Unbox(raw), b = Unbox(Slot(ref registers, instruction.Rs2)), c = Unbox(Slot(ref registers, instruction.Rs3));
        ulong result = (FloatOp)instruction.Variant switch
        {
            FloatOp.Madd => Ieee754<T>.MultiplyAdd(a, b, c, ref status),
            FloatOp.Msub => Ieee754<T>.MultiplyAdd(a, b, c ^ sign, ref status),
            FloatOp.Nmsub => Ieee754<T>.MultiplyAdd(a ^ sign, b, c, ref status),
            FloatOp.Nmadd => Ieee754<T>.MultiplyAdd(a ^ sign, b, c ^ sign, ref status),
            FloatOp.Add => Ieee754<T>.Add(a, b, ref status),
            FloatOp.Sub => Ieee754<T>.Add(a, b ^ sign, ref status),
            FloatOp.Mul => Ieee754<T>.Multiply(a, b, ref status),
            FloatOp.Div => Ieee754<T>.Divide(a, b, ref status),
            FloatOp.Sqrt => Ieee754<T>.SquareRoot(a, ref status),
            FloatOp.Sgnj => a & ~sign | b & sign,
            FloatOp.Sgnjn => a & ~sign | ~b & sign,
            FloatOp.Sgnjx => a ^ b & sign,
            FloatOp.Min => Ieee754<T>.MinimumNumber(a, b, ref status),
            FloatOp.Max => Ieee754<T>.MaximumNumber(a, b, ref status),
            FloatOp.Le => Ieee754<T>.Compare(a, b, quiet: false, ref status) <= Relation.Equal ? 1u : 0u,
            FloatOp.Lt => Ieee754<T>.Compare(a, b, quiet: false, ref status) == Relation.Less ? 1u : 0u,
            FloatOp.Eq => Ieee754<T>.Compare(a, b, quiet: true, ref status) == Relation.Equal ? 1u : 0u,
            FloatOp.Class => 1UL << (int)Encoding<T>.Classify(a),
            FloatOp.ToW => (ulong)(int)FloatConversion<T>.ToInteger(a, int.MinValue, int.MaxValue, ref status),
            FloatOp.ToWu => (ulong)(int)FloatConversion<T>.ToInteger(a, 0, uint.MaxValue, ref status),
            FloatOp.ToL => FloatConversion<T>.ToInteger(a, long.MinValue, long.MaxValue, ref status),
            FloatOp.ToLu => FloatConversion<T>.ToInteger(a, 0, ulong.MaxValue, ref status),
            FloatOp.FromW => FloatConversion<T>.FromSigned((int)raw, ref status),
            FloatOp.FromWu => FloatConversion<T>.FromUnsigned((uint)raw, ref status),
            FloatOp.FromL => FloatConversion<T>.FromSigned((long)raw, ref status),
            FloatOp.FromLu => FloatConversion<T>.FromUnsigned(raw, ref status),
            FloatOp.FromOtherFormat => IsSingle
                ? FloatConversion<T>.From<Binary64>(raw, ref status)
                : FloatConversion<T>.From<Binary32>(FloatUnit<Binary32>.Unbox(raw), ref status),
            FloatOp.MoveToInteger => IsSingle ? (ulong)(int)raw : raw,
            _ => raw,
        };

        bool boxed = IsSingle && instruction.Rd is >= FirstFloat and < Discard;
        Slot(ref registers, instruction.Rd) = boxed ? result | NaNBox : result;
        fcsr.Flags = status.Flags;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Unbox(ulong register) =>
        !IsSingle ? register : register >= NaNBox ? (uint)register : Encoding<T>.DefaultNaN;
}
