using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Abi;
using Cohsim.Guest.Linux.Files;
using Cohsim.Guest.Linux.Futexes;
using Cohsim.Guest.Linux.Loading;
using Cohsim.Guest.Linux.Memory;
using Cohsim.Guest.Linux.Reports;
using Cohsim.Guest.Linux.Signals;
using Cohsim.Guest.Linux.Threads;
using Cohsim.Guest.Linux.Time;

namespace Cohsim.Guest.Linux;

/// <summary>Linux for one process: puts the parts together and passes the machine's calls on to them.</summary>
internal sealed class Kernel : IKernel, IDisposable
{
    private readonly GuestProcess _process;
    private readonly AddressSpace _memory;
    private readonly Scheduler _scheduler;
    private readonly FileCalls _files;
    private readonly Timers _timers;
    private readonly Symbols _symbols;
    private readonly ThreadReport _report;
    private Action? _start;

    /// <exception cref="Engine.InputException">The program cannot be run.</exception>
    public Kernel(GuestProgram program, IHardware hardware, long timeSlicePicoseconds)
    {
        RiscVAbi abi = new();
        _process = new(hardware, abi, timeSlicePicoseconds);
        (_memory, _scheduler, _timers) = (_process.Memory, _process.Scheduler, new(_process));
        _files = new(program, hardware, _process);
        LoadedProgram loaded;
        InitialStack stack;
        try
        {
            loaded = new ProgramLoader(_memory, abi).Load(program, _files.ReadAllBytes);
            stack = new(program, loaded, hardware.Facts, abi);
        }
        catch
        {
            Dispose();
            throw;
        }

        _symbols = new(_memory, loaded);
        Backtrace backtrace = new(_process, _symbols);
        _report = new(_process, _symbols, backtrace);
        SharedFiles sharedFiles = new(_memory, _files.Mappable);
        ProcessExit exit = new(_process, sharedFiles);
        SignalDelivery delivery = new(_process, exit, new(_process, _symbols, backtrace), loaded.SignalReturn);
        SystemCallTable table = new();
        ThreadLoop loop = new(_process, new(table, abi, hardware), delivery);
        FutexCalls futexes = new(_process);

        _files.Register(table);
        sharedFiles.Surround(table);
        new MappingCalls(_process, sharedFiles, _files.Mappable, heap: Page.Ceiling(loaded.Program.End)).Register(table);
        new ResidencyCalls(_memory, sharedFiles, hardware).Register(table);
        new ThreadCalls(_process, loop, futexes, exit).Register(table);
        new SchedulingCalls(_process).Register(table);
        futexes.Register(table);
        new SignalCalls(_process, delivery).Register(table);
        new ClockCalls(_process, _timers).Register(table);
        new TimerCalls(_process, _timers).Register(table);
        new SystemFactCalls(_process).Register(table);
        IdentityCalls.Register(table);

        _start = () =>
        {
            stack.CopyTo(_memory);
            loop.Start(_process.AddThread(abi.FirstHart(loaded.Entry, stack.Pointer)));
        };
    }

    public bool HasWorkAhead => _scheduler.HasWorkAhead || _process.Signals.NeedsRouting || _timers.HasWorkAhead;

    public void Boundary()
    {
        _start?.Invoke();
        _start = null;
        _timers.Expire();
        _scheduler.BeginBoundary();
        if (_process.Signals.NeedsRouting) _process.Signals.Route();
        _scheduler.EndBoundary();
        _timers.RequestBoundary();

        // Before a hang is declared there is one last piece of work: to find out what to say about it.
        if (_scheduler.BusyCount == 0 && !_report.HasInspected && !HasWorkAhead) _report.Inspect();
    }

    public PageRights Translate(int processor, ulong address, PageRights needed, out ulong physical) =>
        _memory.Translate(processor, address, needed, out physical);

    public MemoryUse UseOf(ulong address) => _memory.Marks.At(address);

    public void Trap(int processor, Stop reason) => Enter(processor, new(reason));

    public void MemoryFault(int processor, ulong address, PageRights needed, bool misaligned) =>
        Enter(processor, new(Stop.Access, address, needed, misaligned));

    public void Interrupted(int processor) => Enter(processor, new(Stop.Paused));

    public string DescribeThreads() => _report.Describe();

    public string DescribeAddress(ulong address) => _symbols.Name(address) ?? $"0x{address:x}";

    public void Dispose()
    {
        _process.Dispose();
        _files.Dispose();
    }

    private void Enter(int processor, KernelEntry entry)
    {
        _scheduler.Cpus[processor].Current!.Entry.Complete(entry);
        _scheduler.ResumeThreads();
    }
}
