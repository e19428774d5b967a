using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux.Futexes;
using Cohsim.Guest.Linux.Signals;

namespace Cohsim.Guest.Linux.Threads;

internal enum Activity
{
    /// <summary>Can run, and is to be placed at the next boundary.</summary>
    Arriving,

    /// <summary>Waits for a processor.</summary>
    Ready,

    /// <summary>Has a processor, in the program or in the kernel.</summary>
    Running,
    Sleeping,
    Exited,
}

/// <summary>Why a thread left the program's code.</summary>
/// <param name="Reason">A trap; <see cref="Stop.Access"/> for a fault; <see cref="Stop.Paused"/> for an interrupt.</param>
/// <param name="Address">Of a memory fault.</param>
/// <param name="Needed">The right that the access needed.</param>
/// <param name="Misaligned">Whether the fault is an atomic access that is not aligned.</param>
internal readonly record struct KernelEntry(Stop Reason, ulong Address = 0, PageRights Needed = 0, bool Misaligned = false);

internal sealed class GuestThread
{
    public GuestThread(int id, Hart hart, GuestProcess process)
    {
        (Id, Hart, Affinity) = (id, hart, process.Scheduler.Anywhere);
        (Call, Signals, Waiter, QueueNode) = (new(this, process), new(process.Signals), new(this), new(this));
    }

    public int Id { get; }

    public Hart Hart { get; }

    /// <summary>At most 15 bytes, kept as Latin-1 characters.</summary>
    public string Name { get; set; } = GuestProcess.FirstName;

    public ThreadCall Call { get; }

    public ThreadSignals Signals { get; }

    public FutexWaiter Waiter { get; }

    /// <summary>The word to clear and wake when the thread exits, for <c>pthread_join</c>.</summary>
    public ulong ClearOnExit { get; set; }

    /// <summary>The head of the list of robust mutexes that the thread holds.</summary>
    public ulong RobustList { get; set; }

    /// <summary>Whether it has begun to exit, and can no longer own a futex.</summary>
    public bool HasLeftFutexes { get; set; }

    public bool HasExited { get; set; }

    public Activity Activity { get; set; }

    public CpuSet Affinity { get; set; }

    /// <summary>Where it runs or ran last; null before it has started.</summary>
    public Cpu? LastCpu { get; set; }

    /// <summary>The processor of a running thread.</summary>
    public Cpu Cpu => LastCpu!;

    /// <summary>Its time on processors, without the present turn.</summary>
    public long PastCpuTime { get; set; }

    public long Sleeps { get; set; }

    public long Preemptions { get; set; }

    /// <summary>When its sleep ends at the latest.</summary>
    public long Deadline { get; set; } = GuestTime.Never;

    /// <summary>Its place in the order of all threads that wait for a processor.</summary>
    public long Ticket { get; set; }

    /// <summary>From when it may take another thread's processor.</summary>
    public long PreemptsFrom { get; set; }

    public LinkedListNode<GuestThread> QueueNode { get; }

    /// <summary>Completed by the scheduler when the thread may go on.</summary>
    public Completion<bool> Turn { get; } = new();

    /// <summary>Completed when the thread leaves the program's code.</summary>
    public Completion<KernelEntry> Entry { get; } = new();

    /// <summary>Whether it is running the program's code rather than the kernel's.</summary>
    public bool IsInProgram { get; set; }

    /// <summary>How often it has entered the kernel.</summary>
    public long Entries { get; set; }

    public long CpuTime(long now) => PastCpuTime + (Activity == Activity.Running ? now - Cpu.Since : 0);
}
