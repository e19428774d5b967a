using System.Numerics;

namespace Cohsim.Guest.Linux.Signals;

/// <summary>Linux's signals. The real-time ones, from 32 to 64, have no names.</summary>
internal enum Signal
{
    None,
    SIGHUP, SIGINT, SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGKILL, SIGUSR1, SIGSEGV, SIGUSR2, SIGPIPE, SIGALRM,
    SIGTERM, SIGSTKFLT, SIGCHLD, SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGXCPU, SIGXFSZ, SIGVTALRM, SIGPROF,
    SIGWINCH, SIGIO, SIGPWR, SIGSYS,
}

internal static class SignalFacts
{
    public const int Count = 64;

    /// <summary>The signals that cannot be caught, blocked or ignored.</summary>
    public static readonly ulong Unblockable = Signal.SIGKILL.Bit | Signal.SIGSTOP.Bit;

    extension(Signal signal)
    {
        public bool Exists => (int)signal is >= 1 and <= Count;

        /// <summary>Its bit in a set of signals.</summary>
        public ulong Bit => 1UL << ((int)signal - 1);

        /// <summary>Whether each sending is queued, rather than merged with one that is pending.</summary>
        public bool IsRealTime => signal > Signal.SIGSYS;

        public bool IsIgnoredByDefault => signal is Signal.SIGCHLD or Signal.SIGCONT or Signal.SIGURG or Signal.SIGWINCH;

        public bool StopsByDefault => signal is >= Signal.SIGSTOP and <= Signal.SIGTTOU;

        public string Name => signal.IsRealTime ? $"signal {(int)signal}" : signal.ToString();
    }

    /// <summary>The lowest signal of a set that is not empty.</summary>
    public static Signal First(ulong set) => (Signal)(BitOperations.TrailingZeroCount(set) + 1);
}

/// <summary>The part of the guest's <c>siginfo_t</c> that is ever set.</summary>
/// <param name="Signal">The signal.</param>
/// <param name="Error"><c>si_errno</c>.</param>
/// <param name="Code"><c>si_code</c>.</param>
/// <param name="Padding">Unused.</param>
/// <param name="Source">A fault's address, the sender's process and user ids, or a timer's id and overrun.</param>
/// <param name="Value"><c>si_value</c>.</param>
internal readonly record struct SignalInfo(Signal Signal, int Error, int Code, int Padding, ulong Source, ulong Value)
{
    public const int GuestBytes = 128;
    public const int FromUser = 0, FromTimer = -2, FromThreadKill = -6, FromKernel = 0x80;

    /// <summary>A signal that the process sent itself.</summary>
    public static SignalInfo Sent(Signal signal, int code) =>
        new(signal, 0, code, 0, IProcessFacts.ProcessId | ((ulong)IProcessFacts.UserId << 32), 0);

    public static SignalInfo Raised(Signal signal, int code, ulong address = 0) => new(signal, 0, code, 0, address, 0);
}

/// <summary>The kernel's <c>struct sigaction</c>.</summary>
internal readonly record struct SignalAction(ulong Handler, ulong Flags, ulong Mask)
{
    public const ulong Default = 0, Ignore = 1;
    public const ulong OnStack = 0x800_0000, Restart = 0x1000_0000, NoDefer = 0x4000_0000, ResetHandler = 0x8000_0000;

    /// <summary>Linux drops other flags, so that a program can tell which it has.</summary>
    public const ulong KnownFlags = 0x807 | OnStack | Restart | NoDefer | ResetHandler;

    public bool Has(ulong flag) => (Flags & flag) != 0;
}

/// <summary>The guest's <c>stack_t</c>: the alternate stack for signal handlers. The default is none.</summary>
internal readonly record struct SignalStack(ulong Base, uint Flags, uint Padding, ulong Size)
{
    public const uint InUse = 1, Disabled = 2, DisarmsItself = 1u << 31;
    public const ulong SmallestSize = 2048;

    public bool Holds(ulong stackPointer) => (Flags & DisarmsItself) == 0 && stackPointer > Base && stackPointer - Base <= Size;

    /// <summary>The stack as <c>sigaltstack</c> reports it to a thread with this stack pointer.</summary>
    public SignalStack SeenFrom(ulong stackPointer) =>
        this with { Flags = Size == 0 ? Disabled : Holds(stackPointer) ? InUse : Flags };
}
