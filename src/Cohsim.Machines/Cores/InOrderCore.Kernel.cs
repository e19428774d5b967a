using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;

namespace Cohsim.Machines.Cores;

// The core's dealings with the kernel: traps in, and orders out.
internal sealed partial class InOrderCore
{
    private const int LongestReservedSequence = 16;

    private readonly KernelTransfer _transfer;

    // The kernel of the core's program, and the number by which that knows the core.
    private Kernel _kernel = null!;
    private int _processor;

    public void Join(Kernel kernel, int processor) => (_kernel, _processor) = (kernel, processor);

    /// <summary>At a boundary: the core's program has ended. A miss that is open and buffered stores still complete.</summary>
    public void Halt()
    {
        Disturbed();
        _cache.DropReservation();
        _time.Begin(Activity.Idle, _clock.CycleAt(_events.Now));
        _step = Step.Idle;
    }

    public void Run(Hart hart)
    {
        _hart = hart;
        _port.EmptyFetchBuffer();
        Become(Step.Execute, Activity.Busy);
        _spin.Restart(_port.Cycle);
        ScheduleTick();
    }

    public void Idle(bool synchronizing) => Become(Step.Idle, synchronizing ? Activity.SyncStall : Activity.Idle);

    public void Interrupt()
    {
        Disturbed();
        if (!_interrupted) _graceEnds = _port.Instructions + LongestReservedSequence;
        _interrupted = true;
    }

    public void ForgetTranslations()
    {
        Disturbed();
        _grants.RevokeAll();
        _port.EmptyFetchBuffer();
        _translationIsStale = true;
    }

    public void Read(ulong physical, Memory<byte> bytes, Action done)
    {
        _transfer.BeginRead(physical, bytes, done);
        StartTransfer();
    }

    public void Write(ulong physical, ReadOnlyMemory<byte> bytes, Action done)
    {
        _transfer.BeginWrite(physical, bytes, done);
        StartTransfer();
    }

    public void Atomic(ulong physical, MemoryOperation operation, uint value, uint expected, Action<uint> done)
    {
        _transfer.BeginAtomic(physical, operation, value, expected, done);
        StartTransfer();
    }

    private void StartTransfer()
    {
        Become(Step.Transfer, Activity.System);
        ScheduleTick();
    }

    private void Transfer()
    {
        if (_transfer.IsComplete)
        {
            _step = Step.InKernel;
            _transfer.CallBack();
            return;
        }

        _transfer.Prepare();
        Issue();
    }

    private void Trap()
    {
        if (AwaitsEmptyBuffer()) return;
        if (_stop == Stop.SystemCall) (_port.Cycle, _port.Instructions) = (_port.Cycle + 1, _port.Instructions + 1);
        EnterKernel();
        _kernel.Trap(_processor, _stop);
    }

    private void Fault(ulong address, PageRights needed, bool misaligned)
    {
        if (AwaitsEmptyBuffer()) return;
        EnterKernel();
        _kernel.MemoryFault(_processor, address, needed, misaligned);
    }

    private void TakeInterrupt()
    {
        _interrupted = false;
        EnterKernel();
        _kernel.Interrupted(_processor);
    }

    private void EnterKernel()
    {
        RestartWatch(_port.Cycle);
        _cache.DropReservation();
        Become(Step.InKernel, Activity.System);
    }

    private void Become(Step step, Activity activity)
    {
        _port.Cycle = Math.Max(_port.Cycle, _clock.CycleFrom(_events.Now));
        _time.Begin(activity, _port.Cycle);
        _step = step;
    }
}
