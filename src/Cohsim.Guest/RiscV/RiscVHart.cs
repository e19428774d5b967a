using System.Runtime.CompilerServices;
using Cohsim.Guest.Execution;
using Cohsim.Guest.FloatingPoint;

namespace Cohsim.Guest.RiscV;

/// <summary>An RV64GC hardware thread in user mode.</summary>
internal sealed partial class RiscVHart : Hart
{
    private RegisterFile _registers;
    private FloatStatus _status;

    // The instruction that stopped for an access, and the address after it.
    private Instruction _waiting;
    private ulong _pcAfterAccess;

    /// <summary>The integer registers. Whatever is put in the first, the program reads zero.</summary>
    public Span<ulong> X => _registers[..RegisterFile.FirstFloat];

    public Span<ulong> F => _registers[RegisterFile.FirstFloat..RegisterFile.Discard];

    public uint Fcsr
    {
        get => (uint)_status.Rounding << 5 | (uint)_status.Flags;
        set => _status = new() { Rounding = (Rounding)(value >> 5 & 7), Flags = (FloatFlags)(value & 31) };
    }

    public RiscVHart Clone() => (RiscVHart)MemberwiseClone();

    public override void Retire(ulong value)
    {
        Register(_waiting.Rd) = _waiting.Op switch
        {
            Op.Lb => (ulong)(sbyte)value,
            Op.Lh => (ulong)(short)value,
            Op.Lw => (ulong)(int)value,
            Op.Flw => value | RegisterFile.NaNBox,
            Op.Atomic when _waiting.Variant == (byte)MemoryOperation.StoreConditional => value ^ 1,
            Op.Atomic when _waiting.Immediate == sizeof(int) => (ulong)(int)value,
            _ => value,
        };
        Pc = _pcAfterAccess;
    }

    public override CodeLine Decode(ReadOnlySpan<byte> line) => new RiscVCodeLine(line);

    public override void CopyRegisters(Span<ulong> words)
    {
        _registers[..RegisterFile.Discard].CopyTo(words);
        words[0] = 0;
        words[RegisterFile.Discard] = Fcsr;
        words[(RegisterFile.Discard + 1)..RegisterWords].Clear();
    }

    public override long RepeatsAlike(MemoryPort port, ulong address, int counter, int step)
    {
        if (counter >= RegisterFile.FirstFloat || BufferedBits(port, address) is not { } bits) return 0;
        Instruction done = Decoder.Decode(bits);
        bool first = done.Rs1 == counter, second = done.Rs2 == counter;
        if (!first && !second && done.Rd != counter) return long.MaxValue;

        // Signs change, and numbers wrap, only at multiples of 2^31. Otherwise a branch turns only as its operands meet.
        ulong StepsTo(ulong target) => (target - X[counter]) * (ulong)step;
        ulong steps = done.Op switch
        {
            Op.Addi or Op.Addiw when first && done.Rd == counter && done.Immediate == step => ulong.MaxValue,
            >= Op.Beq and <= Op.Bgeu => StepsTo(Register(first ? done.Rs2 : done.Rs1)),
            _ => 0,
        };
        return Math.Max(0, (long)Math.Min(steps, StepsTo(0) & int.MaxValue) - 2);
    }

    public override void AdvanceCounter(int counter, long amount) => X[counter] += (ulong)amount;

    public override string? Disassemble(MemoryPort port) =>
        BufferedBits(port, Pc & ~1UL) is { } bits ? Disassembler.Text(bits, Pc & ~1UL) : null;

    private static uint? BufferedBits(MemoryPort port, ulong address) =>
        BufferedHalfword(port, address) is not { } low ? null
        : Decoder.IsCompressed(low) ? low
        : low | BufferedHalfword(port, address + 2) << 16;

    private static uint? BufferedHalfword(MemoryPort port, ulong address)
    {
        ulong line = address & ~port.OffsetMask;
        BufferedLine buffered = port.CurrentAddress == line ? port.Current : port.Previous;
        return buffered.Address == line ? ((RiscVCodeLine)buffered.Code!).Halfword((int)(address - line)) : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref ulong Register(byte slot) => ref RegisterFile.Slot(ref _registers, slot);

    /// <returns>The register's old value.</returns>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private ulong AccessCsr(in Instruction instruction, MemoryPort port, long cycle, long retired)
    {
        var csr = (Csr)instruction.Immediate;
        if (csr >= Csr.Cycle)
        {
            port.CounterReads++;
            return (ulong)(csr == Csr.Cycle ? cycle : csr == Csr.Time ? cycle * port.Period / 1000 : retired);
        }

        (int shift, uint mask) = csr switch { Csr.Fflags => (0, 0x1Fu), Csr.Frm => (5, 0x07u), _ => (0, 0xFFu) };
        uint old = Fcsr >> shift & mask;
        uint operand = instruction.Op >= Op.Csrrwi ? instruction.Rs1 : (uint)Register(instruction.Rs1);
        uint updated = instruction.Op switch
        {
            Op.Csrrw or Op.Csrrwi => operand,
            Op.Csrrs or Op.Csrrsi => old | operand,
            _ => old & ~operand,
        };
        Fcsr = Fcsr & ~(mask << shift) | (updated & mask) << shift;
        return old;
    }
}
