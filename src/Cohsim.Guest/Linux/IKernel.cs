using Cohsim.Guest.Execution;

namespace Cohsim.Guest.Linux;

[Flags]
internal enum PageRights
{
    None = 0,
    Read = 1,
    Write = 2,
    Execute = 4,
}

/// <summary>The kernel, as the machine sees it. Calls come in order of simulated time.</summary>
internal interface IKernel
{
    /// <summary>
    /// Whether a sleep, time-out or timer is due to end, or any other boundary has work that can wake a thread.
    /// </summary>
    bool HasWorkAhead { get; }

    /// <summary>A boundary between quanta: the one at time 0, which starts the first thread, and each one requested.</summary>
    void Boundary();

    /// <summary>Translates an address, giving its page a frame on first touch. Runs on every cache miss.</summary>
    /// <returns>All rights of the page; if they lack <paramref name="needed"/> there is no physical address.</returns>
    PageRights Translate(int processor, ulong address, PageRights needed, out ulong physical);

    /// <summary>The processor's hart stopped at a system call, a breakpoint or an illegal instruction.</summary>
    void Trap(int processor, Stop reason);

    /// <summary>The processor's hart made an access that <see cref="Translate"/> refused, or a misaligned atomic one.</summary>
    void MemoryFault(int processor, ulong address, PageRights needed, bool misaligned);

    void Interrupted(int processor);

    /// <summary>A line for each thread: where it is and what it waits for.</summary>
    string DescribeThreads();

    /// <summary>An address as <c>symbol+0x10</c>, or in hexadecimal if no symbol covers it.</summary>
    string DescribeAddress(ulong address);
}
