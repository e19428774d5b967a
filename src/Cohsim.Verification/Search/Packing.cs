using System.Numerics;
using System.Runtime.InteropServices;

namespace Cohsim.Verification.Search;

/// <summary>States are mostly zeros, so they are kept as a length, then a mask and the other bytes of each eight.</summary>
internal static class Packing
{
    public const int LongestState = 8192;

    public static int MostPacked(int length) => 4 + length + (length / 8);

    public static int Pack(ReadOnlySpan<byte> state, Span<byte> packed)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(state.Length, LongestState);
        MemoryMarshal.Write(packed, (ushort)state.Length);
        int end = 2;
        for (int at = 0; at < state.Length; at += 8)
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
        state.Clear();
        for (int at = 0, from = 2; at < state.Length; at += 8)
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
