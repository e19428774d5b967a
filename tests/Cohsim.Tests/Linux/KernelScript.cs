using Cohsim.Guest;
using Cohsim.Guest.Execution;
using Cohsim.Guest.Linux;
using Cohsim.Guest.RiscV;
using Cohsim.Tests.Elf;

namespace Cohsim.Tests.Linux;

/// <summary>A kernel whose threads a test plays by hand. Its first thread is on core 0.</summary>
internal sealed class KernelScript : IDisposable
{
    public const long TimeSlice = 100 * ScriptedHardware.Quantum;

    /// <summary>The program's variable <c>counter</c>, which starts as 0.</summary>
    public const long Counter = 0x11200;

    // From Linux's asm-generic/unistd.h.
    public const int ExitGroup = 94, Futex = 98, NanoSleep = 101, Prctl = 167, GetTid = 178, Munmap = 215, Clone = 220;

    public KernelScript(int cores, GuestProgram? program = null, long seed = 1)
    {
        Hardware = new(cores) { Facts = new ScriptedHardware(0).Facts with { Seed = seed } };
        Kernel = new(program ?? Static, Hardware, TimeSlice);
        Boundary();
    }

    /// <summary>The sample program, with the header that asks for a dynamic linker made void.</summary>
    public static GuestProgram Static => new("sample", SampleElf.Build().With(SampleElf.Interpreter, 4, 0));

    public ScriptedHardware Hardware { get; }

    public Kernel Kernel { get; }

    /// <summary>The cores that are running the program's code.</summary>
    public int[] Running => [.. Enumerable.Range(0, Hardware.Cores.Length).Where(core => Hardware.Cores[core].Hart is not null)];

    public RiscVHart Hart(int core) =>
        Hardware.Cores[core].Hart ?? throw new InvalidOperationException($"Core {core} runs nothing.");

    public long Result(int core) => (long)Hart(core).X[10];

    public Span<byte> Memory(ulong address)
    {
        Assert.True(Kernel.Translate(0, address, PageRights.Read, out ulong physical).HasFlag(PageRights.Read));
        return Hardware[physical];
    }

    public ulong Word(ulong address) => BitConverter.ToUInt64(Memory(address));

    /// <summary>Enters a call, and leaves its first access unfinished.</summary>
    public void Begin(int core, int number, params long[] arguments)
    {
        RiscVHart hart = Hart(core);
        for (int i = 0; i < 6; i++) hart.X[10 + i] = (ulong)arguments.ElementAtOrDefault(i);
        hart.X[17] = (ulong)number;
        Hardware.Cores[core].Hart = null;
        Kernel.Trap(core, Stop.SystemCall);
    }

    public void Finish(int core)
    {
        while (Hardware.Cores[core].IsAccessing) Hardware.Cores[core].FinishAccess();
    }

    public void Call(int core, int number, params long[] arguments)
    {
        Begin(core, number, arguments);
        Finish(core);
    }

    /// <summary>Core 0 makes threads, which start at the boundary that follows.</summary>
    public void Spawn(int count)
    {
        const long ThreadFlags = 0x1_0F00;
        for (int i = 0; i < count; i++) Call(0, Clone, ThreadFlags);
        Boundary();
    }

    /// <summary>Goes to the requested boundary, and serves its interrupts and accesses.</summary>
    public void Boundary()
    {
        Hardware.RunBoundary(Kernel);
        foreach ((int index, ScriptedHardware.Core core) in Hardware.Cores.Index())
        {
            if (core is { IsInterrupted: true, Hart: not null })
            {
                (core.IsInterrupted, core.Hart) = (false, null);
                Kernel.Interrupted(index);
            }

            Finish(index);
        }
    }

    public void Dispose() => Kernel.Dispose();
}
