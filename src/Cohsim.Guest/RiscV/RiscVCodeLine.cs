using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cohsim.Guest.Execution;

namespace Cohsim.Guest.RiscV;

/// <summary>
/// A line of code, decoded on demand into runs: instructions in program order from some halfword to the end of the
/// line, or to where they meet an earlier run. The next instruction is then always the next entry, whatever the
/// lengths, so the interpreter never waits for one instruction to find the one after.
/// </summary>
/// <remarks>Every run ends with <see cref="Op.EndOfRun"/> or <see cref="Op.FirstHalf"/>, which nothing steps over.</remarks>
internal sealed class RiscVCodeLine(ReadOnlySpan<byte> bytes) : CodeLine(bytes)
{
    // Each halfword is decoded once at most and starts one run at most. Entry 0 is unused, and a straddling
    // instruction takes one entry and may start a run of nothing but its end.
    private readonly Instruction[] _entries = new Instruction[bytes.Length + 3];
    private readonly ushort[] _entryOfHalfword = new ushort[bytes.Length / 2];
    private int _used = 1;
    private int _straddlingEntry;
    private int _straddlingFirstHalf;

    /// <summary>The instruction at an even offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Instruction At(int offset)
    {
        int entry = _entryOfHalfword[offset >> 1];
        if (entry == 0) entry = DecodeRun(offset);
        return ref Entry(entry);
    }

    /// <summary>The instruction that this line completes. Lines are shared, so the half before may differ each time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Instruction Completing(int firstHalf)
    {
        if (firstHalf != _straddlingFirstHalf) DecodeStraddling(firstHalf);
        return ref Entry(_straddlingEntry);
    }

    public uint Halfword(int offset) => BinaryPrimitives.ReadUInt16LittleEndian(Bytes.AsSpan(offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Instruction Entry(int entry) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_entries), (uint)entry);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int DecodeRun(int offset)
    {
        int first = _used;
        while (offset < Bytes.Length && _entryOfHalfword[offset >> 1] == 0)
        {
            _entryOfHalfword[offset >> 1] = (ushort)_used;
            uint bits = Halfword(offset);
            bool compressed = Decoder.IsCompressed(bits);
            if (!compressed && offset + 2 == Bytes.Length)
            {
                _entries[_used++] = new(Op.FirstHalf, immediate: (int)bits) { Offset = (short)offset };
                return first;
            }

            if (!compressed) bits |= Halfword(offset + 2) << 16;
            _entries[_used++] = Decoder.Decode(bits) with { Offset = (short)offset };
            offset += compressed ? 2 : 4;
        }

        _entries[_used++] = new(Op.EndOfRun) { Offset = (short)offset };
        return first;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void DecodeStraddling(int firstHalf)
    {
        if (_straddlingEntry == 0)
        {
            _straddlingEntry = _used++;
            DecodeRun(2);
        }

        _straddlingFirstHalf = firstHalf;
        _entries[_straddlingEntry] = Decoder.Decode((uint)firstHalf | Halfword(0) << 16) with { Offset = -2 };
    }
}
