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
        { Signal: Signal.SIGPIPE, Code: SignalInfo.FromUser } => "it wrote to a pipe that nothing reads, or sent the signal",
        { Code: SignalInfo.FromKernel or SignalInfo.FromTimer } => "a timer expired",
        _ => "the program sent the signal itself",
    };

    public (SignalInfo Info, string Cause) Classify(GuestThread thread, KernelEntry entry)
    {
        if (entry.Reason == Stop.Breakpoint)
            return (SignalInfo.Raised(Signal.SIGTRAP, Breakpoint, thread.Hart.Pc), "a breakpoint or trap instruction");
        if (entry.Reason == Stop.IllegalInstruction)
            return (SignalInfo.Raised(Signal.SIGILL, IllegalOpcode, thread.Hart.Pc), "an instruction that is not RV64GC");

        // Code is fetched by the line, but the fault is at the instruction.
        ulong address = entry.Needed == PageRights.Execute ? Math.Max(entry.Address, thread.Hart.Pc) : entry.Address;
        string access =
            entry.Needed switch { PageRights.Read => "a read of", PageRights.Execute => "a jump to", _ => "a write to" };
        (Signal signal, int code, string why) = process.Memory.Mappings.At(address) switch
        {
            _ when entry.Misaligned => (Signal.SIGBUS, Misaligned, "is atomic and not aligned"),
            null => (Signal.SIGSEGV, NotMapped, "is not mapped"),
            { } file when file.Rights.HasFlag(entry.Needed) => (Signal.SIGBUS, NoSuchPage, $"lies past the end of {file.Name}"),
            _ => (Signal.SIGSEGV, NotAllowed, "the page's protection forbids"),
        };
        ulong stack = process.Abi.StackPointer(thread.Hart);
        bool hasStack = process.Memory.Mappings.At(stack)?.Rights.HasFlag(PageRights.Write) == true;
        if (signal == Signal.SIGSEGV && address >= stack && !hasStack) why += " (a stack overflow)";
        return (SignalInfo.Raised(signal, code, address), $"{access} {symbols.Describe(address)}, which {why}");
    }

    public async KernelTask<string> Describe(GuestThread thread, Signal signal, string cause) =>
        $"{ThreadReport.Title(thread)} was killed by {signal.Name} at pc {symbols.Describe(thread.Hart.Pc)}: {cause}"
        + await backtrace.Describe(thread);
}
