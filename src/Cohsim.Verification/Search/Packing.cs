using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Cohsim.Verification.Search;

/// <summary>States are mostly zeros, so they are kept as a length, then a mask and the other bytes of each eight.</summary>
internal static class Packing
{
    public const int LongestState = 8192;

    private const ulong LowBits = 0x0101010101010101, LowSevens = 127 * LowBits;

    public static int MostPacked(int length) => 4 + length + (length / 8);

    public static int Pack(ReadOnlySpan<byte> state, Span<byte> packed)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(state.Length, LongestState);
        MemoryMarshal.Write(packed, (ushort)state.Length);
        int end = 2, at = 0;
        for (; Bmi2.X64.IsSupported && at + 8 <= state.Length; at += 8)
        {
            ulong word = MemoryMarshal.Read<ulong>(state[at..]);
            ulong kept = ((((word & LowSevens) + LowSevens) | word) >> 7) & LowBits;
            packed[end] = (byte)Bmi2.X64.ParallelBitExtract(kept, LowBits);
            MemoryMarshal.Write(packed[(end + 1)..], Bmi2.X64.ParallelBitExtract(word, kept * 255));
            end += 1 + BitOperations.PopCount(kept);
        }

        for (; at < state.Length; at += 8)
        {
            int maskAt = end++, mask = 0, bit = 0;
            foreach (byte value in state.Slice(at, Math.Min(8, state.Length - at)))
            {
                int kept = (value + 255) >> 8;
                packed[end] = value;
                end += kept;
                mask |= kept << bit++;
            }

            packed[maskAt] = (byte)mask;
        }

        return end;
    }

    /// <param name="packed">May go on beyond the state.</param>
    /// <param name="buffer">Holds the result.</param>
    public static Span<byte> Unpack(ReadOnlySpan<byte> packed, Span<byte> buffer)
    {
        Span<byte> state = buffer[..MemoryMarshal.Read<ushort>(packed)];
        int at = 0, from = 2;
        for (; Bmi2.X64.IsSupported && at + 8 <= state.Length && from + 9 <= packed.Length; at += 8)
        {
            ulong kept = Bmi2.X64.ParallelBitDeposit(packed[from], LowBits);
            MemoryMarshal.Write(
                state[at..], Bmi2.X64.ParallelBitDeposit(MemoryMarshal.Read<ulong>(packed[(from + 1)..]), kept * 255));
            from += 1 + BitOperations.PopCount(kept);
        }

        state[at..].Clear();
        for (; at < state.Length; at += 8)
        {
            for (int mask = packed[from++]; mask != 0; mask &= mask - 1)
                state[at + BitOperations.TrailingZeroCount(mask)] = packed[from++];
        }

        return state;
    }

    public static uint Hash(ReadOnlySpan<byte> packed)
    {
        uint hash = 0;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(packed)) hash = BitOperations.Crc32C(hash, word) * 0x9E3779B1;
        foreach (byte value in packed[(packed.Length & ~7)..]) hash = BitOperations.Crc32C(hash, value);
        return hash;
    }
}
