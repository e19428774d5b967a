using System.Runtime.CompilerServices;
using Cohsim.Guest.Execution;
using Cohsim.Guest.FloatingPoint;

namespace Cohsim.Guest.RiscV;

internal sealed partial class RiscVHart
{
    /// <remarks>
    /// One method with jumps in place of calls, so that its state stays in host registers. The port's current line
    /// is always the one that the instruction's offset counts from. Instructions are counted on the way out, as
    /// the cycles that were not the delay of a hit.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Stop Run(MemoryPort port)
    {
        long cycle = port.Cycle;
        ulong pc = Pc & ~1UL;
        Stop stop;
        _registers[0] = 0;

    Fetch:
        stop = Stop.Paused;
        if (cycle >= port.Limit) goto Leave;
        ulong line = pc & ~port.OffsetMask;
        if (!port.TryFetch(line, cycle))
        {
            stop = port.CannotFetch(line, cycle);
            goto Leave;
        }

        ref Instruction at = ref ((RiscVCodeLine)port.CurrentCode!).At((int)(pc & port.OffsetMask));

    Execute:
        ulong a = Register(at.Rs1), b = Register(at.Rs2), result;
        switch (at.Op)
        {
            case Op.Lui: result = (ulong)at.Immediate; break;
            case Op.Auipc: result = AddressOf(in at, port) + (ulong)at.Immediate; break;

            case Op.Addi: result = a + (ulong)at.Immediate; break;
            case Op.Slti: result = (long)a < at.Immediate ? 1u : 0u; break;
            case Op.Sltiu: result = a < (ulong)at.Immediate ? 1u : 0u; break;
            case Op.Xori: result = a ^ (ulong)at.Immediate; break;
            case Op.Ori: result = a | (ulong)(long)at.Immediate; break;
            case Op.Andi: result = a & (ulong)at.Immediate; break;
            case Op.Slli: result = a << at.Immediate; break;
            case Op.Srli: result = a >> at.Immediate; break;
            case Op.Srai: result = (ulong)((long)a >> at.Immediate); break;
            case Op.Addiw: result = (ulong)(int)(a + (ulong)at.Immediate); break;
            case Op.Slliw: result = (ulong)((int)a << at.Immediate); break;
            case Op.Srliw: result = (ulong)((int)a >>> at.Immediate); break;
            case Op.Sraiw: result = (ulong)((int)a >> at.Immediate); break;

            case Op.Add: result = a + b; break;
            case Op.Sub: result = a - b; break;
            case Op.Slt: result = (long)a < (long)b ? 1u : 0u; break;
            case Op.Sltu: result = a < b ? 1u : 0u; break;
            case Op.Xor: result = a ^ b; break;
            case Op.Or: result = a | b; break;
            case Op.And: result = a & b; break;
            case Op.Sll: result = a << (int)b; break;
            case Op.Srl: result = a >> (int)b; break;
            case Op.Sra: result = (ulong)((long)a >> (int)b); break;
            case Op.Addw: result = (ulong)(int)(a + b); break;
            case Op.Subw: result = (ulong)(int)(a - b); break;
            case Op.Sllw: result = (ulong)((int)a << (int)b); break;
            case Op.Srlw: result = (ulong)((int)a >>> (int)b); break;
            case Op.Sraw: result = (ulong)((int)a >> (int)b); break;

            // Division by zero and overflow do not trap, as they would on the host.
            case Op.Mul: result = a * b; break;
            case Op.Mulh: result = HighProduct(a, (long)a < 0, b, (long)b < 0); break;
            case Op.Mulhsu: result = HighProduct(a, (long)a < 0, b, false); break;
            case Op.Mulhu: result = HighProduct(a, false, b, false); break;
            case Op.Div: result = b == 0 ? ulong.MaxValue : (long)b == -1 ? 0 - a : (ulong)((long)a / (long)b); break;
            case Op.Divu: result = b == 0 ? ulong.MaxValue : a / b; break;
            case Op.Rem: result = b == 0 ? a : (long)b == -1 ? 0 : (ulong)((long)a % (long)b); break;
            case Op.Remu: result = b == 0 ? a : a % b; break;
            case Op.Mulw: result = (ulong)(int)(a * b); break;
            case Op.Divw: result = (ulong)((int)b == 0 ? -1 : (int)b == -1 ? -(int)a : (int)a / (int)b); break;
            case Op.Divuw: result = (ulong)((uint)b == 0 ? -1 : (int)((uint)a / (uint)b)); break;
            case Op.Remw: result = (ulong)((int)b == 0 ? (int)a : (int)b == -1 ? 0 : (int)a % (int)b); break;
            case Op.Remuw: result = (ulong)((uint)b == 0 ? (int)a : (int)((uint)a % (uint)b)); break;

            case Op.Beq: if (a == b) goto Branch; goto Next;
            case Op.Bne: if (a != b) goto Branch; goto Next;
            case Op.Blt: if ((long)a < (long)b) goto Branch; goto Next;
            case Op.Bge: if ((long)a >= (long)b) goto Branch; goto Next;
            case Op.Bltu: if (a < b) goto Branch; goto Next;
            case Op.Bgeu: if (a >= b) goto Branch; goto Next;
            case Op.Jal:
                Register(at.Rd) = AddressAfter(ref at, port);
                goto Branch;
            case Op.Jalr:
                Register(at.Rd) = AddressAfter(ref at, port);
                pc = (a + (ulong)at.Immediate) & ~1UL;
                cycle++;
                goto Fetch;

            case Op.Lb: if (TryLoad<sbyte>(port, a, in at, cycle, out result)) goto Loaded; goto Miss;
            case Op.Lh: if (TryLoad<short>(port, a, in at, cycle, out result)) goto Loaded; goto Miss;
            case Op.Lw: if (TryLoad<int>(port, a, in at, cycle, out result)) goto Loaded; goto Miss;
            case Op.Ld or Op.Fld: if (TryLoad<ulong>(port, a, in at, cycle, out result)) goto Loaded; goto Miss;
            case Op.Lbu: if (TryLoad<byte>(port, a, in at, cycle, out result)) goto Loaded; goto Miss;
            case Op.Lhu: if (TryLoad<ushort>(port, a, in at, cycle, out result)) goto Loaded; goto Miss;
            case Op.Lwu: if (TryLoad<uint>(port, a, in at, cycle, out result)) goto Loaded; goto Miss;
            case Op.Flw:
                if (!TryLoad<uint>(port, a, in at, cycle, out result)) goto Miss;
                result |= RegisterFile.NaNBox;
                goto Loaded;
            case Op.Sb: if (TryStore(port, a, in at, cycle, (byte)b)) goto Hit; goto Miss;
            case Op.Sh: if (TryStore(port, a, in at, cycle, (ushort)b)) goto Hit; goto Miss;
            case Op.Sw or Op.Fsw: if (TryStore(port, a, in at, cycle, (uint)b)) goto Hit; goto Miss;
            case Op.Sd or Op.Fsd: if (TryStore(port, a, in at, cycle, b)) goto Hit; goto Miss;
            case Op.Atomic: goto Miss;

            case Op.FaddD: if (HostFloat<Binary64>.TryAdd(a, b, ref _status, out result)) break; goto case Op.FloatD;
            case Op.FsubD:
                if (HostFloat<Binary64>.TryAdd(a, b ^ 1UL << 63, ref _status, out result)) break;
                goto case Op.FloatD;
            case Op.FmulD: if (HostFloat<Binary64>.TryMultiply(a, b, ref _status, out result)) break; goto case Op.FloatD;
            case Op.FloatD: if (FloatUnit<Binary64>.Execute(in at, ref _registers, ref _status)) goto Next; goto default;
            case Op.FloatS: if (FloatUnit<Binary32>.Execute(in at, ref _registers, ref _status)) goto Next; goto default;

            case Op.Csrrw or Op.Csrrs or Op.Csrrc or Op.Csrrwi or Op.Csrrsi or Op.Csrrci:
                result = AccessCsr(in at, port, cycle, port.Instructions + (cycle - port.Cycle));
                break;

            // With no store buffered, every earlier access has ended and there is nothing to order.
            case Op.Fence: if (port.StoresAreBuffered) goto Miss; goto Next;
            case Op.FenceI:
                if (port.StoresAreBuffered) goto Miss;
                pc = AddressAfter(ref at, port);
                port.EmptyFetchBuffer();
                cycle++;
                goto Fetch;

            case Op.EndOfRun:
                pc = AddressOf(in at, port);
                goto Fetch;
            case Op.FirstHalf:
                line = AddressOf(in at, port) + 2;
                if (!port.TryFetch(line, cycle))
                {
                    stop = port.CannotFetch(line, cycle);
                    goto StopHere;
                }

                at = ref ((RiscVCodeLine)port.CurrentCode!).Completing(at.Immediate);
                goto Execute;

            case Op.Ecall: stop = Stop.SystemCall; goto StopHere;
            case Op.Ebreak: stop = Stop.Breakpoint; goto StopHere;
            default: stop = Stop.IllegalInstruction; goto StopHere;
        }

        Register(at.Rd) = result;
    Next:
        at = ref Unsafe.Add(ref at, 1);
        if (++cycle < port.Limit) goto Execute;
        stop = Stop.Paused;
        goto StopHere;

    Loaded:
        Register(at.Rd) = result;
    Hit:
        cycle += port.HitDelay;
        port.Cycle += port.HitDelay;
        goto Next;

    Branch:
        pc = AddressOf(in at, port) + (ulong)at.Immediate;
        cycle++;
        goto Fetch;

    Miss:
        stop = cycle >= port.Horizon ? Stop.Paused : RequestAccess(ref at, port);
    StopHere:
        pc = AddressOf(in at, port);
    Leave:
        Pc = pc;
        port.Instructions += cycle - port.Cycle;
        port.Cycle = cycle;
        return stop;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong AddressOf(in Instruction instruction, MemoryPort port) =>
        port.CurrentAddress + (ulong)instruction.Offset;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong AddressAfter(ref Instruction instruction, MemoryPort port) =>
        AddressOf(in Unsafe.Add(ref instruction, 1), port);

    /// <summary>The upper half of a product. A negative factor is 2^64 less than its bits read unsigned.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ulong HighProduct(ulong a, bool aNegative, ulong b, bool bNegative) =>
        Math.BigMul(a, b, out _) - (aNegative ? b : 0) - (bNegative ? a : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryLoad<T>(MemoryPort port, ulong origin, in Instruction at, long cycle, out ulong value)
        where T : unmanaged
    {
        value = 0;
        if (cycle >= port.InlineUntil) return false;
        ref byte bytes = ref port.TryRead(origin + (ulong)at.Immediate, Unsafe.SizeOf<T>(), cycle);
        if (Unsafe.IsNullRef(ref bytes)) return false;
        value = typeof(T) == typeof(sbyte) ? (ulong)(sbyte)bytes
            : typeof(T) == typeof(byte) ? bytes
            : typeof(T) == typeof(short) ? (ulong)Unsafe.ReadUnaligned<short>(ref bytes)
            : typeof(T) == typeof(ushort) ? Unsafe.ReadUnaligned<ushort>(ref bytes)
            : typeof(T) == typeof(int) ? (ulong)Unsafe.ReadUnaligned<int>(ref bytes)
            : typeof(T) == typeof(uint) ? Unsafe.ReadUnaligned<uint>(ref bytes)
            : Unsafe.ReadUnaligned<ulong>(ref bytes);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryStore<T>(MemoryPort port, ulong origin, in Instruction at, long cycle, T value)
        where T : unmanaged
    {
        if (cycle >= port.InlineUntil) return false;
        ref byte bytes = ref port.TryWrite(origin + (ulong)at.Immediate, Unsafe.SizeOf<T>(), cycle);
        if (Unsafe.IsNullRef(ref bytes)) return false;
        Unsafe.WriteUnaligned(ref bytes, value);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Stop RequestAccess(ref Instruction instruction, MemoryPort port)
    {
        _waiting = instruction;
        _pcAfterAccess = AddressAfter(ref instruction, port);
        ulong address = Register(instruction.Rs1), value = Register(instruction.Rs2);
        if (instruction.Op == Op.Atomic)
        {
            port.Request = new(
                (MemoryOperation)instruction.Variant, address, instruction.Immediate, value, (Ordering)instruction.Rs3);
            return Stop.Access;
        }

        if (instruction.Op is Op.Fence or Op.FenceI)
        {
            port.Request = new(MemoryOperation.Fence, 0, 0, 0, (Ordering)instruction.Variant);
            return Stop.Access;
        }

        int size = instruction.Op switch
        {
            Op.Lb or Op.Lbu or Op.Sb => 1,
            Op.Lh or Op.Lhu or Op.Sh => 2,
            Op.Lw or Op.Lwu or Op.Flw or Op.Sw or Op.Fsw => 4,
            _ => 8,
        };
        MemoryOperation operation = instruction.Op >= Op.Sb ? MemoryOperation.Store : MemoryOperation.Load;
        port.Request = new(operation, address + (ulong)instruction.Immediate, size, value);
        return Stop.Access;
    }
}
