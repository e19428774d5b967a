namespace Cohsim.Guest.Linux.Threads;

/// <summary>A processor, as the scheduler keeps it.</summary>
internal sealed class Cpu
{
    public Cpu(int index, IProcessor processor) => (Index, Processor, BusyNode) = (index, processor, new(this));

    public int Index { get; }

    public IProcessor Processor { get; }

    public GuestThread? Current { get; set; }

    /// <summary>The thread for which the current one is being preempted.</summary>
    public GuestThread? Successor { get; set; }

    /// <summary>When the current thread got the processor.</summary>
    public long Since { get; set; }

    /// <summary>How many living threads ran here last.</summary>
    public int Residents { get; set; }

    public LinkedListNode<Cpu> BusyNode { get; }
}
