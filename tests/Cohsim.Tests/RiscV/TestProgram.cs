using System.Runtime.InteropServices;
using Cohsim.Guest.Execution;
using Cohsim.Tests.Support;
using static Cohsim.Tests.RiscV.Code;

namespace Cohsim.Tests.RiscV;

/// <summary>
/// A Linux program that works on some words of data and then prints them. It skips illegal instructions, and adds up
/// their addresses at <see cref="TrapSum"/>.
/// </summary>
internal sealed class TestProgram
{
    public const int TrapSum = Base + 0x1100, Data = SignalStack + SignalStackBytes;

    private const int Base = 0x10000, Handler = Base + 0x100;
    private const int SignalAction = Base + 0x1000, StackDescription = SignalAction + 0x40;

    // A handler gets no room if sp happens to point just above the bottom, so that lies past what c.lui can make.
    private const int SignalStack = 0x5B000, SignalStackBytes = 0x4000;
    private const int Page = 4096;
    private const int WriteCall = 64, ExitCall = 93, AlternateStackCall = 132, SignalActionCall = 134;

    private readonly byte[] _memory;
    private readonly int _entry, _dataBytes;

    public TestProgram(Code body, List<ulong> data)
    {
        const int illegalInstruction = 4, withContextOnAlternateStack = 0x0800_0004;
        _dataBytes = 8 * data.Count;
        _entry = (Data + _dataBytes + Page) & -Page;
        Code code = new Code().SystemCall(AlternateStackCall, StackDescription, 0)
            .SystemCall(SignalActionCall, illegalInstruction, SignalAction, 0, 8)
            .Add(body).SystemCall(WriteCall, 1, Data, _dataBytes).SystemCall(ExitCall, 0);

        _memory = new byte[(_entry + code.Length + Page) & -Page];
        code.ToArray().CopyTo(_memory, _entry);
        SkippingHandler().ToArray().CopyTo(_memory, Handler);
        Put(SignalAction, Handler, withContextOnAlternateStack);
        Put(StackDescription, SignalStack, 0, SignalStackBytes);
        Put(Data, CollectionsMarshal.AsSpan(data));

        // An ELF header for a RISC-V executable, and one program header that loads the whole file with every right.
        ulong size = (ulong)(_memory.Length - Base);
        Put(Base, 0x01_01_02_464C457F, 0, 0x00000001_00F3_0002, (ulong)_entry, 64, 0, 0x0038_0040_00000005, 1);
        Put(Base + 64, 0x00000007_00000001, 0, Base, Base, size, size, Page);
    }

    public ulong[] RunOnQemu()
    {
        string path = Path.GetTempFileName();
        try
        {
            File.WriteAllBytes(path, _memory.AsSpan(Base));
            if (!OperatingSystem.IsWindows()) File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserExecute);
            return Words(Tool.Output("qemu-riscv64", "-cpu", "rv64,zba=false,zbb=false,zbc=false,zbs=false", path));
        }
        finally
        {
            File.Delete(path);
        }
    }

    /// <param name="lineBytes">The size of the core's lines.</param>
    /// <param name="hitDelay">The delay of its hits.</param>
    /// <param name="turn">Stands in for <see cref="Hart.Run"/>, to choose the limits and watch the stops.</param>
    public ulong[] Run(int lineBytes, int hitDelay = 0, Func<FlatCore, Stop>? turn = null)
    {
        var core = new FlatCore([.. _memory], lineBytes, hitDelay);
        core.Hart.Pc = (ulong)_entry;
        while (true)
        {
            Stop stop = turn?.Invoke(core) ?? core.Hart.Run(core.Port);
            if (stop == Stop.Paused || core.Serve(stop)) continue;
            if (stop == Stop.SystemCall && core.Hart.X[17] == WriteCall) return Words(core.Memory.AsSpan(Data, _dataBytes));
            Assert.NotEqual(Stop.Breakpoint, stop);
            if (stop == Stop.IllegalInstruction) core.Write(TrapSum, core.Read(TrapSum) + core.Hart.Pc);
            core.Hart.Pc += (core.Read(core.Hart.Pc, 1) & 3) == 3 ? 4u : 2u;
        }
    }

    private static ulong[] Words(ReadOnlySpan<byte> bytes) => MemoryMarshal.Cast<byte, ulong>(bytes).ToArray();

    private static Code SkippingHandler()
    {
        const int context = 12, savedPc = 176, pc = 5, scratch = 6, sum = 7;
        return new Code().Set(scratch, TrapSum).Add(
            Ld(pc, context, savedPc),
            Ld(sum, scratch, 0), R(0x33, sum, 0, sum, pc, 0), Sd(sum, scratch, 0),
            I(0x03, scratch, 4, pc, 0), I(0x13, scratch, 7, scratch, 3), Addi(scratch, scratch, -3),    // zero if 32 bits long
            Branch(1, scratch, 0, 8), Addi(pc, pc, 2), Addi(pc, pc, 2),
            Sd(pc, context, savedPc), I(0x67, 0, 0, 1, 0));
    }

    private void Put(int address, params ReadOnlySpan<ulong> words) =>
        MemoryMarshal.AsBytes(words).CopyTo(_memory.AsSpan(address));
}
