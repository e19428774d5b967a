using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Signals;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux.Reports;

/// <summary>Tells which signal a fault raises, and what to say if it kills the program.</summary>
internal sealed class FaultReport(GuestProcess process, Symbols symbols, Backtrace backtrace)
{
    private const int NotMapped = 1, NotAllowed = 2, Misaligned = 1, NoSuchPage = 2, IllegalOpcode = 1, Breakpoint = 1;

    /// <summary>Where a signal that is no fault came from.</summary>
    public static string Origin(SignalInfo info) => info switch
    {
        { Signal: Signal.SIGABRT } => "the program aborted",
        { Signal: Signal.SIGPIPE, Code: SignalInfo.FromUser } => "nothing reads the pipe that it wrote to, or it sent the signal itself",
        { Code: SignalInfo.FromKernel or SignalInfo.FromTimer } => "a timer expired",
        _ => "the program sent the signal itself",
    };

    public (SignalInfo Info, string Cause) Classify(GuestThread thread, KernelEntry entry)
    {
        if (entry.Reason == Stop.Breakpoint) return (SignalInfo.Raised(Signal.SIGTRAP, Breakpoint, thread.Hart.Pc), "a breakpoint or trap instruction");
        if (entry.Reason == Stop.IllegalInstruction)
            return (SignalInfo.Raised(Signal.SIGILL, IllegalOpcode, thread.Hart.Pc), "an illegal instruction, or one outside RV64GC");

        // Code is fetched by the line, but the fault is at the instruction.
        ulong address = entry.Needed == PageRights.Execute ? Math.Max(entry.Address, thread.Hart.Pc) : entry.Address;
        string access = entry.Needed.HasFlag(PageRights.Write) ? "a write to" : entry.Needed == PageRights.Execute ? "a jump to" : "a read of";
        (Signal signal, int code, string why) = process.Memory.Mappings.At(address) switch
        {
            _ when entry.Misaligned => (Signal.SIGBUS, Misaligned, "is atomic and not aligned"),
            null => (Signal.SIGSEGV, NotMapped, "is not mapped"),
            { } mapping when mapping.Rights.HasFlag(entry.Needed) => (Signal.SIGBUS, NoSuchPage, $"lies past the end of {mapping.Name}"),
            _ => (Signal.SIGSEGV, NotAllowed, "the page's protection forbids"),
        };
        ulong stack = process.Abi.StackPointer(thread.Hart);
        bool overflow = signal == Signal.SIGSEGV && address >= stack && process.Memory.Mappings.At(stack)?.Rights.HasFlag(PageRights.Write) != true;
        return (SignalInfo.Raised(signal, code, address), $"{access} {symbols.Describe(address)}, which {why}{(overflow ? " (a stack overflow)" : "")}");
    }

    public async KernelTask<string> Describe(GuestThread thread, Signal signal, string cause) =>
        $"{ThreadReport.Title(thread)} was killed by {signal.Name} at pc {symbols.Describe(thread.Hart.Pc)}: {cause}"
        + await backtrace.Describe(thread);
}
