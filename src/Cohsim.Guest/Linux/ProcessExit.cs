using Cohsim.Guest.Linux.Memory;
using Cohsim.Guest.Linux.Threads;

namespace Cohsim.Guest.Linux;

/// <summary>Ends the process.</summary>
internal sealed class ProcessExit(GuestProcess process, SharedFiles sharedFiles)
{
    /// <summary>Of several threads that end the process in one quantum, the first gives the status.</summary>
    /// <param name="thread">The calling thread.</param>
    /// <param name="status">The exit status.</param>
    /// <param name="describeFault">For a death by signal; runs when the other threads have been stopped.</param>
    public async KernelTask End(GuestThread thread, int status, Func<KernelTask<string>>? describeFault = null)
    {
        await thread.Call.Boundary();
        if (process.IsEnding) return;
        process.IsEnding = true;
        string? fault = null;
        if (describeFault is not null || process.Memory.Mappings.SharingFiles > 0)
        {
            await thread.Call.FenceOtherThreads();
            if (describeFault is not null) fault = await describeFault();
            await sharedFiles.WriteBack(thread.Call, 0, PageTable.Limit);
            await thread.Call.Boundary();
        }

        process.Scheduler.Stop();
        process.Hardware.Exit(status, fault);
    }
}
