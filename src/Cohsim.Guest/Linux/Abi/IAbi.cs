using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Signals;

namespace Cohsim.Guest.Linux.Abi;

/// <summary>
/// What Linux does differently on each architecture: the use of registers, the numbers of calls, signal frames.
/// </summary>
internal interface IAbi
{
    /// <summary>The machine's name in <c>uname</c>.</summary>
    string Machine { get; }

    /// <summary><c>AT_HWCAP</c>.</summary>
    ulong Capabilities { get; }

    /// <summary>The name of the call with each number; null where Linux has none.</summary>
    IReadOnlyList<string?> CallNames { get; }

    /// <summary>The instructions to which a signal handler returns.</summary>
    ReadOnlySpan<byte> SignalReturnCode { get; }

    int SignalFrameBytes { get; }

    Hart FirstHart(ulong entry, ulong stack);

    /// <summary>The registers of a thread that a call of <c>clone</c> makes; null keeps the parent's value.</summary>
    Hart CloneHart(Hart parent, ulong? stack, ulong? threadPointer);

    ulong StackPointer(Hart hart);

    ulong ReturnAddress(Hart hart);

    /// <summary>Whether four bytes of code end with an instruction that calls a function.</summary>
    bool EndsWithCall(uint code);

    /// <summary>Copies a call's arguments, and steps over its instruction.</summary>
    /// <returns>The call's number.</returns>
    ulong BeginCall(Hart hart, Span<ulong> arguments);

    void FinishCall(Hart hart, long result);

    /// <summary>Steps back to the instruction of a call that has begun and not finished.</summary>
    void RestartCall(Hart hart);

    void SaveSignalFrame(Hart hart, Span<byte> frame, in SignalInfo info, ulong mask, in SignalStack stack);

    /// <summary>Calls a handler, on a frame that has been written to the guest's stack.</summary>
    void EnterHandler(Hart hart, int signal, ulong handler, ulong frame, ulong returnAddress);

    (ulong Mask, SignalStack Stack) RestoreSignalFrame(Hart hart, ReadOnlySpan<byte> frame);
}
