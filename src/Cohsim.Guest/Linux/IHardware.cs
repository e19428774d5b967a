using Cohsim.Guest.Execution;

namespace Cohsim.Guest.Linux;

/// <summary>
/// The machine, as the kernel sees it. Cores run ahead of one another between multiples of a fixed quantum, so
/// members marked "at a boundary" may be used only within <see cref="IKernel.Boundary"/>.
/// </summary>
internal interface IHardware
{
    const int PageShift = 12;
    const int PageBytes = 1 << PageShift;

    IReadOnlyList<IProcessor> Processors { get; }

    /// <summary>Simulated picoseconds since the start.</summary>
    long Now { get; }

    /// <summary>What <c>/proc</c>, <c>/sys</c> and the auxiliary vector tell of the machine.</summary>
    HardwareFacts Facts { get; }

    /// <summary>Whether <see cref="LogSystemCall"/> is worth the cost of its text.</summary>
    bool LogsSystemCalls { get; }

    /// <summary>
    /// Asks for <see cref="IKernel.Boundary"/> at the first boundary that is after now and not before
    /// <paramref name="time"/>. Only the earliest open request is kept, so each boundary asks anew for the next.
    /// </summary>
    void RequestBoundary(long time);

    /// <summary>
    /// A frame that no cache has ever held, starting with <paramref name="contents"/> and zero after them.
    /// Throws a simulation error when the guest's memory is used up.
    /// </summary>
    /// <returns>Its physical address.</returns>
    ulong AllocateFrame(int toucher, ReadOnlySpan<byte> contents);

    /// <summary>At a boundary: gives up a frame. Its address is never used again, so no cache needs flushing.</summary>
    void FreeFrame(ulong frame);

    /// <summary>
    /// Counts other memory that the guest makes the host hold, or (if negative) release, against the same limit.
    /// </summary>
    void ChargeMemory(long bytes);

    /// <summary>At a boundary: resident pages were unmapped or lost rights, or all cores must fetch their code anew.</summary>
    void ForgetTranslations();

    /// <summary>At a boundary: the region of interest begins or ends.</summary>
    void MarkRegion(bool begin);

    /// <summary>At a boundary: the program ends, and its processors stop.</summary>
    /// <param name="status">The guest's exit status, or 128 + the signal that killed it.</param>
    /// <param name="fault">For a death by signal: the thread, the address and the function.</param>
    void Exit(int status, string? fault);

    /// <summary>Tells the user something once, such as the name of an unknown system call.</summary>
    void Notice(string text);

    void LogSystemCall(int processor, string text);
}

internal sealed record HardwareFacts(
    long Hertz, int LineBytes, long MemoryBytes, long Seed, CacheFacts L1I, CacheFacts L1D, CacheFacts L2);

internal readonly record struct CacheFacts(long Bytes, int Ways);

/// <summary>
/// One hardware thread. It starts idle. After it calls into the kernel it does nothing until told to
/// <see cref="Run"/>, <see cref="Idle"/> or access memory; the kernel may say so at once, or at a later boundary.
/// An idle processor may be put to work only at a boundary.
/// </summary>
internal interface IProcessor
{
    /// <summary>Runs a thread's code, with no reservation and an empty fetch buffer.</summary>
    void Run(Hart hart);

    /// <param name="synchronizing">Whether the time counts as synchronization, because its thread sleeps on a futex.</param>
    void Idle(bool synchronizing);

    /// <summary>
    /// At a boundary: asks for <see cref="IKernel.Interrupted"/> before the next instruction of guest code,
    /// whenever that is. The request stays until it has been served, even across a change of thread.
    /// </summary>
    void Interrupt();

    /// <summary>Reads physical memory within one page through the caches, then calls back. Never calls back at once.</summary>
    void Read(ulong physical, Memory<byte> bytes, Action done);

    /// <summary>As <see cref="Read"/>, writing.</summary>
    void Write(ulong physical, ReadOnlyMemory<byte> bytes, Action done);

    /// <summary>An atomic operation on an aligned 32-bit word, which calls back with the old value.</summary>
    void Atomic(ulong physical, MemoryOperation operation, uint value, uint expected, Action<uint> done);
}
