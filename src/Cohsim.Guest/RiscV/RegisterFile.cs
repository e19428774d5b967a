using System.Runtime.CompilerServices;

namespace Cohsim.Guest.RiscV;

/// <summary>The integer registers, then the floating-point ones, then a slot that takes what is written to x0.</summary>
[InlineArray(Discard + 1)]
internal struct RegisterFile
{
    public const int FirstFloat = 32;
    public const int Discard = 64;

    /// <summary>The bits above a single-precision value in a register.</summary>
    public const ulong NaNBox = 0xFFFF_FFFF_0000_0000;

    private ulong _first;

    /// <summary>Unchecked: slots come only from the decoders, which make them of five-bit fields.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref ulong Slot(ref RegisterFile file, byte slot) => ref Unsafe.Add(ref file._first, (nuint)slot);
}
