using System.Buffers.Binary;
using Cohsim.Guest.Execution;
using Cohsim.Machines.Coherence;
using static Cohsim.Guest.Execution.MemoryOperation;

namespace Cohsim.Machines.Caches;

internal enum AccessPhase : byte
{
    /// <summary>Not started, or finished.</summary>
    None,

    /// <summary>Waiting for a buffer or a slot, for other work on its line, or for the protocol to take it on.</summary>
    Blocked,

    /// <summary>The protocol is getting the line.</summary>
    Asked,

    /// <summary>Performed; the client has yet to hear.</summary>
    Done,
}

/// <summary>Bytes of one line, and what to do to them. A client owns a few of these and uses them again and again.</summary>
internal sealed class Access(int lineBytes)
{
    // How far the cache has got with it.
    public AccessPhase Phase;
    public Miss Miss;
    public bool TimedOut;
    public int Row;
    public long Line, StartCycle, ReadyCycle;

    public MemoryOperation Operation { get; private set; }

    /// <summary>A physical address.</summary>
    public ulong Address { get; private set; }

    public int Size { get; private set; }

    /// <summary>What an access of up to 8 bytes writes or combines, in the low bytes.</summary>
    public ulong Operand { get; private set; }

    /// <summary>Whether a miss is to cost nothing; see <see cref="Idealisation"/>. <see cref="Set"/> clears it.</summary>
    public bool IsIdeal { get; set; }

    /// <summary>The address of the instruction that makes it, for predictors; 0 if the client does not say.</summary>
    public ulong Instruction { get; set; }

    /// <summary>What a compare-and-swap expects.</summary>
    public ulong Expected { get; set; }

    /// <summary>What an access of up to 8 bytes read; for a store-conditional, 1 if it stored.</summary>
    public ulong Result { get; set; }

    /// <summary>What a longer load read, or a longer store writes, from index 0.</summary>
    public byte[] Block { get; } = new byte[lineBytes];

    /// <summary>Whether it needs the line for writing. A load-reserved does, so that its store will not have to ask.</summary>
    public bool Writes => Operation >= Store;

    public static ulong ReadNumber(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length == 8) return BinaryPrimitives.ReadUInt64LittleEndian(bytes);
        if (bytes.Length == 4) return BinaryPrimitives.ReadUInt32LittleEndian(bytes);
        ulong number = 0;
        for (int at = 0; at < bytes.Length; at++) number |= (ulong)bytes[at] << (8 * at);
        return number;
    }

    public static void WriteNumber(Span<byte> bytes, ulong number)
    {
        if (bytes.Length == 8) BinaryPrimitives.WriteUInt64LittleEndian(bytes, number);
        else if (bytes.Length == 4) BinaryPrimitives.WriteUInt32LittleEndian(bytes, (uint)number);
        else for (int at = 0; at < bytes.Length; at++) bytes[at] = (byte)(number >> (8 * at));
    }

    public void Set(MemoryOperation operation, ulong address, int size, ulong operand = 0) =>
        (Operation, Address, Size, Operand, IsIdeal) = (operation, address, size, operand, false);

    /// <summary>Reads and writes the bytes addressed. A store-conditional gets here only if it succeeds.</summary>
    public void Perform(Span<byte> bytes)
    {
        if (bytes.Length > 8)
        {
            if (Operation == Store) Block.AsSpan(0, Size).CopyTo(bytes);
            else bytes.CopyTo(Block);
        }
        else if (Operation is Load or LoadReserved)
        {
            Result = ReadNumber(bytes);
        }
        else if (Operation is Store or StoreConditional)
        {
            WriteNumber(bytes, Operand);
            Result = 1;
        }
        else
        {
            Result = ReadNumber(bytes);
            WriteNumber(bytes, Combine(Result));
        }
    }

    private ulong Combine(ulong old)
    {
        // Shifting both to the top of the word lets one comparison serve every width.
        int spare = 64 - (8 * Size);
        return Operation switch
        {
            Swap => Operand,
            Add => old + Operand,
            And => old & Operand,
            Or => old | Operand,
            Xor => old ^ Operand,
            Min => (long)(old << spare) < (long)(Operand << spare) ? old : Operand,
            Max => (long)(old << spare) > (long)(Operand << spare) ? old : Operand,
            MinUnsigned => old << spare < Operand << spare ? old : Operand,
            MaxUnsigned => old << spare > Operand << spare ? old : Operand,
            CompareAndSwap => old << spare == Expected << spare ? Operand : old,
            _ => throw new InvalidOperationException($"{Operation} is not an atomic operation."),
        };
    }
}
