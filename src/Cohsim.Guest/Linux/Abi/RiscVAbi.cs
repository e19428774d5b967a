using System.Runtime.InteropServices;
using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Signals;
using Cohsim.Guest.RiscV;

namespace Cohsim.Guest.Linux.Abi;

/// <summary>Linux on RV64.</summary>
internal sealed class RiscVAbi : IAbi
{
    private const int Ra = 1, Sp = 2, Tp = 4, A0 = 10, A1 = 11, A2 = 12, A7 = 17;
    private const int EcallBytes = 4;

    // A signal frame is a siginfo_t and a ucontext_t, whose floating-point part has room for the Q extension.
    private const int ContextAt = SignalInfo.GuestBytes, StackAt = ContextAt + 16, MaskAt = ContextAt + 40;
    private const int IntegersAt = ContextAt + 176, FloatsAt = IntegersAt + 256, FcsrAt = FloatsAt + 256;

    public string Machine => "riscv64";

    public ulong Capabilities { get; } = "imafdc".Aggregate(0UL, (bits, letter) => bits | (1UL << (letter - 'a')));

    public IReadOnlyList<string?> CallNames => RiscVCallNames.ByNumber;

    /// <summary><c>li a7, 139; ecall</c>, uncompressed: libgcc's unwinder knows a signal frame by these very bytes.</summary>
    public ReadOnlySpan<byte> SignalReturnCode => [0x93, 0x08, 0xB0, 0x08, 0x73, 0x00, 0x00, 0x00];

    public int SignalFrameBytes => FloatsAt + 528;

    public Hart FirstHart(ulong entry, ulong stack)
    {
        RiscVHart hart = new() { Pc = entry };
        hart.X[Sp] = stack;
        return hart;
    }

    public Hart CloneHart(Hart parent, ulong? stack, ulong? threadPointer)
    {
        RiscVHart child = ((RiscVHart)parent).Clone();
        child.X[A0] = 0;
        child.X[Sp] = stack ?? child.X[Sp];
        child.X[Tp] = threadPointer ?? child.X[Tp];
        return child;
    }

    public ulong StackPointer(Hart hart) => X(hart)[Sp];

    public ulong ReturnAddress(Hart hart) => X(hart)[Ra];

    // jal ra, jalr ra, or c.jalr in the upper half.
    public bool EndsWithCall(uint code) =>
        (code & 0xFFF) == 0x0EF || (code & 0x7FFF) == 0x00E7 || (code >> 16 & 0xF07F) == 0x9002;

    public ulong BeginCall(Hart hart, Span<ulong> arguments)
    {
        X(hart).Slice(A0, arguments.Length).CopyTo(arguments);
        hart.Pc += EcallBytes;
        return X(hart)[A7];
    }

    public void FinishCall(Hart hart, long result) => X(hart)[A0] = (ulong)result;

    public void RestartCall(Hart hart) => hart.Pc -= EcallBytes;

    public void SaveSignalFrame(Hart hart, Span<byte> frame, in SignalInfo info, ulong mask, in SignalStack stack)
    {
        RiscVHart registers = (RiscVHart)hart;
        MemoryMarshal.Write(frame, in info);
        MemoryMarshal.Write(frame[StackAt..], in stack);
        MemoryMarshal.Write(frame[MaskAt..], in mask);
        MemoryMarshal.AsBytes(registers.X[..32]).CopyTo(frame[IntegersAt..]);
        MemoryMarshal.Write(frame[IntegersAt..], hart.Pc);   // in the place of x0
        MemoryMarshal.AsBytes(registers.F[..32]).CopyTo(frame[FloatsAt..]);
        MemoryMarshal.Write(frame[FcsrAt..], registers.Fcsr);
    }

    public void EnterHandler(Hart hart, int signal, ulong handler, ulong frame, ulong returnAddress)
    {
        Span<ulong> x = X(hart);
        (x[A0], x[A1], x[A2]) = ((ulong)signal, frame, frame + ContextAt);
        (x[Sp], x[Ra], hart.Pc) = (frame, returnAddress, handler & ~1UL);
    }

    public (ulong Mask, SignalStack Stack) RestoreSignalFrame(Hart hart, ReadOnlySpan<byte> frame)
    {
        RiscVHart registers = (RiscVHart)hart;
        hart.Pc = MemoryMarshal.Read<ulong>(frame[IntegersAt..]) & ~1UL;
        frame[(IntegersAt + sizeof(ulong))..FloatsAt].CopyTo(MemoryMarshal.AsBytes(registers.X[1..]));
        frame[FloatsAt..FcsrAt].CopyTo(MemoryMarshal.AsBytes(registers.F));
        registers.Fcsr = frame[FcsrAt];
        return (MemoryMarshal.Read<ulong>(frame[MaskAt..]), MemoryMarshal.Read<SignalStack>(frame[StackAt..]));
    }

    private static Span<ulong> X(Hart hart) => ((RiscVHart)hart).X;
}
