using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Signals;

namespace Cohsim.Guest.Linux.Threads;

/// <summary>
/// The life of a thread: in the program until it traps, in the kernel until it may return, and so on to its exit.
/// </summary>
internal sealed class ThreadLoop(GuestProcess process, CallDispatcher dispatcher, SignalDelivery delivery)
{
    /// <summary>The thread runs from the next boundary on.</summary>
    public void Start(GuestThread thread)
    {
        process.Scheduler.Admit(thread);
        Live(thread).Detach();
    }

    private async KernelTask Live(GuestThread thread)
    {
        await thread.Turn.Task;
        while (process.IsAlive(thread))
        {
            if (thread.Signals.HasDeliverable)
            {
                await delivery.Deliver(thread, Errno.None);
                continue;
            }

            if (Scheduler.MustLeave(thread))
            {
                await process.Scheduler.Yield(thread);
                continue;
            }

            thread.Signals.IsChosen = false;
            thread.IsInProgram = true;
            thread.Cpu.Processor.Run(thread.Hart);
            KernelEntry entry = await thread.Entry.Task;
            thread.IsInProgram = false;
            thread.Entries++;
            if (entry.Reason == Stop.Paused || !process.IsAlive(thread)) continue;
            if (entry.Reason != Stop.SystemCall) await delivery.DeliverFault(thread, entry);
            else if (await dispatcher.Dispatch(thread) is not Errno.None and var interruption)
                await delivery.Deliver(thread, interruption);
        }

        process.Scheduler.Retire(thread);
    }
}
