namespace Cohsim.Guest.Execution;

/// <summary>Why a hart handed control back to its core.</summary>
internal enum Stop
{
    /// <summary>The next instruction must wait for the port's limit or horizon to move.</summary>
    Paused,

    /// <summary>The next instruction needs the line of code at <see cref="MemoryPort.Request"/>'s address.</summary>
    Fetch,

    /// <summary>The next instruction makes <see cref="MemoryPort.Request"/>; <see cref="Hart.Retire"/> ends it.</summary>
    Access,

    /// <summary>The next instruction is a system call.</summary>
    SystemCall,

    /// <summary>The next instruction is a breakpoint.</summary>
    Breakpoint,

    /// <summary>The next instruction does not exist, or may not be used so.</summary>
    IllegalInstruction,
}

/// <summary>The registers of one guest thread, and the instruction set that works on them.</summary>
internal abstract class Hart
{
    /// <summary>Room that <see cref="CopyRegisters"/> needs.</summary>
    public const int RegisterWords = 66;

    /// <summary>The address of the next instruction.</summary>
    public ulong Pc { get; set; }

    /// <summary>
    /// Executes instructions, advancing the port's cycle and counters, until one cannot be finished through the
    /// port. That one has had no effect and is not counted, so running again tries it again.
    /// </summary>
    public abstract Stop Run(MemoryPort port);

    /// <summary>
    /// Ends the instruction that stopped with <see cref="Stop.Access"/>. The core counts it and its cycles.
    /// </summary>
    /// <param name="value">The bytes read, zero-extended; for a store-conditional, 1 if it stored and 0 if not.</param>
    public abstract void Retire(ulong value);

    /// <summary>
    /// Makes a line of code ready to run. The result serves every hart of this instruction set, at any address.
    /// </summary>
    public abstract CodeLine Decode(ReadOnlySpan<byte> line);

    /// <summary>Copies all architectural state but the program counter, so that a core can tell a spin from work.</summary>
    public abstract void CopyRegisters(Span<ulong> words);

    /// <summary>
    /// How many more times the instruction that just ran at an address would act alike, but for the count itself, if one
    /// register went on counting by a step of 1 or -1 each time and nothing else changed. Zero if that cannot be told.
    /// </summary>
    /// <param name="port">Its fetch buffer holds the instruction.</param>
    /// <param name="address">Where the instruction stands.</param>
    /// <param name="counter">The register, as numbered by <see cref="CopyRegisters"/>.</param>
    /// <param name="step">What is added to it each time.</param>
    public abstract long RepeatsAlike(MemoryPort port, ulong address, int counter, int step);

    /// <summary>Adds to a register for which <see cref="RepeatsAlike"/> has vouched.</summary>
    public abstract void AdvanceCounter(int counter, long amount);

    /// <summary>The next instruction in assembly language, or null if it is not wholly in the port's fetch buffer.</summary>
    public abstract string? Disassemble(MemoryPort port);
}

/// <summary>The bytes of one cache line of code, which never change, and whatever an instruction set made of them.</summary>
internal abstract class CodeLine(ReadOnlySpan<byte> bytes)
{
    public byte[] Bytes { get; } = bytes.ToArray();
}
